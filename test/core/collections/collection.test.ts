import { describe, expect, test } from 'vitest';
import {
  Collection,
  MapOfCollections,
  MapOfIntegers,
  MapOfNumbers,
  MapOfStrings,
  TrackedMap,
} from '../../../src/core/collections/index.ts';

const upTo = (count) => new Collection(Array(count).keys());
const refused = expect.objectContaining({ code: 'value_refused' });

describe('selecting', () => {
  test('a function and an expression say the same', () => {
    expect(
      upTo(8)
        .all((value) => value % 2 === 0)
        .toArray(),
    ).toEqual([0, 2, 4, 6]);
    expect(upTo(8).all('$_0 & 1').toObject()).toEqual({ 1: 1, 3: 3, 5: 5, 7: 7 });
    const numbers = new Collection([3, 0, 1, 9]);
    expect([...numbers.filter('$_0 < $_1')]).toEqual([...numbers.filter((value, key) => value < key)]);
    expect(numbers.filter('$_0 < $_1').toArray()).toEqual([0, 1]);
  });

  test('first and last stop as soon as they have enough', () => {
    expect(upTo(12).first('1 == ($_0 % 2)', 3).toArray()).toEqual([1, 3, 5]);
    expect(upTo(12).last('1 == ($_0 % 2)', 2).toArray()).toEqual([9, 11]);
    const seen = [];
    upTo(12).last((value) => seen.push(value));
    expect([seen, upTo(3).first('true', 0).isEmpty()]).toEqual([[11], true]);
    expect(() => upTo(3).first('true', -1)).toThrow('0 or more');
  });

  test('a falsy result fails, by the rule of its language', () => {
    const falsy = new Collection([0, '', null, undefined, false, '0', []]);
    expect([falsy.none('$_0'), falsy.some('$_0'), falsy.every('!$_0'), falsy.every('$_1')]).toEqual([
      true,
      false,
      true,
      false,
    ]);
    expect(falsy.filter((value) => value).toArray()).toEqual(['0', []]);
  });

  test('a faulty expression is named, and reaches nothing of JavaScript', () => {
    expect(() => new Collection().filter('$_0 >')).toThrow('In "$_0 >", column 6: expected a value');
    expect(() => upTo(1).map('$value')).toThrow('is not defined');
    expect(() => new Collection([{}]).map('$_0.constructor')).toThrow('Only own properties');
    expect(() => upTo(1).filter()).toThrow('must be a function or an expression');
  });

  test('diff, intersect and pop take many entries in their stride', () => {
    const rows = new Collection(Array.from({ length: 20_000 }, (_, id) => ({ id })));
    expect(
      rows
        .diff(
          rows
            .toArray()
            .slice(1)
            .map((row) => ({ ...row })),
        )
        .toArray(),
    ).toEqual([{ id: 0 }]);
    while (rows.size > 1) rows.pop();
    expect([...rows.push('next').keys()]).toEqual([0, 1]);
  });

  test('dates and collections are compared by content, other objects by identity, and a cycle is an error', () => {
    const url = new URL('https://example.com');
    const own = new Collection([new Date(1), upTo(2), url, new URL(url), Number.NaN, 1n]);
    expect([...own.intersect([new Date(1), upTo(2), url, Number.NaN, 1]).keys()]).toEqual([0, 1, 2, 4]);
    own.push([own]);
    expect(() => own.diff([])).toThrow('makes a cycle');
    expect(() => JSON.stringify(own)).toThrow('"6.0" makes a cycle');
  });
});

describe('reshaping', () => {
  test('map keeps the keys, and into changes the class', () => {
    expect(new Collection({ a: 2, b: 5 }).map('$_0 * 2').toObject()).toEqual({ a: 4, b: 10 });
    expect(new MapOfStrings(['one', 'three']).map('strlen($_0)').into(new MapOfIntegers()).sum()).toBe(8);
  });

  test('rekey turns character codes into letters', () => {
    const byCode = new Collection(
      new Map([
        [104, 1],
        [122, 2],
      ]),
    );
    expect(byCode.rekey('chr($_1)').toObject()).toEqual({ h: 1, z: 2 });
  });

  test('partition gives groups of the same class, which expressions can look into', () => {
    const groups = new MapOfIntegers(upTo(8)).partition((value) => (value % 2 ? 'odd' : 'even'));
    expect(groups).toBeInstanceOf(MapOfCollections);
    expect([groups.get('odd').count(), groups.get('even').sum()]).toEqual([4, 12]);
    expect(groups.map('array_sum($_0) / count($_0)').toObject()).toEqual({ even: 3, odd: 4 });
    expect(groups.map('$_0').get('odd')).toBe(groups.get('odd'));
  });

  test('reduce starts from null, and hands its total to the finisher', () => {
    expect([upTo(5).reduce('$_0 + $_1'), upTo(0).reduce('$_0 + $_1')]).toEqual([10, null]);
    expect(new Collection({ a: 1, b: 2 }).reduce('$_0 . $_2 . $_1', '>', 'strtoupper($_0)')).toBe('>A1B2');
  });

  test('transform counts words, and with a creator and a finisher letters', () => {
    const words = new Collection(['owl', 'eel', 'owl']);
    const tally = (counts, item) => counts.set(item, counts.get(item, 0) + 1);
    expect(words.transform(tally).toObject()).toEqual({ owl: 2, eel: 1 });
    function tallyLetters(counts, word) {
      for (const letter of new Set(word)) tally(counts, letter);
    }
    expect(
      words.transform(
        tallyLetters,
        () => new MapOfIntegers(),
        (counts) => counts.sum(),
      ),
    ).toBe(8);
  });

  test('merge asks the merger, with the fallback for a missing value', () => {
    expect(new Collection({ a: 1, b: 2 }).merge({ b: 10, c: 20 }, '$_0 + $_1', 100).toObject()).toEqual({
      a: 1,
      b: 12,
      c: 120,
    });
    expect(new Collection({ a: 1 }).merge({ a: 2 }).get('a')).toBe(2);
  });

  test('walk replaces values, and stops only at false', () => {
    expect(new MapOfIntegers([1, 2]).walk((value, _key, replace) => replace(value + 1)).sum()).toBe(5);
    const seen = [];
    upTo(5).walkBackward((value) => seen.push(value) < 2 && 0);
    expect(seen).toEqual([4, 3]);
  });
});

describe('keys and sources', () => {
  test('a key may be of any type, but then not every one names a property', () => {
    const keys = [true, 1, 1.5, '1', [], {}, () => {}, null, Symbol('s')];
    const collection = new Collection(new Map(keys.map((key, index) => [key, index])));
    expect(keys.map((key) => collection.get(key))).toEqual([...keys.keys()]);
    expect(() => collection.toObject()).toThrow('The key "1" has no name of its own');
    expect(() => JSON.stringify(new Collection().set({}, 1))).toThrow('The key that is an object');
    expect(JSON.stringify(new Collection().set('__proto__', upTo(2)))).toBe('{"__proto__":[0,1]}');
    expect(() => new Collection().set(Number.MAX_SAFE_INTEGER, 1).push(2)).toThrow('no index left');
  });

  test.each([
    [new Set(['x']), 0],
    [{ toArray: () => ['x'] }, 0],
    [{ toJSON: () => ({ a: 'x' }) }, 'a'],
    [new TrackedMap({ a: 'x' }), 'a'],
    [new TrackedMap(['x']), 0],
    [new URLSearchParams('a=x'), 'a'],
  ])('source %#', (source, key) => {
    expect([...new Collection(source)]).toEqual([[key, 'x']]);
  });

  test.each(['text', 1, new Date(0), Promise.resolve([])])('%s is no source', (source) => {
    expect(() => new Collection(source)).toThrow('Expected a collection');
  });
});

describe('guards', () => {
  test('no method gets around one, and a refusal stores nothing', () => {
    const integers = new MapOfIntegers([1]);
    const ways = [
      () => new MapOfIntegers([2, 'x']),
      () => integers.set(0, 'x'),
      () => integers.push(2, 'x'),
      () => integers.merge([2, 3], '$_1 / 2'),
      () => integers.walk((_value, _key, replace) => replace('x')),
      () => new Collection([2, 'x']).into(integers),
      () => Collection.prototype.set.call(integers, 0, 'x'),
      ...['filter', 'first', 'last', 'rekey'].map((name) => () => integers[name]('1').push('x')),
      () => integers.diff([]).push('x'),
      () => integers.partition('1').get(1).push('x'),
    ];
    for (const way of ways) expect(way, String(way)).toThrow(refused);
    expect([...integers]).toEqual([[0, 1]]);
    expect(ways[0]).toThrow('MapOfIntegers does not allow the value for the key 1, which is a string.');
  });

  test('a value is normalized once, and create serves a constructor with arguments', () => {
    class Prefixed extends Collection {
      constructor(prefix, values = []) {
        super();
        this.prefix = prefix;
        this.merge(values);
      }
      normalize(value) {
        return this.prefix + value;
      }
      create() {
        return new Prefixed(this.prefix);
      }
    }
    expect(new Prefixed('#', ['a']).filter('true').push('b').toArray()).toEqual(['#a', '#b']);
  });

  test.each([
    [MapOfStrings, ['', 'a'], ['', 'a'], [1, null, {}]],
    [
      MapOfNumbers,
      [1.5, ' 2e3', 4n],
      [1.5, 2000, 4],
      ['', '0x10', '1,5', Number.NaN, Infinity, true, null, '9007199254740993'],
    ],
    [MapOfIntegers, ['-7', 8n], [-7, 8], [1.5, '1.5', 2 ** 53, 2n ** 60n, []]],
  ])('%o normalizes and refuses', (Kind, given, stored, wrong) => {
    expect(new Kind(given).toArray()).toEqual(stored);
    for (const value of wrong) expect(() => new Kind([value]), String(value)).toThrow(refused);
  });

  test('a map of collections makes one of each value', () => {
    const map = new MapOfCollections([[1], { a: 2 }, new Set([3]).values()]);
    expect(map.map((member) => member.toArray()).toArray()).toEqual([[1], [2], [3]]);
    expect(() => map.push('text')).toThrow(refused);
  });

  test('arithmetic', () => {
    const figures = (numbers) =>
      ['sum', 'product', 'min', 'max', 'mean', 'median'].map((name) => numbers[name]());
    expect(figures(new MapOfNumbers([10, 2, 1, 3]))).toEqual([16, 60, 1, 10, 4, 2.5]);
    expect(figures(new MapOfIntegers())).toEqual([0, 1, undefined, undefined, undefined, undefined]);
    const big = Number.MAX_SAFE_INTEGER;
    expect([new MapOfIntegers([big, 2, -big]).sum(), new MapOfIntegers([big, big, 0]).product()]).toEqual([
      2, 0,
    ]);
    expect(() => new MapOfIntegers([big, 2]).sum()).toThrow('too large');
    expect(new MapOfStrings(['a', 'b']).join('-')).toBe('a-b');
  });
});
