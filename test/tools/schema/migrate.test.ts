import { existsSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { DATABASES, sqliteDatabase } from '../../support/databases.ts';
import { project, ROOT } from '../../support/project.ts';
import { ledgerOf, migrationProject, sqlMigration, tableMigration, tablesOf } from './support.ts';

const THREE = {
  '1_a.sql': tableMigration('a'),
  '2_b.sql': tableMigration('b'),
  '3_c.sql': tableMigration('c'),
};
const states = (status) => status.versions.map(({ number, state }) => `${number} ${state}`);

const USERS = {
  number: 1234567890,
  comment: 'Create users table',
  up: [
    {
      action: 'create',
      type: 'table',
      spec: {
        name: 'users',
        columns: [
          { name: 'id', type: 'serial', primarykey: true },
          { name: 'username', type: 'varchar', length: 255, not_null: true },
        ],
      },
    },
  ],
  down: [{ action: 'drop', type: 'table', spec: ['users'] }],
};

describe.each(DATABASES)('on $name', ({ create }) => {
  test('JSON, SQL and TypeScript migrations go up and down', async () => {
    const database = await create();
    const { json, hz } = migrationProject(database);
    const dir = ['--dir', join(ROOT, 'migrations-fixtures/shop')];
    expect((await json('migrate', ...dir)).applied).toHaveLength(3);
    expect(await database.rows('SELECT id, name FROM customers')).toEqual([{ id: 1, name: 'House account' }]);
    expect((await hz('migrate', ...dir)).stdout).toBe(
      'Up to date. The database is at version 20260119100000.\n',
    );
    expect((await json('snapshot', '--test', ...dir)).changed).toBe(false);

    await json('rollback', '--yes', ...dir);
    expect(await database.rows('SELECT id FROM customers')).toEqual([]);
    expect((await json('migrate', '--version=0', ...dir)).current).toBe(null);
    expect(await tablesOf(database)).toEqual([]);
  });

  test('a serial key numbers its rows, and NOT NULL holds', async () => {
    const database = await create();
    await migrationProject(database, { '1234567890_users.json': USERS }).json('migrate');
    await database.exec("INSERT INTO users (username) VALUES ('a'), ('b')");
    expect(await database.rows('SELECT id FROM users ORDER BY id')).toEqual([{ id: 1 }, { id: 2 }]);
    await expect(database.exec('INSERT INTO users (username) VALUES (NULL)')).rejects.toThrow(/null/i);
  });

  test('--version goes up and down, and asks only if rows are at stake', async () => {
    const database = await create();
    const { json, hz } = migrationProject(database, THREE);
    await json('migrate', '--version', '2');
    expect(await tablesOf(database)).toEqual(['a', 'b']);
    await json('migrate');
    await json('migrate', '--version', '2');
    await database.exec('INSERT INTO b VALUES (1)');
    expect(await hz('migrate', '--version', '1')).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('destroy data in b'),
    });
    await json('migrate', '--version', '1', '--yes');
    expect(await ledgerOf(database)).toEqual([1]);
    expect((await hz('migrate', '--version', '9')).code).toBe(2);
  });

  test('a migration that is older than the newest applied one is applied, and said to be', async () => {
    const database = await create();
    const { json, hz, write } = migrationProject(database, {
      '1_a.sql': THREE['1_a.sql'],
      '3_c.sql': THREE['3_c.sql'],
    });
    await json('migrate');
    write('db/migrate/2_b.sql', THREE['2_b.sql']);
    expect((await hz('migrate')).stderr).toMatch(/2 b is older than 3/);
    expect(await tablesOf(database)).toEqual(['a', 'b', 'c']);
  });

  test('a dry run prints the SQL and writes nothing', async () => {
    const database = await create();
    const change = {
      action: 'alter',
      type: 'table',
      spec: { name: 'users', alter: [{ name: 'username', not_null: false }] },
    };
    const { hz, root } = migrationProject(database, {
      '1234567890_users.json': USERS,
      '1234567891_relax.json': { up: [change] },
    });
    const { stdout } = await hz('migrate', '--dry-run');
    expect(readdirSync(root)).toEqual(['db']);
    if (database.path) expect(existsSync(database.path)).toBe(false);
    await expect(ledgerOf(database)).rejects.toThrow(/schema_version/);

    await database.exec(stdout);
    await database.exec('INSERT INTO users (username) VALUES (NULL)');
  });

  test('rollback uses the ledger, so the file may be edited, broken or gone', async () => {
    const database = await create();
    const code = `export const up = (db: any) => db.schema.createTable('d').addColumn('id', 'integer').execute();
      export const down = (db: any) => db.schema.dropTable('d').execute();`;
    const { json, hz, write, root } = migrationProject(database, { ...THREE, '4_d.ts': code });
    await json('migrate');
    expect((await hz('rollback')).code).toBe(2);
    rmSync(join(root, 'db/migrate/4_d.ts'));
    write('db/migrate/3_c.sql', sqlMigration('SELECT 1;', 'DROP TABLE a;'));
    expect((await json('rollback', '--steps', '2', '--yes')).current).toBe(2);
    write('db/migrate/1_a.sql', 'half an edit');
    await json('rollback', '--version', '1', '--yes');
    expect(await tablesOf(database)).toEqual(['b']);
  });

  test('a rollback with a step that has no down changes nothing', async () => {
    const database = await create();
    const { json, hz } = migrationProject(database, {
      '1_a.sql': sqlMigration('CREATE TABLE a (id integer);', ''),
      '2_b.sql': THREE['2_b.sql'],
    });
    await json('migrate');
    expect(await hz('rollback', '--steps', '2', '--yes')).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('without a "down"'),
    });
    expect(await tablesOf(database)).toEqual(['a', 'b']);
  });

  test('replay applies the edited file, or nothing at all', async () => {
    const database = await create();
    const { json, hz, write } = migrationProject(database, THREE);
    await json('migrate');
    write('db/migrate/2_b.sql', sqlMigration('CREATE TABLE a (id integer);', ''));
    expect((await hz('replay', '--version', '2')).code).toBe(1);
    expect(await tablesOf(database)).toEqual(['a', 'b', 'c']);
    write('db/migrate/2_b.sql', tableMigration('bee'));
    await json('replay', '--version=2');
    expect(await tablesOf(database)).toEqual(['a', 'bee', 'c']);
    expect((await json('status', '--check')).upToDate).toBe(true);
  });

  test('status tells the states apart, and mark settles them', async () => {
    const database = await create();
    const { json, hz, write, root } = migrationProject(database, {
      ...THREE,
      '1234567890_users.json': USERS,
    });
    await json('migrate');
    write(
      'db/migrate/1234567890_users.json',
      JSON.stringify({ down: USERS.down, allow: ['data-loss'], ...USERS }),
    );
    write('db/migrate/1_a.sql', THREE['1_a.sql'].replaceAll('\n', '\r\n'));
    write('db/migrate/2_b.sql', tableMigration('other'));
    rmSync(join(root, 'db/migrate/3_c.sql'));
    write('db/migrate/4_d.sql', tableMigration('d'));
    expect(states(await json('status'))).toEqual([
      '1 applied',
      '2 edited',
      '3 missing',
      '4 pending',
      '1234567890 applied',
    ]);
    expect((await hz('status', '--check')).code).toBe(3);
    expect(await hz('migrate')).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/2_b.sql.*\n.*hz replay.*hz mark 2/),
    });

    await json('mark', '2');
    await json('mark', '3', '--forget');
    await json('mark', '4');
    expect((await hz('status', '--check')).code).toBe(0);
    expect(await tablesOf(database)).toEqual(['a', 'b', 'c', 'users']);
  });

  test('portable actions change tables, keys and views, and keep the rows', async () => {
    const database = await create();
    const act = (action, type, spec) => ({ action, type, spec });
    const up = [
      { sql: ["INSERT INTO users (username) VALUES ('a');", 'CREATE TABLE posts (author integer)'] },
      act('alter', 'table', {
        name: 'users',
        add: [
          { name: 'age', type: 'integer', default: 7 },
          { name: 'seen', type: 'timestamp', default: 'now()' },
        ],
      }),
      act('alter', 'table', { name: 'users', alter: [{ name: 'age', not_null: true }], drop: ['seen'] }),
      act('create', 'constraint', { name: 'grown', table: 'users', type: 'CHECK', check: 'age > 0' }),
      act('create', 'constraint', { name: 'one', table: 'users', type: 'UNIQUE', column: 'username' }),
      act('create', 'constraint', {
        name: 'by',
        table: 'posts',
        type: 'FOREIGN KEY',
        column: ['author'],
        references: { table: 'users', column: 'id' },
      }),
      act('drop', 'constraint', 'one'),
      act('rename', 'table', { name: 'users', column: 'username', to: 'login' }),
      act('rename', 'table', { name: 'users', to: 'people' }),
      act('create', 'view', { name: 'logins', query: 'SELECT login, age FROM people' }),
    ];
    await migrationProject(database, { '1234567890_users.json': USERS, '1234567891_more.json': { up } }).json(
      'migrate',
    );
    await database.exec("INSERT INTO people (login) VALUES ('a')");
    expect(await database.rows('SELECT * FROM logins')).toEqual([
      { login: 'a', age: 7 },
      { login: 'a', age: 7 },
    ]);
    await expect(database.exec('UPDATE people SET age = 0')).rejects.toThrow(/grown/);
  });

  test('code runs inside the transaction, and its own transactions nest', async () => {
    const database = await create();
    const code = (ending) => `export async function up(db) {
      await db.insertInto('a').values({ id: 1 }).execute();
      await db.transaction().execute(async (inner) => {
        await inner.insertInto('a').values({ id: 2 }).execute();
        throw new Error('undo only this');
      }).catch(() => {});
      ${ending}
    }`;
    const { hz, write, json } = migrationProject(database, {
      '1_a.sql': THREE['1_a.sql'],
      '2_fill.ts': code("throw new Error('no luck');"),
    });
    expect((await hz('migrate')).stderr).toContain('2_fill.ts, up(): no luck');
    expect(await database.rows('SELECT id FROM a')).toEqual([]);
    write('db/migrate/2_fill.ts', code(''));
    await json('migrate');
    expect(await database.rows('SELECT id FROM a')).toEqual([{ id: 1 }]);
  });

  test('reset asks, and then leaves nothing', async () => {
    const database = await create();
    const { json, hz } = migrationProject(database, THREE);
    await json('migrate');
    await database.exec('CREATE VIEW v AS SELECT * FROM a');
    expect((await hz('reset')).code).toBe(2);
    expect((await json('reset', '--dry-run')).dropped).toEqual(['table a', 'table b', 'table c', 'view v']);
    await json('reset', '--yes');
    expect((await json('schema')).actions).toEqual([]);
    expect((await json('migrate')).applied).toHaveLength(3);
  });
});

test('`hz new` starts files that run as they are, with distinct numbers', async () => {
  const { json } = project();
  const files = [
    await json('new', 'Größe prüfen!'),
    await json('new', 'b', '--sql'),
    await json('new', 'c', '--ts'),
  ];
  expect(files.map(({ file }) => file.replace(/.*\d{14}/, ''))).toEqual([
    '_gro_e_prufen.json',
    '_b.sql',
    '_c.ts',
  ]);
  expect((await json('migrate')).applied).toHaveLength(3);
});

test('global flags work on either side of the command, and control characters stay text', async () => {
  const database = await sqliteDatabase();
  const { root } = migrationProject(database, { '1_a.json': { comment: 'red\u001b[31m', up: [] } });
  const { hz } = project({}, { DATABASE_URL: database.url });
  expect(await hz('-C', root, 'migrate', '--quiet')).toMatchObject({ code: 0, stdout: '', stderr: '' });
  expect((await hz('status', '--cwd', root)).stdout).toContain('red\\u{1b}[31m');
});

test('a migration that returns a query without running it gets a warning', async () => {
  const code = "export const up = (db) => db.schema.createTable('a').addColumn('id', 'integer');";
  const { hz } = migrationProject(await sqliteDatabase(), { '1_a.mjs': code });
  expect((await hz('migrate')).stderr).toContain('up(): It returned a query that was never run');
});
