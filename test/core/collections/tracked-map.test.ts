import { inspect } from 'node:util';
import { describe, expect, test } from 'vitest';
import { TrackedMap } from '../../../src/core/collections/index.ts';

const nested = (depth) => JSON.parse(`${'{"a":'.repeat(depth)}1${'}'.repeat(depth)}`);

describe('access', () => {
  test('auto makes levels on write, and not on read', () => {
    const map = new TrackedMap();
    expect(map.auto.not.there).toEqual({});
    expect([map.data.not, map.hasChanges()]).toEqual([undefined, false]);
    map.auto.shop.shelf.fruit = ['fig', 'plum'];
    map.auto.shop.shelf.fruit.push('pear');
    expect(JSON.stringify(map)).toBe('{"shop":{"shelf":{"fruit":["fig","plum","pear"]}}}');
    expect(JSON.stringify(map.auto)).toBe(String(map));
    expect(map.auto.shop.shelf.fruit.map((name) => name.length)).toEqual([3, 4, 4]);
  });

  test('the extension lies over the defaults, and either may be JSON', () => {
    const map = new TrackedMap('\uFEFF{"active": false, "title": "Draft"}', { active: true });
    expect(map.toObject()).toEqual({ active: true, title: 'Draft' });
    expect(map.getDefault('active')).toBe(false);
    expect(() => new TrackedMap('{\n"a": }')).toThrow('The text:2:6: malformed JSON');
    for (const source of ['3', 3, null, new Set([1]), new Map([[{}, 1]])]) {
      expect(() => new TrackedMap(source)).toThrow(expect.objectContaining({ code: 'bad_collection' }));
    }
  });

  test.each(['__proto__', 'constructor', 'count', 'data', 'length', 'toString', 'toJSON', 'then', '', '\0'])(
    '%j is plain data',
    (key) => {
      const expected = `{${JSON.stringify(key)}:{"prototype":{"planted":1}}}`;
      const ways = [
        (map) => map.set(`${key}.prototype.planted`, 1),
        (map) => Object.assign(map.auto[key].prototype, { planted: 1 }),
        (map) => map.extend(expected),
        (map) => map.fromDotNotation({ [`${key}.prototype.planted`]: 1 }),
      ];
      for (const write of ways) {
        const map = new TrackedMap();
        expect([map.has(key), map.get(key), map.data[key]]).toEqual([false, undefined, undefined]);
        write(map);
        expect([String(map), JSON.stringify(map.data), map.count()]).toEqual([expected, expected, 1]);
      }
      expect({}.planted).toBeUndefined();
    },
  );

  test('values are copied in and out', () => {
    const given = { list: [1], when: new Date(0) };
    const map = new TrackedMap(given);
    given.list.push(2);
    given.when.setTime(5);
    map.toObject().list.push(3);
    map.getDefault('list').push(4);
    expect(map.hasChanges()).toBe(false);
    map.data.when.setTime(9);
    expect(map.changes()).toEqual([{ kind: 'changed', path: 'when', from: new Date(0), to: new Date(9) }]);
  });

  test('a cycle is an error that names its place, and a value that is used twice is none', () => {
    const loop = { list: [] };
    loop.list.push(loop);
    const map = new TrackedMap({ a: {} });
    expect(() => map.set('b', loop)).toThrow('"b.list.0" makes a cycle');
    expect(() => map.set('a.self', map)).toThrow('"a.self" makes a cycle');
    expect(() => map.extend({ self: map })).toThrow('"self" makes a cycle');
    expect(() => Object.assign(map.data.a, { up: [map.data.a] })).toThrow('"a.up.0" makes a cycle');
    expect(map.extend(map).hasChanges()).toBe(false);
    map.data.a = [map.data.a, map.data.a];
    expect(map.toObject()).toEqual({ a: [{}, {}] });
  });

  test('nesting ends at 100 levels, by whichever way', () => {
    expect(new TrackedMap(nested(100)).toObject()).toEqual(nested(100));
    const path = 'a.'.repeat(200_000);
    const map = new TrackedMap();
    const ways = [
      () => map.extend(nested(101)),
      () => map.set('b', nested(100)),
      () => map.set(path, 1),
      () => map.at(path).push(1),
      () => map.fromDotNotation({ [path]: 1 }),
      () => map.fromDotNotation({ 'a.b': nested(99) }),
    ];
    for (const write of ways) expect(write).toThrow('deeper than 100 levels');
  });

  test('what would lose a value, or leave a gap, is refused whole', () => {
    const map = new TrackedMap({ name: 'x', list: [1] });
    expect(() => map.set('name.first', 'y')).toThrow('"name" holds a single value');
    expect(() => map.at('name').push(1)).toThrow('"name" holds a single value');
    expect(() => map.extend({ name: 'y', more: 1, list: { 1: 2, 9: 3 } })).toThrow('"list.9" cannot be set');
    expect(() => map.fromDotNotation({ 'list.size': 1 }, { merge: true })).toThrow(
      '"list.size" cannot be set',
    );
    expect(() => map.fromDotNotation({ a: 1, 'a.b': 2 })).toThrow('"a" is given both');
    expect(() => Object.assign(map.data.list, { length: 5 })).toThrow('only be shortened');
    expect(() => Object.defineProperty(map.data, 'a', { value: 1 })).toThrow(TypeError);
    expect(map.hasChanges()).toBe(false);
  });

  test.each(['data', 'auto'])('a row of %s stays the same row as its list moves', (way) => {
    const map = new TrackedMap({ rows: [{ id: 3 }, { id: 1 }, { id: 2 }] });
    const { rows } = map[way];
    const [gone, row] = rows;
    rows.shift();
    rows.sort((a, b) => b.id - a.id);
    row.seen = true;
    [rows[0], rows[1]] = [rows[1], rows[0]];
    expect(map.toObject().rows).toEqual([{ id: 1, seen: true }, { id: 2 }]);
    expect(() => Object.assign(gone, { id: 0 })).toThrow('was replaced or removed');
    map.reset();
    expect(() => rows.push(1)).toThrow('"rows" was replaced or removed');
  });

  test('a positional or misspelt option is refused, and not ignored', () => {
    const map = new TrackedMap({ a: { b: 1 } });
    expect(() => map.fromJSON('{}', true)).toThrow('must be given as { merge }');
    expect(() => map.populate({}, false)).toThrow('{ erase }');
    expect(() => map.set('a', {}, { marge: true })).toThrow('{ merge }');
    expect(() => map.sum(null, 'b')).toThrow('{ fields, recursive }');
    expect(map.set('a', { c: 2 }, { merge: true }).toObject()).toEqual({ a: { b: 1, c: 2 } });
  });

  test('the small readers', () => {
    const map = new TrackedMap({ b: null, json: '[1]', list: [0, null, { x: null }] });
    expect([map.count(), map.count({ ignoreNulls: true }), map.isEmpty()]).toEqual([3, 2, false]);
    expect(['b', 'none', 'list.0'].map((path) => map.isNull(path))).toEqual([true, true, false]);
    expect([map.get('b', 1), map.get('none', 1), map.get('list.length'), map.decode('json')]).toEqual([
      null,
      1,
      undefined,
      [1],
    ]);
    expect(map.toObject({ ignoreNulls: true })).toEqual({ json: '[1]', list: [0, {}] });
    expect([map.search([0, null, { x: null }]), map.contains('[1]'), map.contains(0)]).toEqual([
      'list',
      true,
      false,
    ]);
    expect([...map].map(([key]) => key)).toEqual(['b', 'json', 'list']);
    expect([inspect(map), inspect(map.data.list)]).toEqual([
      inspect(map.toObject()),
      '[ 0, null, { x: null } ]',
    ]);
    expect([map.read('n', 1), map.has('n'), map.read('n', 2, { insert: true }), map.read('n', 3)]).toEqual([
      1,
      false,
      2,
      2,
    ]);
    expect(map.flatten(':', ';', ['list.2', 'json'])).toBe('b:;list.0:0;list.1:;n:2');
    expect(map.at('list').implode('|')).toBe('0||{"x":null}');
  });
});

describe('defaults', () => {
  test('cancel makes every value new, and clear keeps the defaults', () => {
    const map = new TrackedMap({ a: 1, b: { c: 2 } });
    expect([map.clear().getRemoves(), map.hasRemoves(), map.hasNew()]).toEqual([['a', 'b'], true, false]);
    expect(map.reset().cancel().getNew()).toEqual({ a: 1, b: { c: 2 } });
    expect(map.reset().isEmpty()).toBe(true);
  });

  test('commit and reset may leave nested levels alone', () => {
    const changed = () => new TrackedMap({ a: 1, b: { c: 1 } }, { a: 2, b: { c: 2 } });
    expect(changed().commit({ recursive: false }).getChanges()).toEqual({ 'b.c': 2 });
    expect(changed().reset({ recursive: false }).toObject()).toEqual({ a: 1, b: { c: 2 } });
  });

  test('a part commits and resets alone, also where the other side lacks it', () => {
    const map = new TrackedMap({ old: [{ id: 1 }] }, { fresh: [{ id: 2 }], extra: {} });
    map.delete('old');
    map.at('fresh.0').commit();
    map.at('old.0').reset();
    map.at('extra').reset();
    expect([map.toObject(), map.changes()]).toEqual([{ old: [{ id: 1 }], fresh: [{ id: 2 }] }, []]);
  });

  test('populate replaces or extends both sides, and merge touches neither', () => {
    const map = new TrackedMap({ a: 1 }, { b: 2 }).populate({ c: 3 }, { erase: false });
    expect([map.toObject(), map.getNew()]).toEqual([{ a: 1, b: 2, c: 3 }, { b: 2 }]);
    expect(map.fromJSON('{"d": {"e": 4}}').changes()).toEqual([]);
    expect(map.at('d').merge({ e: 5 }).getChanges()).toEqual({ e: 5 });
    expect(map.enhance({ d: { e: 0, f: 6 } }, { recursive: true }).toObject()).toEqual({ d: { e: 4, f: 6 } });
    expect(map.fromJSON('{"g": 7}', { merge: true }).getNew()).toEqual({ 'd.f': 6, g: 7 });
  });
});

describe('lock', () => {
  test('no way of writing gets past it', () => {
    const map = new TrackedMap({ a: 1, list: [{ id: 2 }, { id: 1 }] });
    const { list } = map.data;
    const part = map.at('list');
    map.lock();
    const writes = [
      ...['clear', 'commit', 'reset', 'cancel', 'pop', 'shift'].map((name) => () => map[name]()),
      ...['extend', 'update', 'modify', 'populate', 'fromDotNotation', 'push', 'unshift'].map(
        (name) => () => map[name]({ a: 2 }),
      ),
      ...['push', 'pop', 'shift', 'unshift', 'splice', 'fill'].map((name) => () => list[name](0)),
      () => list.sort(),
      () => list.reverse(),
      () => map.enhance({ b: 1 }),
      () => map.pop('a'),
      () => map.read('b', 1, { insert: true }),
      () => part.remove({ id: 1 }),
      () => part.unlock().fill(0, 1, 0),
      () => delete list[0].id,
      () => Object.assign(map.auto.x.y, { z: 1 }),
    ];
    for (const write of writes) expect(write, String(write)).toThrow('The map is locked');
    expect([map.hasChanges(), part.isLocked]).toEqual([false, true]);
    expect(map.unlock().set('a', 2).get('a')).toBe(2);
  });

  test('a locked part can be neither replaced nor moved, and the rest stays free', () => {
    const map = new TrackedMap({ list: [{}, { id: 1 }] });
    map.at('list.1').lock();
    for (const write of [
      () => map.extend({ a: 1, list: [] }),
      () => map.delete('list.0'),
      () => map.reset(),
    ]) {
      expect(write).toThrow('"list.1" is locked');
    }
    expect(map.set('list.0.b', 1).getNew()).toEqual({ 'list.0.b': 1 });
  });
});

describe('lists and searches', () => {
  test('an empty map becomes a list, and one with names takes free indexes', () => {
    expect(new TrackedMap().push('b').unshift('a').toObject()).toEqual(['a', 'b']);
    const map = new TrackedMap({ name: 'n', other: 'o' }).push('last').unshift('first');
    expect(map.keys()).toEqual(['1', 'name', 'other', '0']);
    expect([map.pop(), map.shift(), map.pop('name'), map.pop(), map.pop(), map.shift()]).toEqual([
      'last',
      'first',
      'n',
      'o',
      undefined,
      undefined,
    ]);
    expect([map.fill(0, 2, 'x').toObject(), map.fill(5, 1, 'y').toObject()]).toEqual([
      ['x', 'x'],
      { 5: 'y' },
    ]);
    expect(() => map.fill(0, 1e9, 0)).toThrow('1,000,000');
  });

  test('criteria match by content and type, and what is found is live', () => {
    const map = new TrackedMap({
      a: { n: 1, tags: ['x'] },
      b: { n: '1' },
      c: { n: 1 },
      d: 1,
      e: new (class {
        n = 2;
      })(),
    });
    expect(map.filter({ n: 1 }).keys()).toEqual(['a', 'c']);
    expect([map.findOne({ n: 2 }, 'n'), map.findOne({ n: 3 }, 'n')]).toEqual([2, undefined]);
    map.findOne({ tags: ['x'] }).n = 5;
    expect(map.getChanges()).toEqual({ 'a.n': 5 });
    expect([map.remove({ n: Boolean }), map.remove({ n: Boolean }, { all: true }), map.remove({})]).toEqual([
      1, 3, 0,
    ]);
    expect(map.keys()).toEqual(['d']);
    expect(() => map.remove('d')).toThrow('Criteria must be');
  });

  test('sum', () => {
    const map = new TrackedMap({ a: 1, b: '2.5', c: 'x', d: true, e: { a: 10, f: { a: 100, g: 1000 } } });
    expect([map.sum(), map.sum(null, { recursive: true }), map.sum({ a: 10 })]).toEqual([3.5, 1113.5, 10]);
    expect([
      map.sum(null, { fields: ['a', 'e.f.g'] }),
      map.sum(null, { fields: 'a', recursive: true }),
    ]).toEqual([1001, 111]);
    expect(new TrackedMap([{ n: 1, m: 5 }, { n: 2 }, 7]).sum(null, { fields: 'n' })).toBe(3);
    expect(new TrackedMap([1, 2, 3]).sum((value) => value > 1)).toBe(5);
  });

  test('dotted paths that are merged reach into a list', () => {
    const map = new TrackedMap({ rows: [{ a: 1, b: 1 }, { a: 2 }] });
    map.fromDotNotation({ 'rows.0.a': 9, 'new.1': 'y', 'new.0': 'x' }, { merge: true });
    expect(map.toObject()).toEqual({ rows: [{ a: 9, b: 1 }, { a: 2 }], new: ['x', 'y'] });
  });
});

describe('filters', () => {
  class Moment {
    constructor(time, zone) {
      Object.assign(this, { time, zone });
    }
  }

  test('store an object as its fields and rebuild it, at any depth', () => {
    const map = new TrackedMap()
      .addInputFilter((moment) => ({ ...moment }), { type: Moment, recursive: true })
      .addOutputFilter((value) => ('zone' in value ? new Moment(value.time, value.zone) : value), {
        type: 'object',
        recursive: true,
      });
    map.set('trip', { legs: [new Moment(5, 'UTC')] });
    map.data.trip.name = 'live';
    expect(map.toObject({ filter: false })).toStrictEqual({
      trip: { legs: [{ time: 5, zone: 'UTC' }], name: 'live' },
    });
    expect(map.data.trip.legs[0]).toStrictEqual(new Moment(5, 'UTC'));
  });

  test.each([
    [{}, ['a', 'b']],
    [{ field: 'a' }, ['a']],
    [{ field: 'b.c' }, ['c']],
    [{ field: ['a', 'c'], recursive: true }, ['a', 'a', 'c']],
    [{ type: String, recursive: true }, ['a', '0']],
    [{ type: ['array', 'number'], recursive: true }, ['a', 'c']],
  ])('%j sees the keys %j', (conditions, keys) => {
    const seen = [];
    const callback = (value, key) => seen.push(key) && value;
    const map = new TrackedMap({ a: 'x', b: { a: 1, c: ['y'] } }, {}, { in: [{ callback, ...conditions }] });
    map.addOutputFilter(callback, conditions).toObject();
    expect(seen).toEqual([...keys, ...keys]);
  });

  test('an input filter runs once on each way in, and never as values move', () => {
    const map = new TrackedMap().addInputFilter((text) => `${text}!`, { type: 'string', recursive: true });
    map
      .populate({ a: 'a', u: 0, m: 0 })
      .extend({ e: 'e' })
      .update({ u: 'u' })
      .modify({ m: 'm' })
      .enhance({ n: 'n' });
    map.at('list').push('2').unshift('1');
    map.data.list.splice(1, 0, '3');
    map.data.list.sort().reverse().unshift('0');
    const all = map.commit().reset().merge({ z: 'z' });
    expect(all.flatten()).toBe('a=a! u=u! m=m! e=e! n=n! list.0=0! list.1=3! list.2=2! list.3=1! z=z!');
  });

  test('an output filter covers each way out', () => {
    const map = new TrackedMap({ user: { pin: 'secret' } }, { user: { pin: 'secret2' } });
    map.at('user').addOutputFilter(() => '***', { field: 'pin' });
    const user = map.at('user');
    const read = [
      map.changes(),
      map.getDefault('user'),
      map.flatten(),
      inspect(map.data),
      user.merge(),
      user.pop(),
    ];
    for (const value of read) expect(JSON.stringify(value)).toMatch(/^(?!.*secret).*\*\*\*/);
    map.reset();
    expect([map.get('user.pin'), map.values(), map.toDotNotation()]).toEqual([
      '***',
      [{ pin: '***' }],
      { 'user.pin': '***' },
    ]);
  });

  test('a filter that throws stores nothing, and what an output filter made cannot be written to', () => {
    const map = new TrackedMap({ a: {} }).addInputFilter((text) => JSON.parse(text), { type: 'string' });
    expect(() => map.extend({ good: '1', bad: '{' })).toThrow(SyntaxError);
    expect(map.update({ ignored: '{' }).hasChanges()).toBe(false);
    map.addOutputFilter((value) => Object.assign(value, { made: true }));
    expect(() => Object.assign(map.data.a, { b: 1 })).toThrow(TypeError);
    expect(map.hasChanges()).toBe(false);
    expect(() => map.addInputFilter(String, 'field')).toThrow('{ field, type, recursive }');
    expect(() => map.addInputFilter(String, { type: 'Date' })).toThrow('takes as its type');
  });
});

test('a date in a locked map cannot be changed in place', () => {
  const map = new TrackedMap({ at: new Date(0) }).lock();
  map.data.at.setTime(1);
  map.get('at').setTime(2);
  expect(map.toObject()).toEqual({ at: new Date(0) });
});
