import { expect, test } from 'vitest';
import { Manager } from '../../../src/tools/schema/index.ts';
import { postgresDatabase, sqliteDatabase } from '../../support/databases.ts';
import { migrationProject, NO_RENAME, sqlMigration, tablesOf, team } from './support.ts';
import { seeded } from './sync-support.ts';

async function shipped(before, change) {
  const { dev, prod } = await team(() => postgresDatabase());
  await dev.exec(before);
  await dev.hz.snapshot('before');
  await prod.hz.migrate();
  await dev.exec(change);
  await dev.hz.snapshot('after', NO_RENAME);
  return prod;
}

test('a change of type reads bits as binary, and drops no time zone', async () => {
  const prod = await shipped(
    'CREATE TABLE t (a bit(4), b integer, c varbit, d bigint, e bit(32), list bit(2)[], at text, fold timestamptz)',
    'DROP TABLE t; CREATE TABLE t (a integer, b bit(4), c numeric, d varbit, e integer, list integer[], at timestamp, fold timestamp)',
  );
  const misfits = {
    b: '16',
    c: '01',
    list: '{10}',
    at: '2024-01-01 10:00 Pacific/Chatham',
    fold: '2024-10-27 02:30+02',
  };
  await prod.exec(`ALTER DATABASE ${prod.name} SET TimeZone = 'Europe/Berlin'`);
  await prod.exec(`INSERT INTO t VALUES ('1010', 10, '110', 5, x'ffffffff', NULL, '2024-01-01T10:00Z')`);
  for (const [column, value] of Object.entries(misfits)) {
    await prod.exec(`INSERT INTO t (${column}) VALUES ('${value}')`);
    await expect(prod.hz.migrate()).rejects.toThrow(`Some values of t.${column}`);
    await prod.exec('DELETE FROM t WHERE a IS NULL');
  }
  await prod.hz.migrate();
  expect(await prod.rows('SELECT a, b, c, d, e, at::text FROM t')).toEqual([
    { a: 10, b: '1010', c: '6', d: '101', e: -1, at: '2024-01-01 10:00:00' },
  ]);
});

test('a sync says what an input function would pass over', async () => {
  const database = await seeded(
    () => postgresDatabase(),
    'CREATE TABLE t (id integer PRIMARY KEY, at timestamp(0), ats timestamp[], day date, clock time, prices numeric(4,1)[])',
  );
  const warnings = [];
  const manager = new Manager(`${database.url}?options=-c%20TimeZone%3DEurope/Berlin`, {
    root: database.root,
  });
  manager.registerLogHandler(({ level, message }) => level === 'warn' && warnings.push(message));
  function sync(row) {
    warnings.length = 0;
    database.write('db/data.json', [{ table: 't', rows: [{ id: 1, ...row }] }]);
    return manager.sync(undefined, { force: true });
  }

  for (const at of ['2024-07-01T10:00:00.000Z', '2024-07-01 10:00+00:00', '2024-07-01T10:00+0200']) {
    await sync({ at, day: '2024-07-01T00:00:00+05:00', clock: '10:00 PM', prices: [1.5, null] });
    expect(await database.values('SELECT at::text FROM t')).toEqual([['2024-07-01 10:00:00']]);
    expect(warnings).toEqual([]);
  }
  for (const row of [{ at: '2024-01-01T10:00+02:00' }, { ats: ['2024-07-01 10:00:00 -05'] }])
    await expect(sync(row)).rejects.toThrow('would lose its offset');
  await expect(sync({ prices: [[1.25]] })).rejects.toThrow('would be rounded');
  for (const [row, loss] of [
    [{ at: '2024-07-01 10:00:00.5' }, 'decimals'],
    [{ at: '2024-07-01 10:00 PST' }, 'time zone'],
    [{ day: '2024-07-01 10:30' }, 'time of day'],
    [{ clock: '2024-07-01 10:30' }, 'date'],
    [{ clock: '10:30+02' }, 'time zone'],
  ]) {
    await sync(row);
    expect(warnings).toEqual([expect.stringContaining(`loses its ${loss}`)]);
  }
});

function withSections(database, ...sections) {
  const { root } = migrationProject(database, { '1_all.sql': sections.join('') });
  return new Manager(database.url, { root });
}

test.each(['', ' transaction:false'])(
  "dbmate's sections run in order, and are undone in reverse%s",
  async (option) => {
    const database = await sqliteDatabase();
    const manager = withSections(
      database,
      sqlMigration('CREATE TABLE a (id integer) -- no semicolon', 'DROP TABLE a'),
      sqlMigration('ALTER TABLE a RENAME TO b;', 'ALTER TABLE b RENAME TO a').replace(
        /:(up|down)/g,
        `$&${option}`,
      ),
    );
    await manager.migrate();
    expect(await tablesOf(database)).toEqual(['b']);
    await manager.rollback();
    expect(await tablesOf(database)).toEqual([]);
  },
);

test('a failure in a section names its line, and a section without a down leaves no way back', async () => {
  const sound = sqlMigration('CREATE TABLE a (id integer);', 'DROP TABLE a;');
  const database = await sqliteDatabase();
  const failing = withSections(database, sound, sqlMigration('DROP TABLE missing;', 'SELECT 1;'));
  await expect(failing.migrate()).rejects.toThrow('1_all.sql:6:');
  expect(await tablesOf(database)).toEqual([]);

  const stuck = withSections(database, sqlMigration('SELECT 1;', '\nDROP TABLE missing;'), sound);
  await stuck.migrate();
  await expect(stuck.rollback()).rejects.toThrow('1_all.sql:5:');

  const oneWay = withSections(
    await sqliteDatabase(),
    sound,
    sqlMigration('CREATE TABLE b (id integer);', ''),
  );
  await oneWay.migrate();
  await expect(oneWay.rollback()).rejects.toThrow('without a "down"');
});

test('lint knows the casts that cut, and a NOT NULL that is validated later', async () => {
  const database = await postgresDatabase();
  const [{ version }] = await database.rows(
    "SELECT current_setting('server_version_num')::integer AS version",
  );
  const gentle = ['ADD CONSTRAINT filled NOT NULL a NOT VALID', 'VALIDATE CONSTRAINT filled'];
  const steps = [
    'CREATE TABLE t (a integer, host inet, label text, flags bit(8))',
    'ALTER TABLE t ALTER host TYPE cidr, ALTER label TYPE name, ALTER flags TYPE bit(4) USING flags::bit(4)',
    ...(version >= 180_000 ? gentle.map((change) => `ALTER TABLE t ${change}`) : []),
  ];
  const files = Object.fromEntries(steps.map((sql, index) => [`${index + 1}_step.sql`, sqlMigration(sql)]));
  const { findings } = await new Manager(database.url, {
    root: migrationProject(database, files).root,
  }).lint();
  const rules = findings.map(({ rule }) => rule).filter((rule) => rule !== 'missing-down');
  expect(rules.sort()).toEqual(['data-loss', 'data-loss', 'data-loss', 'table-rewrite']);
});
