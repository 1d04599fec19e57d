import { existsSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { inspect } from 'node:util';
import { transformSync } from 'esbuild';
import ts from 'typescript';
import { describe, expect, inject, onTestFinished, test } from 'vitest';
import { Manager } from '../../../src/tools/schema/index.ts';
import { DATABASES, postgresDatabase, sqliteDatabase } from '../../support/databases.ts';
import { codeBlocks, commandsIn, documentedFiles } from '../../support/docs.ts';
import { kyselyFor } from '../../support/kysely.ts';
import { project, ROOT } from '../../support/project.ts';
import { seeded } from './sync-support.ts';

const PAGE = 'docs/database-types.md';

/** A value that a driver returned, as TypeScript source. */
function sourceOf(value) {
  if (value instanceof Date) return 'new Date()';
  if (Buffer.isBuffer(value)) return 'Buffer.alloc(0)';
  if (Array.isArray(value)) return `[${value.map(sourceOf)}]`;
  if (typeof value !== 'object' || value === null) return inspect(value);
  const fields = Object.entries(value).map(([name, item]) => `${JSON.stringify(name)}: ${sourceOf(item)}`);
  const methods = ['toPostgres', 'toISO'].filter((name) => name in value).map((name) => `${name}: () => ''`);
  return `{ ${[...fields, ...methods]} }`;
}

/** Runs `queries`, then compiles them and every row that the database returns against the generated types. */
async function proveTypes(db, tables, queries, mistakes) {
  const { source } = await db.manager.writeTypes();
  const kysely = kyselyFor(db.url, db.root);
  onTestFinished(() => kysely.destroy());
  const { code } = transformSync(`async (db) => { ${queries} }`, { loader: 'ts' });
  await new Function(`return ${code}`)()(kysely);

  const rows = [];
  for (const table of tables) {
    const found = await kysely.selectFrom(table).selectAll().execute();
    expect(found, table).not.toEqual([]);
    rows.push(`(${sourceOf(found)}) satisfies Selectable<Database[${JSON.stringify(table)}]>[];`);
  }
  db.write(
    'db/use.ts',
    `import type { Kysely, Selectable } from 'kysely';
    import type { Database } from './types.js';
    declare const db: Kysely<Database>;
    ({ ${tables.map((table) => `${JSON.stringify(table)}: 0`)} }) satisfies Record<keyof Database, 0>;
    ${rows.join('\n')}
    ${queries}
    ${mistakes.map((line) => `// @ts-expect-error\n${line};`).join('\n')}`,
  );
  symlinkSync(join(ROOT, 'node_modules'), join(db.root, 'node_modules'), 'junction');
  const program = ts.createProgram([join(db.root, 'db/use.ts')], {
    ...{ strict: true, noUnusedLocals: true, skipLibCheck: true, lib: ['lib.es2022.d.ts'] },
    ...{
      target: ts.ScriptTarget.ES2022,
      module: ts.ModuleKind.ES2022,
      moduleResolution: ts.ModuleResolutionKind.Bundler,
    },
    ...{ types: ['node'], typeRoots: [join(ROOT, 'node_modules/@types')] },
  });
  const problems = ts.getPreEmitDiagnostics(program).map(({ file, start, messageText }) => {
    return `${file?.text.slice(start, start + 60)}: ${ts.flattenDiagnosticMessageText(messageText, '\n')}`;
  });
  expect(problems).toEqual([]);
  return source;
}

const SAMPLES = Object.entries({
  ...{ bool: 't', int2: 1, int4: 1, int8: 1, oid: 1, float4: 1.5, float8: 1.5, numeric: 1.5, money: 1 },
  ...{ text: 'a', varchar: 'a', bpchar: 'a', name: 'a', '"char"': 'a', regproc: 'now', bytea: 'a', bit: 1 },
  ...{
    date: '2024-01-01',
    timestamp: '2024-01-01',
    timestamptz: '2024-01-01',
    time: '10:00',
    timetz: '10:00',
    interval: '1 day',
  },
  ...{
    json: '[1]',
    jsonb: '{"a": null}',
    point: '(1,2)',
    circle: '<(1,2),3>',
    box: '(1,2),(3,4)',
    tsvector: 'a',
  },
  ...{
    uuid: '0'.repeat(32),
    inet: '10.0.0.1',
    cidr: '10.0.0.0/8',
    macaddr: '0:0:0:0:0:0',
    numrange: '[1,2)',
    int4range: '[1,2)',
  },
  ...{ mood: 'sad', 'shop.mood': 'odd', big: 1, bigger: 1, feeling: 'sad', list: '{1}', pair: '(1,a)' },
});

test('PostgreSQL types are true to what pg returns and takes', async () => {
  const columns = SAMPLES.flatMap(([type, value], index) => [
    `c${index} ${type} NOT NULL DEFAULT '${value}'`,
    `a${index} ${type}[] NOT NULL DEFAULT ARRAY['${value}'::${type}]`,
  ]);
  const db = await seeded(
    postgresDatabase,
    `CREATE SCHEMA shop; CREATE EXTENSION pg_buffercache;
    CREATE TYPE mood AS ENUM ('sad', 'it''s \\ "ok"'); CREATE TYPE shop.mood AS ENUM ('odd'); CREATE TYPE pair AS (a int, b text);
    CREATE DOMAIN big AS bigint; CREATE DOMAIN bigger AS big NOT NULL; CREATE DOMAIN feeling AS mood; CREATE DOMAIN list AS int[];
    CREATE TABLE every (${columns});
    CREATE TABLE date (id bigint GENERATED ALWAYS AS IDENTITY, n serial, "odd name" text, mood mood NOT NULL, moods mood[], size bigger,
      twice int GENERATED ALWAYS AS (n * 2) STORED, at timestamptz NOT NULL DEFAULT now(), doc jsonb, price numeric);
    COMMENT ON TABLE date IS E'Two\\nlines */ here'; COMMENT ON COLUMN date.n IS 'A number';
    CREATE VIEW totals AS SELECT count(*), max(at) FROM date; CREATE VIEW plain AS SELECT mood, size FROM date;
    CREATE MATERIALIZED VIEW "2 kept" AS SELECT 1 AS one;
    CREATE TABLE shop.date (a int) PARTITION BY LIST (a); CREATE TABLE part PARTITION OF shop.date DEFAULT; CREATE TABLE _hz_own ()`,
  );
  const source = await proveTypes(
    db,
    ['every', 'date', 'totals', 'plain', '2 kept', 'shop.date'],
    `await db.insertInto('every').defaultValues().execute();
    await db.insertInto('shop.date').values({ a: null }).execute();
    await db.insertInto('plain').values({ mood: 'it\\'s \\\\ "ok"', size: '1' }).execute();
    const row = await db.insertInto('date').values({ mood: 'sad', moods: ['sad'], size: 2n ** 60n, doc: { a: [1] }, price: 1.5 })
      .returningAll().executeTakeFirstOrThrow();
    await db.updateTable('date').set({ at: '2024-01-01', doc: JSON.stringify([1]), moods: row.moods }).where('id', '=', row.id).execute();
    row.at.getTime() + row.id.length + row.size.length + row.n.toFixed();`,
    [
      "db.insertInto('date').values({ size: 1 })",
      "db.insertInto('date').values({ size: 1, mood: 'glad' })",
      "db.insertInto('date').values({ size: 1, mood: 'sad', id: '1' })",
      "db.updateTable('date').set({ twice: 1 })",
      "db.updateTable('date').set({ doc: [1] })",
      "db.updateTable('date').set({ at: null })",
      "db.updateTable('totals').set({ count: '1' })",
      "row['odd name'].length",
      'row.id satisfies number',
    ],
  );
  expect(source).toContain('/**\n * Two\n * lines *\\/ here\n */\nexport interface Date_2 {');
  expect(source).toContain('  /** A number */\n  n: Generated<number>;');
  const narrow = new Manager({ url: db.url, manager: { schema: 'shop' } }, { root: db.root });
  expect((await narrow.writeTypes({ dryRun: true })).source).toContain('Database {\n  date: Date_2;\n}');
});

test('SQLite types are true to what better-sqlite3 returns and takes', async () => {
  const db = await seeded(
    sqliteDatabase,
    `
    CREATE TABLE notes (id INTEGER PRIMARY KEY, state TEXT NOT NULL CHECK (state IN ('new', 'it''s')), done BOOLEAN NOT NULL DEFAULT FALSE,
      at DATETIME NOT NULL DEFAULT CURRENT_TIMESTAMP, epoch TIMESTAMP DEFAULT (unixepoch()), price DECIMAL(6,2) DEFAULT '1.50', big BIGINT DEFAULT 1,
      ratio DOUBLE DEFAULT 1, body BLOB, doc JSON DEFAULT '{}', spot POINT DEFAULT '(1,2)', loose DEFAULT 1, twice INT AS (id * 2));
    CREATE TABLE codes (code TEXT PRIMARY KEY, extra ANY) STRICT; CREATE TABLE lax (code INT PRIMARY KEY);
    CREATE VIEW totals AS SELECT count(*) AS n, state, loose FROM notes; CREATE VIEW broken AS SELECT * FROM gone;
    CREATE VIRTUAL TABLE words USING fts5(text); INSERT INTO lax VALUES (NULL)`,
  );
  await proveTypes(
    db,
    ['notes', 'codes', 'lax', 'totals', 'words'],
    `const row = await db.insertInto('notes').values({ state: "it's", body: Buffer.from('a') }).returningAll().executeTakeFirstOrThrow();
    await db.insertInto('codes').values({ code: row.at.trim(), extra: row.id + row.done }).execute();
    await db.insertInto('words').values({ text: 'a' }).execute();`,
    [
      "db.insertInto('notes').values({ state: 'old' })",
      "db.updateTable('notes').set({ done: true })",
      "db.updateTable('notes').set({ at: new Date() })",
      "db.updateTable('notes').set({ twice: 1 })",
      "db.updateTable('totals').set({ n: 1 })",
      "db.insertInto('codes').values({ extra: 1 })",
    ],
  );
  expect(db.manager.getMigrationLog()).toMatchObject([
    { level: 'warn', message: expect.stringContaining('broken is left out') },
  ]);
});

test.each([inject('postgresUrl'), inject('systemPostgresUrl')].filter(Boolean))(
  'the documented project works on server %#',
  async (url) => {
    const db = await seeded(() => postgresDatabase(url), '', documentedFiles(PAGE));
    const block = (wanted) => codeBlocks(PAGE).find(({ language }) => language === wanted).code;
    let last;
    for (const command of commandsIn(block('sh'))) {
      last = await db.hz(...command);
      expect(last.code, last.stderr).toBe(0);
    }
    expect(db.read('db/types.ts')).toContain(block('ts'));
    expect(last.stdout).toBe(block('mermaid'));
  },
);

test("--check finds a stale file and writes nothing, and someone else's file is kept", async () => {
  const db = await seeded(sqliteDatabase, 'CREATE TABLE a (n integer)', { 'mine.ts': 'export {};' });
  expect((await db.hz('types', '--check')).code).toBe(3);
  expect(existsSync(join(db.root, 'db'))).toBe(false);
  const { source } = await db.manager.writeTypes();
  db.write('db/types.ts', source.replaceAll('\n', '\r\n'));
  expect((await db.manager.writeTypes()).changed).toBe(false);
  await db.exec('ALTER TABLE a ADD m text');
  expect((await db.hz('types', '--check')).code).toBe(3);
  await expect(db.manager.writeTypes({ file: 'mine.ts' })).rejects.toMatchObject({ code: 'foreign_file' });
  expect(db.read('mine.ts')).toBe('export {};');
  expect((await project().hz('types')).code).toBe(2);
});

describe.each(DATABASES)('the diagram of $name', ({ create }) => {
  test('shows keys and cardinalities, and keeps odd names as text', async () => {
    const db = await seeded(
      create,
      `CREATE TABLE one (id ID, pk numeric(10,2), "2 b" text);
      CREATE TABLE "<a ""b"">" (id integer NOT NULL PRIMARY KEY REFERENCES one, other integer REFERENCES one); CREATE VIEW v AS SELECT 1 AS n`,
    );
    const odd = '"#60;a #34;b#34;#62;"';
    expect(
      (await db.manager.getDiagram()).replace(/INTEGER|TEXT/g, (type) => type.toLowerCase()),
    ).toBe(`erDiagram
  ${odd} {
    integer id PK, FK
    integer other FK
  }
  "one" {
    integer id PK
    numeric(10-2) _pk "pk"
    text _2_b "2 b"
  }
  "one" |o..o{ ${odd} : "other"
  "one" ||--o| ${odd} : "id"
`);
  });
});

test('the diagram gives a table the foreign keys of its partitions, once', async () => {
  const partition = (n) =>
    `CREATE TABLE p${n} PARTITION OF sales (FOREIGN KEY (shop) REFERENCES shops) FOR VALUES IN (${n});`;
  const db = await seeded(
    postgresDatabase,
    `CREATE TABLE shops (id ID);
    CREATE TABLE sales (shop int NOT NULL) PARTITION BY LIST (shop); ${partition(1)} ${partition(2)}`,
  );
  expect((await db.manager.getDiagram()).match(/.* : .*|.*p\d.*/g)).toEqual([
    '  shops ||..o{ sales : "shop"',
  ]);
});
