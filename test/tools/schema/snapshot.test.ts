import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import Ajv from 'ajv';
import { describe, expect, test } from 'vitest';
import { Manager } from '../../../src/tools/schema/index.ts';
import { migrationJsonSchema } from '../../../src/tools/schema/json-schema.ts';
import { DATABASES, postgresDatabase, sqliteDatabase } from '../../support/databases.ts';
import { ROOT } from '../../support/project.ts';
import { migrationProject, NO_RENAME, sqlMigration, tableMigration, tablesOf, team } from './support.ts';

/** Ships `before`, puts `rows` into production, and snapshots `change`. */
async function changed(create, { before, rows = '', change, options = NO_RENAME }) {
  const { dev, prod } = await team(create);
  await dev.exec(before);
  await dev.hz.snapshot('before');
  await prod.hz.migrate();
  await prod.exec(rows);
  await dev.exec(change);
  return { dev, prod, result: await dev.hz.snapshot('after', options) };
}

describe.each(DATABASES)('on $name', ({ create }) => {
  test('--test writes nothing and exits with 3; a snapshot records; then there is nothing to record', async () => {
    const database = await create();
    const { hz, json, root } = migrationProject(database);
    await database.exec('CREATE TABLE a (id integer)');
    expect(await hz('snapshot', '--test')).toMatchObject({
      code: 3,
      stdout: expect.stringContaining('+ table a'),
    });
    expect((await hz('snapshot', 'Add a', '--dry-run')).stdout).toContain('"comment": "Add a"');
    expect(existsSync(join(root, 'db'))).toBe(false);

    const first = await json('snapshot', 'Add a');
    await database.exec('CREATE TABLE b (name text)');
    const second = await json('snapshot', 'Add b');
    expect(second.migrations[0].number).toBeGreaterThan(first.migrations[0].number);
    expect(await json('snapshot', 'Nothing')).toMatchObject({ changed: false, migrations: [] });
    expect(readdirSync(join(root, 'db/migrate'))).toHaveLength(2);
    expect((await hz('status', '--check')).code).toBe(0);
  });

  test('it refuses while a migration is pending, or applied with no file', async () => {
    const { hz, json, root } = migrationProject(await create(), { '1_a.sql': tableMigration('a') });
    expect(await hz('snapshot', 'x')).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('pending: 1 a'),
    });
    await json('migrate');
    rmSync(join(root, 'db/migrate/1_a.sql'));
    expect((await hz('snapshot', 'x')).stderr).toContain('no file to replay: 1 a');
  });

  test('a likely column rename needs an answer, and the summary marks what drops data', async () => {
    const database = await create();
    const { hz, json } = migrationProject(database, {
      '1_a.sql': sqlMigration('CREATE TABLE users (name text, age integer);'),
    });
    await json('migrate');
    await database.exec(
      'ALTER TABLE users RENAME name TO login; ALTER TABLE users DROP age; ALTER TABLE users ADD born date',
    );
    expect(await hz('snapshot', 'x')).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(/--rename users.name=login.*--no-rename/),
    });
    expect((await hz('snapshot', 'x', '--no-rename', '--dry-run')).stdout).toContain(
      '- column users.name  ! drops data',
    );
    expect((await hz('snapshot', 'x', '--no-rename', '--rename', 'users.nmae=login')).stderr).toContain(
      'Cannot rename users.nmae',
    );
    const { stdout } = await hz('snapshot', 'x', '--rename', 'users.name=login');
    expect(stdout.split('\n').slice(0, 3)).toEqual([
      '> column users.name → login',
      '- column users.age  ! drops data',
      '+ column users.born date',
    ]);
  });

  test('a table and its column can be renamed at once, and back', async () => {
    const { prod } = await changed(create, {
      before:
        'CREATE TABLE old (a text, b text); CREATE INDEX by_a ON old (a); CREATE VIEW v AS SELECT b FROM old',
      rows: "INSERT INTO old VALUES ('x', 'y')",
      change: 'ALTER TABLE old RENAME TO fresh; ALTER TABLE fresh RENAME a TO c',
      options: { renames: ['old=fresh', 'old.a=c'] },
    });
    await prod.hz.migrate();
    expect(await prod.rows('SELECT * FROM fresh')).toEqual([{ c: 'x', b: 'y' }]);
    await prod.hz.rollback();
    expect(await prod.rows('SELECT * FROM old')).toEqual([{ a: 'x', b: 'y' }]);
  });

  test('an ambiguous table rename is asked about', async () => {
    const tables = {
      before: 'CREATE TABLE a (id integer); CREATE TABLE b (id integer)',
      change: 'DROP TABLE a; ALTER TABLE b RENAME TO c',
    };
    await expect(changed(create, { ...tables, options: {} })).rejects.toMatchObject({
      code: 'rename_undecided',
    });
    const { prod } = await changed(create, {
      ...tables,
      rows: 'INSERT INTO b VALUES (2)',
      options: { askRename: ({ from }) => from === 'b' },
    });
    await prod.hz.migrate();
    expect(await prod.rows('SELECT * FROM c')).toEqual([{ id: 2 }]);
  });

  test('a table that is much like one that goes is asked about', async () => {
    const change = {
      before: 'CREATE TABLE a (x text, y text, z text)',
      change: 'ALTER TABLE a RENAME TO b; ALTER TABLE b ADD w integer',
    };
    await expect(changed(create, { ...change, options: {} })).rejects.toThrow('a is gone, and b is new');
  });

  test('a rename between two columns that both stay is refused', async () => {
    const slip = { before: 'CREATE TABLE t (a text, b text)', change: 'ALTER TABLE t ADD c integer' };
    await expect(changed(create, { ...slip, options: { renames: ['t.a=b'] } })).rejects.toThrow(
      'Cannot rename t.a',
    );
  });

  test('a name can pass from one column or table to another, and back', async () => {
    const { prod } = await changed(create, {
      before: 'CREATE TABLE t (a text, b text, price text, cents text); CREATE TABLE log (line text)',
      rows: "INSERT INTO t VALUES ('A', 'B', '1', '100'); INSERT INTO log VALUES ('old')",
      change: 'ALTER TABLE t DROP cents; ALTER TABLE log RENAME TO archive; CREATE TABLE log (line text)',
      options: { renames: ['t.a=b', 't.b=a', 't.cents=price', 'log=archive'] },
    });
    await prod.hz.migrate();
    expect(await prod.rows('SELECT * FROM t, archive')).toEqual([
      { a: 'B', b: 'A', price: '100', line: 'old' },
    ]);
    expect(await prod.rows('SELECT * FROM log')).toEqual([]);
    await prod.hz.rollback();
    expect(await prod.rows('SELECT * FROM t, log')).toEqual([
      { a: 'A', b: 'B', price: null, cents: '100', line: 'old' },
    ]);
  });

  test('drift is what no applied migration explains', async () => {
    const database = await create();
    const { hz, json, write } = migrationProject(database, { '1_a.sql': tableMigration('a') });
    await json('migrate');
    write('db/migrate/2_b.sql', tableMigration('b'));
    expect((await hz('drift')).code).toBe(0);
    await database.exec('CREATE INDEX hotfix ON a (id)');
    if (database.name)
      await database.exec(`ALTER DATABASE ${database.name} SET default_transaction_read_only = on`);
    write('db/migrate/1_a.sql', `${tableMigration('a')}\n`);
    expect(await hz('drift', '--env', 'production')).toMatchObject({
      code: 3,
      stdout: expect.stringContaining('+ index hotfix on a'),
    });
  });
});

describe('a change that would lose something fails on the rows instead', () => {
  const retype = (from, to, value) => ({
    before: `CREATE TABLE t (v ${from})`,
    rows: `INSERT INTO t VALUES (${value})`,
    change: `DROP TABLE t; CREATE TABLE t (v ${to})`,
  });

  async function expectRefusal(create, scenario) {
    const { prod } = await changed(create, scenario);
    const rows = await prod.rows('SELECT * FROM t');
    await expect(prod.hz.migrate()).rejects.toMatchObject({ code: 'migration_failed' });
    expect(await prod.rows('SELECT * FROM t')).toEqual(rows);
  }

  test.each([
    ['text', 'varchar(3)', "'abc  '"],
    ['integer', 'varchar(2)', '123'],
    ['numeric(6, 2)', 'integer', '1.5'],
    ['numeric(6, 3)', 'numeric(6, 2)', '1.234'],
    ['bigint', 'double precision', '9007199254740993'],
    ['timestamp', 'date', "'2020-01-01 10:00'"],
    ['text', 'numeric(4, 1)', "'1.25'"],
    ['integer', 'boolean', '2'],
    ['text[]', 'varchar(1)[]', "'{ab}'"],
    ['integer[]', 'integer', "'{1,2}'"],
    ['text', 'money', "'1.239'"],
    ['text', 'time', "'2020-01-01 10:00'"],
    ['text', 'timestamp', "'2020-01-01 10:00+05'"],
    ['tsrange', 'daterange', "'[2020-01-01 10:00,2020-01-03)'"],
  ])('PostgreSQL: %s to %s', (from, to, value) => expectRefusal(postgresDatabase, retype(from, to, value)));

  test('PostgreSQL: the limit lies under domains, in an array', () =>
    expectRefusal(postgresDatabase, {
      before:
        'CREATE DOMAIN tenths AS numeric(5, 1); CREATE DOMAIN score AS tenths; CREATE TABLE t (v numeric[])',
      rows: "INSERT INTO t VALUES ('{1.26}')",
      change: 'ALTER TABLE t ALTER v TYPE score[]',
    }));

  test('PostgreSQL: an enum loses a value that a row has', () =>
    expectRefusal(postgresDatabase, {
      before: "CREATE TYPE e AS ENUM ('a', 'b'); CREATE TABLE t (v e)",
      rows: "INSERT INTO t VALUES ('b')",
      change: "DROP TABLE t; DROP TYPE e; CREATE TYPE e AS ENUM ('a', 'c'); CREATE TABLE t (v e)",
    }));

  test.each([
    ['INTEGER', 'REAL', '9007199254740993'],
    ['TEXT', 'NUMERIC', "'1.00000000000000000001'"],
    ['TEXT', 'INTEGER', "'1e400'"],
    ['TEXT', 'TEXT UNIQUE ON CONFLICT REPLACE', "'a'), ('a'"],
    ['TEXT', 'TEXT NOT NULL ON CONFLICT IGNORE', 'NULL'],
    ['INTEGER', 'INTEGER REFERENCES missing (id)', '1'],
  ])('SQLite: %s to %s', (from, to, value) => expectRefusal(sqliteDatabase, retype(from, to, value)));
});

test('a SQLite rebuild keeps an index that only production has', async () => {
  const { prod } = await changed(sqliteDatabase, {
    before: 'CREATE TABLE t (v TEXT)',
    rows: 'CREATE INDEX hotfix ON t (v)',
    change: 'DROP TABLE t; CREATE TABLE t (v TEXT NOT NULL)',
  });
  await prod.hz.migrate();
  expect(await prod.rows("SELECT name FROM pragma_index_list('t')")).toEqual([{ name: 'hotfix' }]);
});

test('views and triggers that name what is gone do not stop a SQLite rename', async () => {
  const { prod } = await changed(sqliteDatabase, {
    before: `CREATE TABLE t (a TEXT); CREATE VIEW stale AS SELECT * FROM gone;
      CREATE TRIGGER idle INSTEAD OF INSERT ON stale BEGIN SELECT 1; END`,
    rows: "INSERT INTO t VALUES ('x')",
    change: 'DROP TABLE t; CREATE TABLE u (a TEXT)',
  });
  await prod.hz.migrate();
  expect(await prod.rows('SELECT * FROM u')).toEqual([{ a: 'x' }]);
  expect((await prod.hz.snapshot('', { test: true })).changes).toEqual([]);
});

test("a full-text table's column can be renamed", async () => {
  const { prod } = await changed(sqliteDatabase, {
    before: 'CREATE VIRTUAL TABLE f USING fts5(a, b UNINDEXED)',
    rows: "INSERT INTO f VALUES ('x', 'y')",
    change: 'DROP TABLE f; CREATE VIRTUAL TABLE f USING fts5(c, d UNINDEXED)',
    options: { renames: ['f.a=c', 'f.b=d'] },
  });
  await prod.hz.migrate();
  expect(await prod.rows('SELECT * FROM f')).toEqual([{ c: 'x', d: 'y' }]);
});

describe('PostgreSQL', () => {
  test('undoing a new partition gives its rows back to the default one', async () => {
    const { prod } = await changed(postgresDatabase, {
      before: 'CREATE TABLE t (k integer) PARTITION BY LIST (k); CREATE TABLE rest PARTITION OF t DEFAULT',
      rows: 'INSERT INTO t VALUES (1)',
      change: 'CREATE TABLE one PARTITION OF t FOR VALUES IN (1)',
    });
    await prod.hz.migrate();
    await prod.hz.rollback();
    expect(await prod.rows('SELECT * FROM rest')).toEqual([{ k: 1 }]);
  });

  test('a virtual column that becomes plain keeps its values, and a sequence that goes is marked', async () => {
    const { prod, result } = await changed(postgresDatabase, {
      before: 'CREATE TABLE t (a integer, b integer GENERATED ALWAYS AS (a * 2) VIRTUAL); CREATE SEQUENCE s',
      rows: 'INSERT INTO t VALUES (4)',
      change: 'ALTER TABLE t DROP b, ADD b integer; DROP SEQUENCE s',
    });
    await prod.hz.migrate();
    expect(await prod.rows('SELECT b FROM t')).toEqual([{ b: 8 }]);
    expect(result.changes.filter(({ dropsData }) => dropsData)).toMatchObject([{ kind: 'sequence' }]);
  });

  test('a written migration is short, and fits the JSON Schema that ships', async () => {
    const { dev } = await team(postgresDatabase);
    await dev.exec('CREATE TABLE users (id serial PRIMARY KEY, name varchar(40) NOT NULL)');
    const { text } = (await dev.hz.snapshot('Users')).migrations[0];
    const columns = [
      { name: 'id', type: 'serial', primarykey: true },
      { name: 'name', type: 'varchar', length: 40, not_null: true },
    ];
    expect(JSON.parse(text)).toMatchObject({
      format: 1,
      up: [{ action: 'create', type: 'table', spec: { name: 'users', columns } }],
      down: [{ action: 'drop', type: 'table', spec: 'users' }],
    });

    const shipped = JSON.parse(readFileSync(join(ROOT, 'migration.schema.json'), 'utf8'));
    expect(shipped, 'run `node scripts/migration-schema.js`').toEqual(migrationJsonSchema());
    const isValid = new Ajv({ strict: false }).compile(shipped);
    await dev.exec(
      readFileSync(
        join(ROOT, 'migrations-fixtures/cases/postgres/every-kind-from-nothing/before.sql'),
        'utf8',
      ),
    );
    expect(isValid(JSON.parse((await dev.hz.snapshot('All')).migrations[0].text))).toBe(true);
    expect(isValid(JSON.parse(text.replace('not_null', 'notnull')))).toBe(false);
  });

  test('what hz cannot represent is named, and is an error with --strict until a migration accounts for it', async () => {
    const database = await postgresDatabase();
    const { hz, json, write } = migrationProject(database);
    const exotic = `CREATE OPERATOR === (leftarg = integer, rightarg = integer, function = int4eq);
      CREATE TEXT SEARCH CONFIGURATION mine (COPY = english); CREATE PUBLICATION feed;
      CREATE FOREIGN DATA WRAPPER nowhere; CREATE SERVER far FOREIGN DATA WRAPPER nowhere;
      CREATE FOREIGN TABLE remote (id integer DEFAULT 1) SERVER far;`;
    await database.exec(`${exotic} CREATE TABLE a (id integer)`);
    expect((await hz('snapshot', 'x', '--strict')).code).toBe(1);
    const { warnings } = await json('snapshot', 'x');
    const named = [
      'foreign table public.remote',
      'wrapper nowhere',
      'operator public.===',
      'publication feed',
      'server far',
      'configuration public.mine',
    ];
    expect(warnings).toEqual(named.map((name) => expect.stringContaining(name)));

    write('db/migrate/1_exotic.sql', sqlMigration(exotic));
    await json('mark', '1');
    expect((await json('snapshot', '--test', '--strict')).changed).toBe(false);
    await json('reset', '--yes');
    expect(await json('schema')).toMatchObject({ actions: [], unsupported: [] });
  });

  test('settings that no spec has a field for are named', async () => {
    const { dev } = await team(postgresDatabase);
    await dev.exec(`CREATE TABLE a (id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY, up integer REFERENCES a);
      ALTER TABLE a DISABLE TRIGGER ALL; ALTER SEQUENCE a_id_seq AS smallint; COMMENT ON TYPE a IS 'A row';
      REVOKE USAGE ON TYPE a FROM PUBLIC`);
    expect((await dev.hz.getSchema()).unsupported).toEqual([
      'the comment on type public.a',
      'the grants on the row type of a',
      'the switched-off checks of a_up_fkey on a',
      'the type or logging of the sequence a_id_seq',
    ]);
  });

  test('a migration that cannot be proven is not written', async () => {
    const database = await postgresDatabase();
    const { hz, root } = migrationProject(database);
    await database.exec(`CREATE TEXT SEARCH CONFIGURATION mine (COPY = english); CREATE TABLE a (body text);
      CREATE INDEX words ON a USING gin (to_tsvector('mine', body))`);
    expect(await hz('snapshot', 'x')).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/fails in the shadow.*create index words.*Nothing was written/s),
    });
    expect(existsSync(join(root, 'db'))).toBe(false);
  });

  test("extensions' own objects, hz's own and unmanaged schemas are left out", async () => {
    const database = await postgresDatabase();
    const { json, hz } = migrationProject(database, {
      'hz.config.json': { dbi: { default: { manager: { schema: 'app', grants: false } } } },
    });
    await database.exec(`CREATE SCHEMA app; CREATE SCHEMA auth; CREATE SCHEMA _hz; CREATE EXTENSION hstore SCHEMA app;
      CREATE TABLE auth.users (id serial PRIMARY KEY); CREATE TABLE _hz.jobs (); CREATE TABLE app._hz_own (id serial);
      CREATE TABLE app.hz_files (owner integer REFERENCES auth.users); GRANT SELECT ON app.hz_files TO PUBLIC`);
    const { changes } = await json('snapshot', 'x');
    expect(changes.map(({ kind, name }) => `${kind} ${name}`)).toEqual([
      'extension hstore',
      'table hz_files',
      'constraint hz_files.hz_files_owner_fkey',
    ]);
    await database.exec('CREATE VIEW auth.peek AS SELECT * FROM app.hz_files');
    expect((await hz('reset', '--yes')).stderr).toContain('view auth.peek depends on');
    await database.exec('DROP VIEW auth.peek');
    await json('reset', '--yes');
    expect(
      await database.rows("SELECT schemaname FROM pg_tables WHERE schemaname IN ('app', 'auth')"),
    ).toEqual([{ schemaname: 'auth' }]);
  });

  test('the shadow does not run what acts on the whole server', async () => {
    const database = await postgresDatabase();
    const { json } = migrationProject(database, {
      '1_a.sql': sqlMigration(`ALTER DATABASE ${database.name} SET work_mem = '7MB';`),
    });
    await json('migrate');
    await database.exec(`ALTER DATABASE ${database.name} RESET work_mem`);
    await json('snapshot', '--test');
    expect(await database.rows('SHOW work_mem')).not.toEqual([{ work_mem: '7MB' }]);
  });

  test('manager.shadowUrl serves a user without CREATEDB, and only if it is empty and not the database itself', async () => {
    const [database, scratch] = [await postgresDatabase(), await postgresDatabase()];
    const role = database.name;
    await database.exec(
      `CREATE ROLE ${role} LOGIN PASSWORD 'pw'; ALTER DATABASE ${role} OWNER TO ${role}; ALTER DATABASE ${scratch.name} OWNER TO ${role}`,
    );
    const as = (url) => url.replace(/\/\/[^@]*@/, `//${role}:pw@`);
    const { hz, json, write } = migrationProject(
      { url: as(database.url) },
      { '1_a.sql': tableMigration('a') },
    );
    const useShadow = (url) =>
      write('hz.config.json', { dbi: { default: { manager: { shadowUrl: as(url) } } } });
    await json('migrate');
    expect((await hz('snapshot', 'x')).stderr).toMatch(/CREATEDB.*manager.shadowUrl/);

    useShadow(database.url.replace('127.0.0.1', 'localhost'));
    expect((await hz('snapshot', 'x')).stderr).toContain('the very database');
    useShadow(scratch.url);
    await scratch.exec('CREATE TABLE precious (id integer)');
    expect(await hz('snapshot', 'x')).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('it holds table precious'),
    });
    await scratch.exec('DROP TABLE precious');

    for (const name of ['b', 'c']) {
      await database.exec(`CREATE SCHEMA ${name}; COMMENT ON SCHEMA public IS '${name}'`);
      expect((await json('snapshot', name)).changed).toBe(true);
      expect(await tablesOf(scratch)).toEqual([]);
    }
  });
});

describe('values that a new type would take, but change', () => {
  const retyped = (from, to) => ({
    before: `CREATE TABLE t (v ${from})`,
    change: `DROP TABLE t; CREATE TABLE t (v ${to})`,
  });

  test.each([
    ['PostgreSQL', () => postgresDatabase(), 'text', 'numeric', ['007', '+4930', ' -01'], '0.5', '0.5'],
    ['a PostgreSQL array', () => postgresDatabase(), 'text[]', 'integer[]', ['{1,007}'], '{0,100}', [0, 100]],
    ['SQLite', sqliteDatabase, 'text', 'numeric', ['007', '+4930', ' -01'], '0.5', 0.5],
    ['a SQLite column without a type', sqliteDatabase, '', 'integer', ['007'], '007 Bond', '007 Bond'],
  ])(
    'leading zeros and plus signs stop the migration on %s',
    async (_, create, from, to, padded, plain, kept) => {
      const { prod } = await changed(create, { ...retyped(from, to), rows: 'INSERT INTO t VALUES (NULL)' });
      for (const value of padded) {
        await prod.exec(`UPDATE t SET v = '${value}'`);
        await expect(prod.hz.migrate()).rejects.toThrow('Some values of t.v');
      }
      await prod.exec(`UPDATE t SET v = '${plain}'`);
      await prod.hz.migrate();
      expect(await prod.rows('SELECT v FROM t')).toEqual([{ v: kept }]);
    },
  );

  test.each([
    ['int PRIMARY KEY', 'integer PRIMARY KEY'],
    ['integer', 'integer, PRIMARY KEY (v)'],
    ['integer PRIMARY KEY DESC', 'integer PRIMARY KEY'],
  ])('a NULL gets no id when %s becomes %s, until refuse_if is removed', async (from, to) => {
    const rows = 'INSERT INTO t VALUES (NULL), (5)';
    const { prod, result } = await changed(sqliteDatabase, { ...retyped(from, to), rows });
    await expect(prod.hz.migrate()).rejects.toThrow('"v" IS NULL');
    expect(await prod.rows('SELECT v FROM t ORDER BY v')).toEqual([{ v: null }, { v: 5 }]);

    const [{ file }] = result.migrations;
    const accepted = JSON.parse(readFileSync(file, 'utf8'), (key, value) =>
      key === 'refuse_if' ? undefined : value,
    );
    writeFileSync(file, JSON.stringify(accepted));
    await prod.hz.migrate();
    expect(await prod.rows('SELECT count(v) AS ids FROM t')).toEqual([{ ids: 2 }]);
  });
});

test('a sequence that is renamed and altered at once is asked about, and keeps its position', async () => {
  const { dev, prod } = await team(() => postgresDatabase());
  await dev.exec('CREATE SEQUENCE bill');
  await dev.hz.snapshot('before');
  await prod.hz.migrate();
  await prod.exec("SELECT setval('bill', 500)");
  await dev.exec('ALTER SEQUENCE bill RENAME TO invoice; ALTER SEQUENCE invoice INCREMENT 2');
  await expect(dev.hz.snapshot('after')).rejects.toThrow('bill is gone, and invoice is new');
  await dev.hz.snapshot('after', { askRename: () => true });
  await prod.hz.migrate();
  expect(await prod.rows("SELECT nextval('invoice')")).toEqual([{ nextval: '502' }]);
});

test("the schema's script has PUBLIC's privileges on public", async () => {
  const { dev, prod } = await team(() => postgresDatabase());
  const held = `SELECT has_schema_privilege('public', 'public', 'USAGE') AS uses,
    has_schema_privilege('public', 'public', 'CREATE') AS creates`;
  expect(await dev.hz.getSchemaSql()).not.toMatch(/GRANT|REVOKE/);
  await dev.exec('REVOKE ALL ON SCHEMA public FROM PUBLIC');
  expect(await dev.hz.getSchemaSql()).toMatch(/REVOKE .*USAGE ON SCHEMA "public" FROM PUBLIC/);
  await dev.exec('GRANT CREATE ON SCHEMA public TO PUBLIC');
  await prod.exec(await dev.hz.getSchemaSql());
  expect(await prod.rows(held)).toEqual([{ uses: false, creates: true }]);
});

test('a replay leaves alone the files that a SQLite migration attaches or writes', async () => {
  const [database, archive, backup] = [
    await sqliteDatabase(),
    await sqliteDatabase(),
    await sqliteDatabase(),
  ];
  await archive.exec('create table if not exists main.log (x); CREATE UNIQUE INDEX once ON log (x)');
  const { root } = migrationProject(database, {
    '1_sql.sql': sqlMigration(`ATTACH DATABASE '${archive.path}' AS "old one"; DELETE FROM "old one".log;`),
    '2_backup.sql': `-- migrate:up transaction:false\nVACUUM INTO '${backup.path}';`,
    '3_code.mjs': `export const up = (db) => db.executeQuery({ sql: 'ATTACH ? AS b', parameters: [${JSON.stringify(archive.path)}], query: { kind: 'RawNode' } }).then(() => db.deleteFrom('b.log').execute());`,
  });
  const manager = new Manager(database.url, { root });
  await manager.migrate({ version: 2 });
  await manager.mark(3);
  await archive.exec("INSERT INTO log VALUES ('later')");
  rmSync(backup.path);
  expect((await manager.snapshot('', { test: true })).changes).toEqual([]);
  expect(await archive.rows('SELECT x FROM log')).toEqual([{ x: 'later' }]);
  expect(existsSync(backup.path)).toBe(false);
});
