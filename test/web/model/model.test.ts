import { ConstraintError, db, defineModel, Resource, RowGoneError } from 'hz/model';
import { sql } from 'kysely';
import { describe, expect, test } from 'vitest';
import { DATABASES, postgresDatabase, sqliteDatabase } from '../../support/databases.ts';
import { onDatabase } from './support.ts';

const SCHEMA = `
  CREATE TABLE users (id ID, login text NOT NULL UNIQUE, name text, password text, age integer DEFAULT 7 CHECK (age >= 0),
    created timestamp NOT NULL, updated timestamp, deleted timestamp);
  CREATE TABLE lines (user_id integer NOT NULL REFERENCES users ON DELETE RESTRICT, n integer NOT NULL, "a.b" text,
    "delete" text, gone boolean NOT NULL DEFAULT false, PRIMARY KEY (n, user_id));
  CREATE TABLE log (kind text, note text)`;

const model = defineModel();
class User extends model('users', {
  created_field: 'created',
  modifiedField: 'updated',
  deletedField: 'deleted',
  hidden: ['password'],
}) {
  notes = [];
  greeting() {
    return `Hello, ${this.login}`;
  }
}
const Line = model('lines', { deletedField: 'gone' });

describe.each(DATABASES)('on $name', ({ create }) => {
  const on = (name, body) => test(name, onDatabase(create, SCHEMA, body));

  on('records are created, found and shown', async () => {
    const ann = await User.create({ login: 'ann', password: 'secret' });
    expect(ann).toMatchObject({ id: 1, age: 7, name: null, updated: ann.created });
    expect(Math.abs(new Date(ann.created) - Date.now())).toBeLessThan(60_000);
    expect(JSON.stringify(ann)).not.toContain('secret');
    const bob = new User();
    bob.login = "b?o'b";
    await Promise.all([bob.save(), bob.save()]);

    expect((await User.retrieve(1)).greeting()).toBe('Hello, ann');
    expect(await User.retrieve(9)).toBeUndefined();
    expect((await User.load(["login = ? AND 'x?' <> ? -- why?", "b?o'b", ''])).id).toBe(2);
    expect((await User.load((eb) => eb('id', 'in', [2, 3]))).id).toBe(2);
    expect(await User.find({ name: null }, { orderBy: { login: 'desc' }, offset: 1 })).toMatchObject([
      { id: 1 },
    ]);
    expect(await User.count()).toBe(2);

    const user = await new User().load({ login: 'ann' });
    expect(user.loaded()).toBe(true);
    await user.retrieve(9);
    expect([user.loaded(), user.login]).toEqual([false, undefined]);
  });

  on('what would match or store the wrong thing is refused', async (database) => {
    const ann = await User.create({ login: 'ann' });
    const refusals = [
      [() => User.load({ login: undefined }), /login is undefined/],
      [() => User.load(undefined), /A filter is/],
      [() => User.load('1 = 1'), /A filter is/],
      [() => User.load({ login: { not: 1 } }), /cannot hold/],
      [() => User.load({ login: ['ann'] }), /cannot hold/],
      [() => User.load({ logn: 'ann' }), /Did you mean "login"/],
      [() => User.load(['login = ?']), /1 placeholder and 0 values/],
      [() => User.retrieve(undefined), /named by its id/],
      [() => User.find({}, { orderBy: 'id; --' }), /no column/],
      [() => User.find({}, { orderBy: { id: 'desc; --' } }), /direction/],
      [() => User.find({}, { limit: -1 }), /whole number/],
      [() => ann.save({ notes: [1] }), /no column "notes"/],
      [() => ann.save(JSON.parse('{"__proto__": {}}')), /no column "__proto__"/],
      [() => User.create({ login: 'a', age: 2 ** 53 }), /rounded/],
      [() => User.create({ login: 'a', created: new Date('x') }), /invalid date/],
      [() => Object.assign(ann, { nmae: 'x' }).save(), /Did you mean "name"/],
      [() => new User().delete(), /has no row/],
      [() => model('user').count(), /has no table "user"/],
      [() => model('users', { hidden: ['pasword'] }).count(), /Did you mean "password"/],
      [async () => model('users', { deletedFeild: 'deleted' }), /Did you mean "deletedField"/],
    ];
    for (const [attempt, message] of refusals) await expect(attempt()).rejects.toThrow(message);

    await database.exec("INSERT INTO log VALUES ('a', '1'), ('a', '2')");
    await expect((await model('log').load({})).save({ note: 'x' })).rejects.toThrow(/no primary key/);
    await expect((await model('log', { key: 'kind' }).load({})).delete()).rejects.toThrow(/Several rows/);
    expect(await database.rows('SELECT note FROM log')).toHaveLength(2);

    await database.exec('ALTER TABLE users ADD late text');
    expect(await User.create({ login: 'late', late: 'yes' })).toMatchObject({ late: 'yes' });
  });

  on('save writes only what changed, and never to a row that is gone', async (database) => {
    await User.create({ login: 'ann', updated: new Date(0) });
    const [first, second, third] = await Promise.all([1, 1, 1].map((id) => User.retrieve(id)));
    await first.save();
    expect(new Date(first.updated)).toEqual(new Date(0));

    first.name = 'Ann';
    expect(first.changes()).toEqual({ name: 'Ann' });
    await first.save();
    await second.save({ age: 30, id: 5 });
    expect(await database.rows('SELECT id, name, age FROM users')).toEqual([{ id: 5, name: 'Ann', age: 30 }]);
    expect(new Date(second.updated).getTime()).toBeGreaterThan(0);

    await expect(third.save()).rejects.toThrow(RowGoneError);
    await expect(third.save({ name: 'x' })).rejects.toThrow(RowGoneError);
    await expect(third.delete()).rejects.toThrow(RowGoneError);
    await expect(third.delete({ force: true })).rejects.toThrow(RowGoneError);

    await db.transaction(async () => {
      const saving = second.save({ name: 'Early' });
      await db.value('SELECT 1');
      await db.value('SELECT 1');
      second.name = 'Late';
      await saving;
    });
    expect(second.name).toBe('Late');
  });

  on('soft deletion hides a row until it is restored', async () => {
    const ann = await User.create({ login: 'ann' });
    const stale = await User.retrieve(1);
    ann.name = 'unsaved';
    await ann.delete();
    expect(ann.changes()).toEqual({ name: 'unsaved' });
    expect([await User.count(['1 = 1 OR 1 = 1']), await User.count({}, { withDeleted: true })]).toEqual([
      0, 1,
    ]);
    await expect(stale.save({ age: 1 })).rejects.toThrow(RowGoneError);
    await (await User.load({ id: 1 }, { withDeleted: true })).restore();
    expect(await User.retrieve(1)).toMatchObject({ deleted: null, name: null });

    await Line.create({ user_id: 1, n: 2, 'a.b': 'x', delete: 'a column' });
    const line = await (await Line.retrieve(2, 1)).save({ 'a.b': 'y' });
    await line.erase();
    expect(await Line.count({ 'a.b': 'y' })).toBe(0);
    await line.restore();
    expect(await Line.count({ 'a.b': 'y' })).toBe(1);
    await line.erase({ force: true });
    await expect(line.save()).rejects.toThrow(RowGoneError);
    expect(await db.query('SELECT * FROM lines')).toEqual([]);
  });

  on('both databases name a broken constraint alike', async () => {
    const ann = await User.create({ login: 'ann' });
    await Line.create({ user_id: 1, n: 1 });
    const cases = [
      [() => User.create({ login: 'ann' }), { kind: 'unique', columns: ['login'] }],
      [() => Line.create({ user_id: 1, n: 1 }), { kind: 'unique', columns: ['n', 'user_id'] }],
      [() => User.create({}), { kind: 'not-null', columns: ['login'] }],
      [() => User.create({ login: 'b', age: -1 }), { kind: 'check' }],
      [() => User.create({ login: 'b', id: 'x' }), { kind: 'value' }],
      [() => Line.create({ user_id: 9, n: 1 }), { kind: 'foreign-key' }],
      [() => ann.delete({ force: true }), { kind: 'foreign-key' }],
    ];
    for (const [attempt, expected] of cases) {
      const error = await attempt().catch((thrown) => thrown);
      expect(error).toBeInstanceOf(ConstraintError);
      expect(error).toMatchObject(expected);
    }
  });

  on('raw SQL keeps values apart from its text', async () => {
    const hostile = "'); DROP TABLE log; -- ?";
    expect(await db.execute('INSERT INTO log VALUES (?, ?), (?, ?)', 'a', hostile, 'b', null)).toBe(2);
    expect(await db.query`SELECT kind AS "k?" FROM log WHERE note = ${hostile}`).toEqual([{ 'k?': 'a' }]);
    expect(await db.value('SELECT /* ? */ note FROM log WHERE kind = ?', 'a')).toBe(hostile);
    expect(await db.value('SELECT note FROM log WHERE kind = ?', 'c')).toBeUndefined();
    await expect(db.query('SELECT ?', undefined)).rejects.toThrow(/Value 1 of the SQL is undefined/);
  });
});

test(
  'PostgreSQL values go back as they came, also when changed in place',
  onDatabase(
    postgresDatabase,
    `CREATE DOMAIN doc AS jsonb;
     CREATE TABLE t (id bigint PRIMARY KEY, flag boolean, at timestamptz, day date, list doc, word json, docs jsonb[],
       tags text[], grid int[], price numeric, bytes bytea, spot point, span interval)`,
    async () => {
      const Thing = model('t');
      const values = {
        id: '9007199254740993',
        flag: false,
        at: new Date('2020-01-02T03:04:05.678Z'),
        day: new Date(2020, 0, 2),
        list: [1, { a: null }],
        word: 'text',
        docs: [[1], 'a'],
        tags: ['a,b', '', null],
        grid: [[1], [2]],
        price: '0.10000000000000000001',
        bytes: Buffer.from([0, 255]),
        spot: { x: 1, y: 2 },
      };
      await Thing.create({ ...values, span: '1 day' });
      const thing = await Thing.retrieve(9007199254740993n);
      expect(thing).toMatchObject(values);
      expect(thing.changes()).toEqual({});
      expect(await Thing.create({ ...thing, id: 1 })).toEqual({ ...thing, id: '1' });

      thing.list[1].a = 2;
      thing.at.setUTCFullYear(2021);
      thing.bytes[0] = 1;
      expect(Object.keys(thing.changes())).toEqual(['at', 'list', 'bytes']);
      await thing.save();
      expect(await db.value("SELECT list -> 1 -> 'a' FROM t WHERE list -> 1 ?? ? AND id > 1", 'a')).toBe(2);
    },
  ),
);

test(
  'SQLite values are what hz types says, and no integer is rounded',
  onDatabase(
    sqliteDatabase,
    `CREATE TABLE t (id integer PRIMARY KEY, flag boolean, doc json, size real, day date, is_deleted integer,
       made datetime DEFAULT CURRENT_TIMESTAMP, changed integer)`,
    async (database) => {
      const Thing = model('t', {
        createdField: 'made',
        modifiedField: 'changed',
        deletedField: 'is_deleted',
      });
      await Thing.create({ id: 2n ** 53n, doc: { a: [1] } });
      const thing = await Thing.create({
        id: 2n ** 53n + 1n,
        flag: true,
        doc: '12',
        size: 2,
        day: new Date(0),
      });
      expect(thing).toMatchObject({ id: 2n ** 53n + 1n, flag: 1, doc: '12', size: 2, day: '1970-01-01' });
      expect(thing.made).toMatch(/^\d{4}-\d\d-\d\d \d\d:\d\d:\d\d(\.\d+)?$/);
      expect(Math.abs(thing.changed - Date.now() / 1000)).toBeLessThan(60);
      await expect(Thing.create({ size: Number.NaN })).rejects.toThrow(/NaN/);
      await thing.delete();
      expect(await database.rows('SELECT doc, is_deleted FROM t')).toEqual([
        { doc: '{"a":[1]}', is_deleted: null },
        { doc: 12, is_deleted: 1 },
      ]);
    },
  ),
);

describe.each(DATABASES)('nothing is stored in place of what was given, on $name', ({ create }) => {
  const schema = 'CREATE TABLE notes (id ID, body text, state text, extra json)';
  const Note = model('notes');

  test(
    'values',
    onDatabase(create, schema, async () => {
      expect((await Note.create({ body: 5 })).body).toBe('5');
      expect(await Note.count({ body: 5 })).toBe(1);
      const strange = [new Map([[1, 2]]), new Set([1]), sql`upper(body)`];
      const values = [
        ...[...strange, new URL('http://site.test')].map((body) => ({ body })),
        ...[...strange, Number.NaN, 2 ** 60, new Date(Number.NaN), 1n].map((inner) => ({ extra: { inner } })),
      ];
      const codes = [];
      for (const given of values) codes.push(await Note.create(given).catch(({ code }) => code));
      expect(codes).toEqual(values.map(() => 'bad_value'));
      const sent = JSON.parse('{ "extra": [12345678901234567891] }');
      await expect(new Resource(Note, { extra: { type: 'json' } }).create(sent)).rejects.toMatchObject({
        status: 422,
      });
    }),
  );

  test(
    "a field of the class does not replace the constructor's value unnoticed",
    onDatabase(create, schema, async () => {
      class Draft extends Note {
        state = 'draft';
      }
      await expect(new Draft({ state: 'live' }).save()).rejects.toThrow('field state');
      expect([
        (await Draft.create({ state: 'live' })).state,
        (await new Draft({ body: 'a' }).save()).state,
      ]).toEqual(['live', 'draft']);
    }),
  );
});
