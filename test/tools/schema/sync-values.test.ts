import { describe, expect, inject, test } from 'vitest';
import { Manager } from '../../../src/tools/schema/index.ts';
import { postgresDatabase, sqliteDatabase } from '../../support/databases.ts';
import { until } from '../../support/project.ts';
import { seeded } from './sync-support.ts';

/** A column's type, a value as the file has it, and the text that the database then holds. */
const POSTGRES = [
  ['bigint', '9223372036854775807', '9223372036854775807'],
  ['numeric', '12345678901234567890.123456789012345678900', '12345678901234567890.123456789012345678900'],
  ['numeric(6,2)', '1.5', '1.50'],
  ['float8', '0.30000000000000004', '0.30000000000000004'],
  ['real', '0.1', '0.1'],
  ['boolean', 'false', 'false'],
  ['text', '1.10', '1.10'],
  ['char(4)', '"ab"', 'ab'],
  ['text[]', '["a,b", "\\"", null, "NULL", "\\\\"]', '{"a,b","\\"",NULL,"NULL","\\\\"}'],
  ['bigint[]', '[[9007199254740993], [2]]', '{{9007199254740993},{2}}'],
  ['integer[]', '[]', '{}'],
  ['mood[]', '["sad"]', '{sad}'],
  ['jsonb', '{"n": 9007199254740993, "__proto__": [1.10]}', '{"n": 9007199254740993, "__proto__": [1.10]}'],
  ['json', '[1, {"b": 2, "a": null}]', '[1,{"b":2,"a":null}]'],
  ['jsonb', '"text"', '"text"'],
  ['jsonb[]', '[{"a": 1}]', '{"{\\"a\\": 1}"}'],
  ['bytea', '"\\\\x00ff"', '\\x00ff'],
  ['timestamp', '"2024-02-29T10:00:00.123456"', '2024-02-29 10:00:00.123456'],
  ['point', '"(1,2)"', '(1,2)'],
  ['pair', '{"a": 1, "b": "x"}', '(1,x)'],
  ['short', '"abc"', 'abc'],
];

const SQLITE = [
  ['INTEGER', '9223372036854775807', '9223372036854775807'],
  ['TEXT', '12345678901234567890.1234567890', "'12345678901234567890.1234567890'"],
  ['TEXT', '1', "'1'"],
  ['DECIMAL(6,2)', '19.90', '19.9'],
  ['REAL', '2', '2.0'],
  ['BOOLEAN', 'true', '1'],
  ['', '7', '7'],
  ['', '"7"', "'7'"],
  ['JSON', '{"n": 9007199254740993}', `'{"n":9007199254740993}'`],
  ['JSON', '["a", 1.0]', `'["a",1.0]'`],
  ['TEXT', '{"a": 1}', `'{"a":1}'`],
  ['BLOB', '"\\\\x00ff"', "X'00FF'"],
  ['DATE', '"2024-02-29"', "'2024-02-29'"],
];

/** Sends the values by every way in: found by all values, by key, through `update`, and through a lookup. */
async function expectExact(create, types, cases, print) {
  const columns = cases.map(([type], index) => `c${index} ${type}`);
  const db = await seeded(create, `${types} CREATE TABLE every (id integer, ${columns})`);
  const all = cases.map(([, value], index) => `"c${index}": ${value}`);
  const looked = cases.map((_, index) => `"c${index}": "::every(c${index}):id=1"`);
  const counts = await db.settle(`[
    {"table": "every", "rows": [{"id": 1, ${all}}]},
    {"table": "every", "keys": ["id"], "rows": [{"id": 2, ${all}}, {"id": 3}, {"id": 4, ${looked}}]},
    {"table": "every", "update": {"set": {${all}}, "where": {"id": 3}}}]`);
  expect(counts).toEqual([4, 1, 0]);
  const stored = await db.values(
    `SELECT ${cases.map((_, index) => `${print(`c${index}`)} AS c${index}`)} FROM every`,
  );
  expect(stored).toEqual(Array(4).fill(cases.map(([, , text]) => text)));
  expect(await db.sync(`[{"table": "every", "delete": {"where": {${all}}}}]`)).toEqual([0, 0, 4]);
}

const SERVERS = [
  { name: 'the embedded PostgreSQL', url: inject('postgresUrl') },
  { name: "the system's PostgreSQL", url: inject('systemPostgresUrl') },
].filter(({ url }) => url);

describe.each(SERVERS)('on $name', ({ url }) => {
  const create = () => postgresDatabase(url);

  test('values arrive exact', async () => {
    const types =
      "CREATE TYPE mood AS ENUM ('sad'); CREATE TYPE pair AS (a int, b text); CREATE DOMAIN short AS varchar(3);";
    await expectExact(create, types, POSTGRES, (column) => `${column}::text`);
  });

  test('nothing is cut or rounded', async () => {
    const db = await seeded(
      create,
      'CREATE TABLE t (v varchar(3), n numeric(4, 1), i int, g int GENERATED ALWAYS AS (i + 1) STORED); INSERT INTO t VALUES (NULL)',
    );
    const cases = [
      [{ v: 'abcd' }, /too long/],
      [{ n: 1.25 }, /rounded/],
      [{ i: 1.5 }, /invalid input/],
      [{ g: 1 }, /is generated/],
    ];
    for (const [row, message] of cases) {
      await expect(db.sync([{ table: 't', rows: [row] }])).rejects.toThrow(message);
      await expect(db.sync([{ table: 't', update: { set: row, all: true } }])).rejects.toThrow(message);
    }
  });

  test('a key that a composite lacks, and fractions of a cent, are warned of', async () => {
    const db = await create();
    await db.exec(
      'CREATE TYPE pair AS (a int, b text); CREATE TABLE t (one pair, many pair[], fine pair, price money)',
    );
    const manager = new Manager(db.url);
    const row = { one: { a: 1, B: 'x' }, many: [{ a: 1 }, { c: 2 }], fine: { b: 'x' }, price: 1.239 };
    await manager.sync([{ table: 't', rows: [row] }]);
    const warnings = manager.getMigrationLog().filter(({ level }) => level === 'warn');
    expect(warnings.map(({ message }) => /^(\w+): .* loses its (.*) in a/.exec(message).slice(1))).toEqual([
      ['one', 'key "B"'],
      ['many', 'key "c"'],
      ['price', 'decimals'],
    ]);
    expect(await db.rows('SELECT one::text, price::numeric::text FROM t')).toEqual([
      { one: '(1,)', price: '1.24' },
    ]);
  });

  test('identities, shared and descending sequences move past the ids, and never back', async () => {
    const db = await seeded(
      create,
      `CREATE SCHEMA shop; CREATE SEQUENCE down INCREMENT -1; CREATE SEQUENCE ahead START 500;
      CREATE DOMAIN label AS text NOT NULL DEFAULT 'none';
      CREATE TABLE shop.t (id int GENERATED ALWAYS AS IDENTITY PRIMARY KEY, a int DEFAULT nextval('down'), b int DEFAULT nextval('ahead'), l label)
        PARTITION BY HASH (id);
      CREATE TABLE shop.part PARTITION OF shop.t FOR VALUES WITH (MODULUS 1, REMAINDER 0)`,
    );
    const stages = [{ table: 'shop.t', rows: [{ l: 'first' }, { id: 1, a: -9, b: 3 }] }];
    expect(await db.sync(stages, { dryRun: true })).toEqual([2, 0, 0]);
    expect(await db.settle(stages)).toEqual([2, 0, 0]);
    await db.exec('INSERT INTO shop.t DEFAULT VALUES');
    expect(await db.values('SELECT * FROM shop.t ORDER BY id')).toEqual([
      [1, -9, 3, 'none'],
      [2, -10, 500, 'first'],
      [3, -11, 501, 'none'],
    ]);
  });
});

test('a dry run gives back the numbers that a trigger drew', async () => {
  const db = await seeded(
    postgresDatabase,
    `CREATE TABLE t (a int); CREATE TABLE audit (id ID);
    CREATE FUNCTION note() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN INSERT INTO audit DEFAULT VALUES; RETURN NULL; END';
    CREATE TRIGGER note AFTER INSERT ON t FOR EACH ROW EXECUTE FUNCTION note()`,
  );
  await db.sync([{ table: 't', rows: [{ a: 1 }] }], { dryRun: true });
  expect(await db.values("SELECT nextval('audit_id_seq')")).toEqual([['1']]);
});

test('a sync waits for a writer, and then sees its row', async () => {
  const db = await seeded(postgresDatabase, 'CREATE TABLE t (a int)');
  const writer = await db.session();
  await writer.query('BEGIN; INSERT INTO t VALUES (1)');
  const manager = new Manager(db.url, { root: db.root, lockTimeout: '100ms' });
  const syncing = manager.sync([{ table: 't', rows: [{ a: 1 }, { a: 2n }] }]);
  await until(() => manager.getMigrationLog().some(({ message }) => message.includes('stage 1 is blocked')));
  await writer.query('COMMIT');
  expect((await syncing).tables).toEqual([{ table: 't', inserted: 1, updated: 0, deleted: 0 }]);
});

describe('on SQLite', () => {
  test('values arrive exact', async () => {
    await expectExact(sqliteDatabase, '', SQLITE, (column) => `quote(${column})`);
  });

  test('a number that would lose digits is refused', async () => {
    const db = await seeded(sqliteDatabase, 'CREATE TABLE t (n NUMERIC)');
    for (const number of ['9223372036854775809', '0.12345678901234567891', '1e999']) {
      await expect(db.sync(`[{"table": "t", "rows": [{"n": ${number}}]}]`)).rejects.toThrow('more digits');
    }
  });

  test('text that a column of an unknown type would store as another number is refused', async () => {
    const db = await seeded(sqliteDatabase, 'CREATE TABLE t (s STRING)');
    const stages = (...texts) => [{ table: 't', rows: texts.map((s) => ({ s })) }];
    for (const text of ['007', '+4930', '12345678901234567890123', '1e999']) {
      await expect(db.sync(stages(text))).rejects.toThrow('Make the column TEXT');
    }
    expect(await db.settle(stages('0', '9007199254740993', '0.5', '007 Bond'))).toEqual([4, 0, 0]);
  });

  test("a spreadsheet's totals and date numbers are not data", async () => {
    const db = await seeded(sqliteDatabase, 'CREATE TABLE t (name TEXT, day DATE, at TIME, n NUMERIC)');
    function sync(csv) {
      db.write('db/t.csv', csv);
      return db.sync([{ table: 't', truncate: true, rows: 't.csv' }]);
    }
    const refused = [
      ['day,n\n45292,1', /t.csv:2: day: "45292" is a spreadsheet's number/],
      ['at,n\n0.5,1', /spreadsheet's number/],
      ['day,n\nTotal,1\n2024-01-01,2', /t.csv:2: day: "Total" is not a date/],
      ['name,n\na,0.1\nb,0.2\nTOTAL:,0.3\n,', /t.csv:4: the last row is the sum/],
      ['name;n\na;1,5\nb;2\nSumme;3,5', /the last row is the sum/],
      ['```csv\nname,n\na,1\n```', /t.csv:4: the last row ends a Markdown block/],
    ];
    for (const [csv, message] of refused) await expect(sync(csv)).rejects.toThrow(message);
    expect(await sync('name,n\nShell,1\nAral,2\nTotal,4')).toEqual([3, 0, 0]);
    await sync('name,day,n\nShell,1704067200,1\nAral,2460310.5,2\n"Total",2024-01-01,3');
    expect(await db.values('SELECT day FROM t ORDER BY n')).toEqual([
      [1704067200],
      [2460310.5],
      ['2024-01-01'],
    ]);
  });

  test("keys follow the column's collation, and a change of case is still a change", async () => {
    const db = await seeded(
      sqliteDatabase,
      "CREATE TABLE t (id INT PRIMARY KEY, name TEXT COLLATE NOCASE, kind TEXT DEFAULT plain) STRICT, WITHOUT ROWID; INSERT INTO t VALUES (1, 'ann', 'odd')",
    );
    expect(
      await db.settle([{ table: 'T', keys: ['name'], truncate: true, rows: [{ name: 'Ann' }] }]),
    ).toEqual([0, 1, 0]);
    expect(await db.values('SELECT * FROM t')).toEqual([[1, 'Ann', 'plain']]);
  });

  test('a row that the table ignores is an error', async () => {
    const db = await seeded(sqliteDatabase, 'CREATE TABLE t (id ID, a TEXT UNIQUE ON CONFLICT IGNORE)');
    const rows = [1, 2].map((id) => ({ id, a: 'x' }));
    await expect(db.sync([{ table: 't', rows }])).rejects.toThrow(/row 2: .* kept it out/);
  });

  test('a conflict that ends the transaction ends the sync', async () => {
    const db = await seeded(sqliteDatabase, 'CREATE TABLE t (id ID, a TEXT UNIQUE ON CONFLICT ROLLBACK)');
    await expect(
      db.sync([
        {
          table: 't',
          rows: [
            { id: 1, a: 'x' },
            { id: 2, a: 'x' },
          ],
        },
      ]),
    ).rejects.toThrow(/stage 1: UNIQUE/);
    expect(await db.values('SELECT * FROM t')).toEqual([]);
  });
});
