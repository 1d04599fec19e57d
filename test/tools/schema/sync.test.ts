import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { DATABASES } from '../../support/databases.ts';
import { seeded } from './sync-support.ts';

const ITEMS = 'CREATE TABLE items (id ID, code text UNIQUE, label text, size integer DEFAULT 7);';
const TREE =
  'CREATE TABLE tree (id ID, name text NOT NULL, parent integer REFERENCES tree ON DELETE CASCADE);';
const ALL_ITEMS = 'SELECT * FROM items ORDER BY id';
const items = (rows, options = {}) => [{ table: 'items', rows, ...options }];

describe.each(DATABASES)('on $name', ({ create }) => {
  test('finds rows by primary key, keys or all values, and changes only listed columns', async () => {
    const db = await seeded(
      create,
      `${ITEMS} INSERT INTO items (code, label, size) VALUES ('a', 'A', 1), ('b', 'B', 2), ('c', NULL, 3)`,
    );
    const rows = [
      { id: 1, code: 'x' },
      { code: 'b', label: null },
      { code: 'd' },
      { code: 'e', size: 0 },
      { code: 'f' },
      { id: 50, code: 'g' },
    ];
    expect(
      await db.settle([
        ...items(rows, { keys: ['code'] }),
        ...items([{ code: 'c', label: null }, { label: 'L' }, { label: 'L' }]),
      ]),
    ).toEqual([5, 2, 0]);
    await db.exec("INSERT INTO items (code) VALUES ('next')");
    expect(await db.values(ALL_ITEMS)).toEqual([
      [1, 'x', 'A', 1],
      [2, 'b', null, 2],
      [3, 'c', null, 3],
      [50, 'g', null, 7],
      [51, 'd', null, 7],
      [52, 'e', null, 0],
      [53, 'f', null, 7],
      [54, null, 'L', 7],
      [55, 'next', null, 7],
    ]);
  });

  test('takes composite keys, null keys, tables without a key and odd names', async () => {
    const db = await seeded(
      create,
      `CREATE TABLE "a ""b" ("c0" text, "select" integer, "x y" text, PRIMARY KEY (c0, "select")); CREATE TABLE loose (a text, b text, c text)`,
    );
    const stages = (text) => [
      { table: 'a "b', rows: [1, 2].map((select) => ({ c0: 'k', select, 'x y': text })) },
      {
        table: 'loose',
        keys: ['a', 'b'],
        rows: [
          { a: 'a', b: null, c: text },
          { a: 'a', b: 'b', c: 'same' },
        ],
      },
    ];
    expect(await db.settle(stages('one'))).toEqual([4, 0, 0]);
    expect(await db.settle(stages("'); DROP TABLE loose; --"))).toEqual([0, 3, 0]);
  });

  test('insertonly keeps rows, and refs fill them in and bound a purge', async () => {
    const db = await seeded(
      create,
      `${ITEMS} INSERT INTO items (code, label, size) VALUES ('a', 'mine', 1), ('b', 'B', 1), ('c', 'C', 2)`,
    );
    const options = { keys: 'code', refs: { size: 1 }, insertonly: true, purge: true };
    expect(await db.settle(items([{ code: 'a', label: 'new' }, { code: 'd' }], options))).toEqual([1, 0, 1]);
    expect(await db.values(ALL_ITEMS)).toEqual([
      [1, 'a', 'mine', 1],
      [3, 'c', 'C', 2],
      [4, 'd', null, 1],
    ]);
    // The purged row's unique code is free for its successor.
    expect(await db.settle(items([{ id: 9, code: 'a' }], { purge: true }))).toEqual([1, 0, 3]);
  });

  test('truncate leaves only the listed rows, as if new, and keeps what refers to them', async () => {
    const db = await seeded(
      create,
      `${ITEMS} CREATE TABLE uses (item integer REFERENCES items ON DELETE CASCADE);
      INSERT INTO items (code, label, size) VALUES ('a', 'A', 1), ('b', 'B', 2), ('c', 'twin', 3), ('d', 'twin', 4); INSERT INTO uses VALUES (1), (2)`,
    );
    expect(await db.settle(items([{ code: 'a' }, { label: 'twin' }], { truncate: true }))).toEqual([1, 1, 3]);
    expect(await db.values(ALL_ITEMS)).toEqual([
      [1, 'a', null, 7],
      [5, null, 'twin', 7],
    ]);
    expect(await db.values('SELECT * FROM uses')).toEqual([[1]]);
    expect(await db.settle([{ table: 'items', truncate: true }])).toEqual([0, 0, 2]);
  });

  test('updates and deletes by conditions', async () => {
    const db = await seeded(
      create,
      `${ITEMS} INSERT INTO items (code, label) VALUES ('a', NULL), ('b', 'B'), ('c', 'C'), ('d', 'D')`,
    );
    const update = [
      { set: { label: 'none' }, where: { label: null } },
      { set: { size: 1 }, all: true },
    ];
    expect(
      await db.settle([{ table: 'items', update, delete: { where: { code: ['b', 'c'], size: 1 } } }]),
    ).toEqual([0, 5, 2]);
    expect(await db.values(ALL_ITEMS)).toEqual([
      [1, 'a', 'none', 1],
      [4, 'd', 'D', 1],
    ]);
    expect(await db.sync([{ table: 'items', delete: [{ where: { code: [] } }] }])).toEqual([0, 0, 0]);
  });

  test('variables keep their type, and stay values in SQL', async () => {
    const db = await seeded(create, ITEMS);
    const text = 'it\'s, \\ a=b\n-- "x"';
    await db.sync([
      { vars: { text, minus: -2, name: 'items', greeting: 'Hello {{minus}}' }, message: '{{greeting}}' },
      {
        exec: [
          'INSERT INTO "{{name}}" (code, label, size) -- {{text}}\n VALUES ({{text}}, \'<{{text}}>\', 1-{{minus}}); SELECT 1',
        ],
      },
      { vars: { found: '::items(size):code={{text}}' } },
      {
        table: '{{name}}',
        rows: [{ code: '\\{{text}} {{ found }}', label: '\\::a(b):c=d', size: '{{found}}' }, { code: '::1' }],
      },
    ]);
    expect(await db.values(ALL_ITEMS)).toEqual([
      [1, text, `<${text}>`, 3],
      [2, '{{text}} 3', '::a(b):c=d', 3],
      [3, '::1', null, 7],
    ]);
    expect(db.manager.getMigrationLog().map(({ message }) => message)).toContain('Hello -2');
  });

  test('rows look up others of their own stage, in any order', async () => {
    const db = await seeded(create, TREE);
    const rows = [
      { name: 'leaf', parent: "::tree(id):name='a, b'" },
      { name: 'root', parent: null },
      { name: 'a, b', parent: '::tree(id): name = root, parent = null' },
    ];
    expect(await db.settle([{ table: 'tree', keys: ['name'], purge: true, rows }])).toEqual([3, 0, 0]);
    expect(await db.values('SELECT * FROM tree ORDER BY id')).toEqual([
      [1, 'root', null],
      [2, 'a, b', 1],
      [3, 'leaf', 2],
    ]);
    // The leaf moves before its old parent's deletion could cascade to it.
    const moved = [
      { id: 3, name: 'leaf', parent: 9 },
      { id: 8, name: 'early', parent: 9 },
      { id: 9, name: 'new' },
    ];
    expect((await db.settle([{ table: 'tree', purge: true, rows: moved }])).slice(0, 2)).toEqual([2, 1]);
    expect(await db.values('SELECT id FROM tree ORDER BY id')).toEqual([[3], [8], [9]]);
    await expect(db.sync([{ table: 'tree', purge: true, rows: [{ id: 3 }] }])).rejects.toThrow(
      /row 1: it would be deleted/,
    );
  });

  test('an error names its place and changes nothing', async () => {
    const db = await seeded(
      create,
      `${ITEMS} ${TREE} CREATE VIEW seen AS SELECT 1 AS one; CREATE TABLE days (day date);
      INSERT INTO items (code, label) VALUES ('a', 'twin'), ('b', 'twin')`,
    );
    const many = Array.from({ length: 40 }, (_, index) => ({
      id: index + 1,
      name: index === 28 ? null : 'n',
    }));
    const chain = Array.from({ length: 101 }, (_, n) => ({
      name: `n${n}`,
      parent: n ? `::tree(id):name=n${n - 1}` : null,
    }));
    const cases = [
      [{ table: 'itemz', rows: [] }, /stage 2: there is no table "itemz". Did you mean "items"/],
      [{ table: 'seen', rows: [] }, /seen is a view/],
      [
        { table: 'items', rows: [{}, { lable: 1 }] },
        /row 2: items has no column "lable". Did you mean "label"/,
      ],
      [{ table: 'items', rows: [{}] }, /row 1: the row has no values/],
      [{ table: 'items', rows: [{ size: 1 }, { size: 'big' }, { size: 2 }] }, /row 2: .*"big"/],
      [
        { table: 'items', rows: [{ id: 7 }, { id: 8 }, { id: '7' }] },
        /row 3: it has the same primary key as .*row 1/,
      ],
      [{ table: 'items', keys: ['label'], rows: [{ label: 'twin' }] }, /row 1: its keys match 2 rows/],
      [{ table: 'items', keys: ['label'], rows: [{ code: 'z' }] }, /row 1: the row lacks label/],
      [{ table: 'items', rows: [{ id: 7 }, { id: 8, code: 'a' }, { id: 9 }] }, /row 2: .*unique/i],
      [{ table: 'tree', rows: many }, /row 29: .*null/i],
      [{ table: 'tree', rows: [{ name: 'n', parent: 99 }] }, /stage 2: .*foreign key/i],
      [{ table: 'tree', rows: [{ name: '::items(code):label=twin' }] }, /row 1: .* matches 2 rows of items/],
      [
        { table: 'tree', rows: [{ name: 'n' }, { name: '::tree(name):id=77' }] },
        /row 2: .* matches no row of tree/,
      ],
      [{ table: 'tree', rows: [{ name: '::items(code):label' }] }, /is not a lookup/],
      [{ table: 'tree', rows: chain }, /more than 100 levels/],
      [{ table: 'tree', rows: [{ name: '{{nope}}' }] }, /row 1: there is no variable "nope"/],
      [{ table: 'days', rows: [{ day: '01/02/2024' }] }, /row 1: day: .* YYYY-MM-DD/],
      [{ exec: 'SELECT 1; COMMIT' }, /stage 2: this would break the one transaction/],
      [{ exec: 'SELECT nope' }, /stage 2: .*nope.*\n +SELECT nope/],
      [{ table: 'items', row: [] }, /stage 2: unknown key row. Did you mean "rows"/],
      [{ table: 'items', delete: [{ where: {} }] }, /must not be empty/],
      [{ table: 'items', delete: [{}] }, /needs either "where" or "all"/],
      [{ table: 'items', purge: true }, /"purge" needs "rows"/],
      [{ rows: [] }, /"rows" needs a "table"/],
      [{ table: 'items', rows: 'gone.csv' }, /gone.csv does not exist/],
    ];
    for (const [stage, message] of cases) {
      await expect(db.sync([...items([{ id: 1, code: 'a', size: 0 }]), stage])).rejects.toThrow(message);
    }
    await db.exec("INSERT INTO items (code) VALUES ('next')");
    expect(await db.values(ALL_ITEMS)).toEqual([
      [1, 'a', 'twin', 7],
      [2, 'b', 'twin', 7],
      [3, 'next', null, 7],
    ]);
  });

  test('a dry run counts, checks deferred keys, and leaves no trace', async () => {
    const db = await seeded(
      create,
      `${ITEMS} ${TREE} CREATE TABLE late (item integer REFERENCES items DEFERRABLE INITIALLY DEFERRED);
      INSERT INTO items (code) VALUES ('a'), ('b')`,
    );
    const stages = [
      ...items([{ id: 1, label: 'A' }, { id: 90 }, { code: 'c' }], { purge: true }),
      { exec: "INSERT INTO tree (name) VALUES ('x')" },
    ];
    expect(await db.sync(stages, { dryRun: true })).toEqual([2, 1, 1]);
    for (const dryRun of [true, false]) {
      await expect(db.sync([{ table: 'late', rows: [{ item: 5 }] }], { dryRun })).rejects.toThrow(
        /foreign key|refer to no row/i,
      );
    }
    await db.exec("INSERT INTO items (code) VALUES ('next'); INSERT INTO tree (name) VALUES ('first')");
    expect(await db.values('SELECT id FROM items UNION ALL SELECT -id FROM tree ORDER BY 1')).toEqual([
      [-1],
      [1],
      [2],
      [3],
    ]);
    await expect(db.rows('SELECT * FROM _hz_sync')).rejects.toThrow('_hz_sync');
  });

  test('reads CSV as spreadsheets save it, and names the line of a fault', async () => {
    const db = await seeded(
      create,
      'CREATE TABLE rates (id ID, name text, rate numeric(6, 2), live boolean, extra json)',
    );
    const text =
      '\ufeffID;Name;rate;live;extra\r\n;"Zoë; ""Z""";1.50;TRUE;"{""a"": [1]}"\r\n\r\n;"";"";no; \r\n';
    db.write('db/rates.csv', Buffer.from(text, 'utf16le'));
    const stages = [{ table: 'rates', keys: ['name'], rows: 'rates.csv' }];
    expect(await db.settle(stages)).toEqual([2, 0, 0]);
    expect(
      await db.values(
        'SELECT id, name, CAST(rate AS real), CAST(live AS integer), CAST(extra AS text) AS e FROM rates ORDER BY id',
      ),
    ).toEqual([
      [1, 'Zoë; "Z"', 1.5, 1, '{"a": [1]}'],
      [2, '', null, 0, null],
    ]);
    db.write('db/rates.csv', 'name;rate\na;1\nb;1,500\n');
    await expect(db.sync(stages)).rejects.toThrow(/rates.csv:3: .*"1,500"/);
    db.write('db/rates.csv', 'name;rate\na;1\nb;1,5\n');
    await db.sync(stages);
    expect(await db.values("SELECT CAST(rate AS real) FROM rates WHERE name = 'b'")).toEqual([[1.5]]);
  });

  test('rows past one batch all arrive, and a fault among them is placed', async () => {
    const db = await seeded(create, ITEMS);
    const lines = Array.from({ length: 11_000 }, (_, index) => `c${index},1`);
    const stages = items('many.csv', { keys: ['code'] });
    db.write('db/many.csv', `code,size\n${lines.with(10_500, 'c,x').join('\n')}`);
    await expect(db.sync(stages)).rejects.toThrow('many.csv:10502');
    db.write('db/many.csv', `code,size\n${lines.join('\n')}`);
    expect(await db.sync(stages)).toEqual([11_000, 0, 0]);
    expect(await db.values('SELECT code FROM items WHERE id = 11000')).toEqual([['c10999']]);
  });

  test('any rows end up as a row-by-row model says', async () => {
    const db = await seeded(
      create,
      'CREATE TABLE things (id integer PRIMARY KEY, a text, b integer DEFAULT 7)',
    );
    const text = fc.string({
      unit: fc.constantFrom('a', 'A', ' ', "'", '"', '\\', '\n', 'é', '😀', '{', '1'),
      maxLength: 4,
    });
    const row = fc.record(
      { id: fc.nat(6), a: fc.option(text), b: fc.option(fc.integer()) },
      { requiredKeys: ['id'] },
    );
    const stage = fc.record({
      rows: fc.uniqueArray(row, { selector: ({ id }) => id }),
      purge: fc.boolean(),
      insertonly: fc.boolean(),
    });
    const model = new Map();
    for (const { rows, purge, insertonly } of fc.sample(stage, { seed: 4, numRuns: 25 })) {
      for (const id of model.keys()) if (purge && !rows.some((other) => other.id === id)) model.delete(id);
      for (const given of rows) {
        if (!(insertonly && model.has(given.id)))
          model.set(given.id, { a: null, b: 7, ...model.get(given.id), ...given });
      }
      await db.sync([{ table: 'things', rows, purge, insertonly }]);
      expect(await db.rows('SELECT * FROM things ORDER BY id')).toEqual(
        [...model.values()].sort((x, y) => x.id - y.id),
      );
    }
  });
});
