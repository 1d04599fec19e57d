import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { DATABASES, postgresDatabase, sqliteDatabase } from '../../support/databases.ts';
import { ROOT, until } from '../../support/project.ts';
import { ledgerOf, migrationProject, sqlMigration, tableMigration, tablesOf } from './support.ts';

/** Code that makes a table, says so, and then waits for as long as the environment asks. */
const hanging = (extra = '') => `import { writeFileSync } from 'node:fs';
  ${extra}
  export async function up(db) {
    await db.schema.createTable('slow').addColumn('id', 'integer').execute();
    writeFileSync('reached', '');
    if (process.env.HANG) await new Promise(() => setInterval(() => {}, 1000));
  }`;

async function startHanging({ start, root }) {
  const run = start(['migrate'], { env: { HANG: '1' } });
  await until(() => existsSync(join(root, 'reached')));
  return run;
}

describe.each(DATABASES)('on $name', ({ create }) => {
  test('eight at once run each migration once', async () => {
    const database = await create();
    const counting = Array.from({ length: 10 }, (_, index) => [
      `${index + 2}_count.sql`,
      sqlMigration(`INSERT INTO runs VALUES (${index});`),
    ]);
    const { json } = migrationProject(database, {
      '1_runs.sql': tableMigration('runs'),
      ...Object.fromEntries(counting),
    });
    const results = await Promise.all(Array.from({ length: 8 }, () => json('migrate')));
    expect(results.flatMap(({ applied }) => applied)).toHaveLength(11);
    expect(await database.rows('SELECT id FROM runs')).toHaveLength(10);
  });

  test('waiting for the lock has a limit and names the holder; kill -9 frees it, and a rerun finishes', async () => {
    const database = await create();
    const site = migrationProject(database, {
      '1_a.sql': tableMigration('a'),
      '2_slow.ts': hanging(),
      '3_c.sql': tableMigration('c'),
    });
    const holder = await startHanging(site);
    const waiter = await site.hz('migrate', '--lock-wait', '300ms');
    expect(waiter.code).toBe(1);
    expect(waiter.stderr).toMatch(new RegExp(`Gave up.*process ${holder.child.pid}\\b`));

    holder.child.kill('SIGKILL');
    await holder.exited;
    expect((await site.json('status')).versions.map(({ state }) => state)).toEqual([
      'applied',
      'pending',
      'pending',
    ]);
    expect(await tablesOf(database)).toEqual(['a']);
    await site.json('migrate');
    expect(await tablesOf(database)).toEqual(['a', 'c', 'slow']);
  });

  test('kill -9 at any moment leaves the tables and the ledger in agreement', async () => {
    const database = await create();
    const numbers = Array.from({ length: 60 }, (_, index) => index + 100);
    const site = migrationProject(
      database,
      Object.fromEntries(numbers.map((number) => [`${number}_t.sql`, tableMigration(`t${number}`)])),
    );
    for (const moment of [101, 110, 125, 140]) {
      const { child, exited } = site.start(['migrate']);
      child.stderr.on(
        'data',
        (text) => Number(/Applying (\d+)/.exec(text)?.[1]) >= moment && child.kill('SIGKILL'),
      );
      await exited;
      // Taking the lock waits out whatever the server still had in hand.
      await site.json('mark', '100');
      expect(await tablesOf(database)).toEqual((await ledgerOf(database)).map((number) => `t${number}`));
    }
    await site.json('migrate');
    expect(await ledgerOf(database)).toEqual(numbers);
  });

  test('a failure names the file, the action, the SQL and the reason, and is rolled back', async () => {
    const database = await create();
    const table = (name) => ({
      action: 'create',
      type: 'table',
      spec: { name, columns: [{ name: 'id', type: 'integer' }] },
    });
    const { hz, write } = migrationProject(database, {
      '1_a.sql': tableMigration('a'),
      '2_b.json': { up: [table('b'), table('a'), table('c')] },
    });
    const { code, stdout } = await hz('migrate', '--json');
    expect(code).toBe(1);
    expect(JSON.parse(stdout).error).toMatchObject({
      code: 'migration_failed',
      message: expect.stringMatching(
        /^db.migrate.2_b.json, up\[1\] \(create table a\): .*already exists.*\n +CREATE TABLE/,
      ),
    });
    expect([await tablesOf(database), await ledgerOf(database)]).toEqual([['a'], [1]]);

    write('db/migrate/2_b.json', { up: [table('b'), { sql: "SELECT '🙂🙂🙂'; SELEKT 1; SELECT 2" }] });
    expect((await hz('migrate')).stderr).toMatch(/up\[1\] \(sql\): .*syntax error.*\n +SELEKT 1\n/);
    write('db/migrate/2_b.json', { up: [table('b'), { raise: 'Not today' }] });
    expect((await hz('migrate')).stderr).toContain('up[1]: Not today');
    expect(await tablesOf(database)).toEqual(['a']);
  });

  test('an interrupted migration without a transaction is reported, not guessed at', async () => {
    const database = await create();
    const site = migrationProject(database, {
      '1_slow.ts': hanging('export const transaction = false;'),
      '2_b.sql': tableMigration('b'),
    });
    const run = await startHanging(site);
    run.child.kill('SIGKILL');
    await run.exited;
    expect((await site.json('status')).versions[0].state).toBe('interrupted');
    expect(await site.hz('migrate')).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/interrupted.*\n.*hz mark 1/),
    });
    await site.json('mark', '1');
    await site.json('migrate');
    expect(await tablesOf(database)).toEqual(['b', 'slow']);
  });

  test('a failure without a transaction is recorded with its place', async () => {
    const database = await create();
    const file =
      '-- migrate:up transaction:false\nCREATE TABLE a (id integer);\n\nDROP TABLE nothing_there;\n';
    const { hz, json } = migrationProject(database, { '1_a.sql': file });
    expect((await hz('migrate')).code).toBe(1);
    expect((await json('status')).versions[0]).toMatchObject({
      state: 'interrupted',
      interruption: expect.stringContaining('1_a.sql:4'),
    });
  });

  test('code cannot report a success that it did not have', async () => {
    const database = await create();
    const code = (body) => `import { sql } from 'kysely';\nexport async function up(db) { ${body} }`;
    const { hz, write } = migrationProject(database, { '1_a.ts': code('await sql`COMMIT`.execute(db);') });
    expect((await hz('migrate')).stderr).toContain('may not begin or end a transaction');
    const swallow =
      database.dialect === 'sqlite' ? 'INSERT OR ROLLBACK INTO a VALUES (NULL)' : 'SELECT 1 / 0';
    write(
      'db/migrate/1_a.ts',
      code(
        `await sql\`CREATE TABLE a (id integer NOT NULL)\`.execute(db); await sql\`${swallow}\`.execute(db).catch(() => {});`,
      ),
    );
    expect((await hz('migrate')).code).toBe(1);
    expect([await tablesOf(database), await ledgerOf(database)]).toEqual([[], []]);
  });

  test("Hazaar's ledger is adopted, with its padded numbers and its down", async () => {
    const database = await create();
    const down = JSON.stringify([{ action: 'drop', type: 'table', spec: ['a'] }]);
    await database.exec(`CREATE TABLE a (id integer);
      CREATE TABLE schema_version (number bigint PRIMARY KEY, applied_on timestamptz DEFAULT CURRENT_TIMESTAMP, comment text, migrate jsonb);
      INSERT INTO schema_version (number, comment, migrate) VALUES (20240101000000, 'a', '${down}')`);
    const { json } = migrationProject(database, {
      '20240101_a.sql': sqlMigration('CREATE TABLE a (id integer);'),
      '20240102_b.sql': tableMigration('b'),
    });
    expect((await json('migrate')).applied.map(({ number }) => number)).toEqual([20240102]);
    await json('rollback', '--steps', '2', '--yes');
    expect([await tablesOf(database), await ledgerOf(database)]).toEqual([[], []]);
  });

  test("someone else's schema_version is left alone", async () => {
    const database = await create();
    await database.exec(
      "CREATE TABLE schema_version (version text); INSERT INTO schema_version VALUES ('1.0')",
    );
    const { hz, json, write } = migrationProject(database, { '1_a.sql': tableMigration('a') });
    expect(await hz('migrate')).toMatchObject({ code: 2, stderr: expect.stringContaining('manager.table') });
    write('hz.config.json', { dbi: { default: { manager: { table: '_hz_version' } } } });
    await json('migrate');
    expect(await database.rows('SELECT * FROM schema_version')).toEqual([{ version: '1.0' }]);
  });

  test('a ledger of a newer format is refused', async () => {
    const database = await create();
    const { hz, json } = migrationProject(database, { '1_a.sql': tableMigration('a') });
    await json('migrate');
    await database.exec(`UPDATE schema_version SET migrate = '{"format": 2}'`);
    expect(await hz('migrate')).toMatchObject({ code: 1, stderr: expect.stringContaining('Upgrade hz') });
  });
});

test.each([
  ['malformed JSON', '2_b.json', '{\n  "up": [}', /2_b.json:2:10: malformed JSON/],
  ['a repeated key', '2_b.json', '{"up": [], "up": []}', /"up" appears twice/],
  ['an unknown field', '2_b.json', { up: [], dwon: [] }, /unknown key dwon. Did you mean "down"/],
  [
    'an unknown field deep in a down',
    '2_b.json',
    {
      up: [],
      down: [
        { action: 'create', type: 'table', spec: { name: 'b', columns: [{ name: 'x', notnull: true }] } },
      ],
    },
    /down\[0\].spec.columns\[0\].notnull. Did you mean "not_null"/,
  ],
  [
    'a type that the database lacks',
    '2_b.json',
    { up: [{ action: 'create', type: 'extension', spec: ['citext'] }] },
    /SQLite has no "extension"/,
  ],
  ['a duplicate number', '01_b.sql', tableMigration('b'), /have the same number, 1/],
  ['a number that differs from the name', '2_b.json', { number: 3, up: [] }, /the name says 2/],
  ['a newer format', '2_b.json', { format: 2, up: [] }, /Upgrade hz/],
  ['SQL with no marker', '2_b.sql', 'CREATE TABLE b (id integer);', /migrate:up/],
  [
    'a COMMIT in the middle',
    '2_b.sql',
    sqlMigration('SELECT 1;\nCOMMIT;\nSELECT 2;'),
    /2_b.sql:3: COMMIT would break/,
  ],
  ['code that does not load', '2_b.ts', 'export function up( {', /2_b.ts does not load/],
  ['a legacy code page', '2_b.sql', Buffer.from(sqlMigration("SELECT 'é';"), 'latin1'), /2_b.sql:2: .*UTF-8/],
  ['a file with no number', 'db/migrate/notes.sql', tableMigration('b'), /starts with its number/],
])('%s is reported before anything runs', async (_what, name, content, message) => {
  const database = await sqliteDatabase();
  const { hz } = migrationProject(database, { '1_a.sql': tableMigration('a'), [name]: content });
  expect(await hz('migrate')).toMatchObject({ code: 1, stderr: expect.stringMatching(message) });
  expect(await tablesOf(database)).toEqual([]);
});

test('files read the same with a byte-order mark, in UTF-16, or with comments', async () => {
  const database = await sqliteDatabase();
  const { json } = migrationProject(database, {
    '1_a.sql': Buffer.from(`\uFEFF${tableMigration('größe')}`, 'utf16le'),
    '2_b.JSON': '\uFEFF{\r\n// why\r\n"up": [{"sql": "CREATE TABLE b (id integer)"},],}',
  });
  await json('migrate');
  expect(await tablesOf(database)).toEqual(['b', 'größe']);
});

test('a --dir that does not exist is an error', async () => {
  const { hz } = migrationProject(await sqliteDatabase());
  expect(await hz('migrate', '--dir', 'typo')).toMatchObject({
    code: 2,
    stdout: '',
    stderr: expect.stringContaining('typo does not exist'),
  });
});

test('SQLite refuses a migration that leaves rows without their parent, but not one that merely finds some', async () => {
  const database = await sqliteDatabase();
  await database.exec(`CREATE TABLE parent (id INTEGER PRIMARY KEY); CREATE TABLE child (p REFERENCES parent);
    INSERT INTO parent VALUES (1), (2); INSERT INTO child VALUES (1), (99)`);
  const { hz } = migrationProject(database, {
    '1_a.sql': sqlMigration('DELETE FROM parent WHERE id = 2;'),
    '2_b.sql': sqlMigration('DELETE FROM parent;'),
  });
  expect((await hz('migrate')).stderr).toMatch(
    /2_b.sql:2: it would leave rows of child that refer to no row of parent/,
  );
  expect(await database.rows('SELECT id FROM parent')).toEqual([{ id: 1 }]);
});

describe('PostgreSQL', () => {
  test("Hazaar's own files apply and roll back", async () => {
    const database = await postgresDatabase();
    const { hz, json } = migrationProject(database);
    const dir = ['--dir', join(ROOT, 'migrations-fixtures/hazaar')];
    expect((await hz('migrate', ...dir)).stderr).toMatch(/The forum stands.*warning: Posts earn karma/s);
    await database.exec("INSERT INTO member (handle) VALUES ('m'); INSERT INTO post (member_id) VALUES (1)");
    expect(await database.rows('SELECT handle, karma FROM regulars JOIN member USING (handle)')).toEqual([
      { handle: 'm', karma: 2 },
    ]);
    await json('rollback', '--steps', '2', '--yes', ...dir);
    expect((await json('schema')).actions).toEqual([]);
  });

  test('what one migration sets does not reach the next', async () => {
    const database = await postgresDatabase();
    const unsettling = sqlMigration("SELECT set_config('search_path', '', false); SET ROLE pg_monitor;");
    await migrationProject(database, { '1_a.sql': unsettling, '2_b.sql': tableMigration('b') }).json(
      'migrate',
    );
    expect(await tablesOf(database)).toEqual(['b']);
  });

  test('while hz waits for a table, it names the blocker and readers never stall past the timeout', async () => {
    const database = await postgresDatabase();
    await database.exec('CREATE TABLE busy (id integer)');
    const [blocker, reader] = [await database.session(), await database.session()];
    await blocker.query('BEGIN; SELECT count(*) AS long_report FROM busy');
    const run = migrationProject(database, {
      '1_a.sql': sqlMigration('ALTER TABLE busy ADD note text;'),
    }).start(['migrate', '--lock-timeout', '500ms']);

    // The server itself fails a read that waits longer than this; the margin is for a busy machine.
    await reader.query("SET lock_timeout = '2500ms'");
    const isQueued = async () =>
      (await reader.query("SELECT FROM pg_locks WHERE NOT granted AND relation = 'busy'::regclass")).rowCount;
    for (let round = 0; round < 3; round++) {
      await until(isQueued);
      await reader.query('SELECT * FROM busy');
    }
    await until(() => /1_a.sql:2 is blocked by session \d+.*long_report/.test(run.output.stderr));
    await blocker.query('COMMIT');
    expect((await run.exited).code).toBe(0);
  });

  test('it gives up on a table in the end, and has changed nothing', async () => {
    const database = await postgresDatabase();
    await database.exec('CREATE TABLE busy (id integer)');
    await (await database.session()).query('BEGIN; SELECT FROM busy');
    const { hz } = migrationProject(database, {
      '1_a.sql': sqlMigration('CREATE TABLE a (); DROP TABLE busy;'),
    });
    expect(await hz('migrate', '--lock-timeout', '100ms', '--lock-wait', '1s')).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('gave up'),
    });
    expect(await tablesOf(database)).toEqual(['busy']);
  });

  test('a lost connection is not reported as a rollback', async () => {
    const database = await postgresDatabase();
    const { hz } = migrationProject(database, {
      '1_a.sql': sqlMigration('SELECT pg_terminate_backend(pg_backend_pid());'),
    });
    expect(JSON.parse((await hz('migrate', '--json')).stdout).error.code).toBe('connection_lost');
  });
});
