import fc from 'fast-check';
import { Cache, FunctionCache, OutputCache } from 'hz/cache';
import { expect, test, vi } from 'vitest';
import { fingerprint } from '../../../src/web/cache/plain-data.ts';
import { temporaryFolder, until } from '../../support/project.ts';

const options = (more = {}) => ({ config: { root: temporaryFolder(), env: 'test', values: {} }, ...more });

test('a failure reaches all who wait, and is not kept', async () => {
  const cache = new Cache(options());
  const compute = vi.fn(() => Promise.reject(new Error('no')));
  const results = await Promise.allSettled([cache.remember('a', compute), cache.remember('a', compute)]);
  expect([results.map(({ reason }) => reason.message), compute.mock.calls.length]).toEqual([['no', 'no'], 1]);
  expect(await cache.remember('a', () => 1)).toBe(1);
});

test.each([
  ['remove', (cache) => cache.remove('a'), undefined],
  ['clear', (cache) => cache.clear(), undefined],
  ['set', (cache) => cache.set('a', 'new'), 'new'],
])('%s overrules a result that is being computed or stored', async (_name, change, expected) => {
  const cache = new Cache('file', options());
  for (const isStoring of [false, true]) {
    await cache.remove('a');
    let finish;
    const slow = cache.remember(
      'a',
      () =>
        new Promise((resolve) => {
          finish = resolve;
        }),
    );
    await until(() => finish);
    if (isStoring) await new Promise((resolve) => setImmediate(resolve, finish('stale')));
    await change(cache);
    finish('stale');
    expect([await slow, await cache.get('a')]).toEqual(['stale', expected]);
  }
});

test('refuses what would not come back as it went in, and bad options', async () => {
  const cache = new Cache(options());
  const deep = Array.from({ length: 100_000 }).reduce((inner) => [inner], []);
  const strange = [
    () => 1,
    Symbol(),
    new URL('http://a'),
    [new (class User {})()],
    new Map([[1, new Error()]]),
    { [Symbol()]: 1 },
    deep,
  ];
  for (const value of strange)
    await expect(cache.set('a', value)).rejects.toMatchObject({ code: 'not_cacheable' });
  for (const timeout of [-1, Number.NaN, 'soon'])
    await expect(cache.set('a', 1, timeout)).rejects.toThrow('duration');
  await expect(cache.get(undefined)).rejects.toThrow('must be a string');
  await expect(new OutputCache(options()).start('a')).rejects.toThrow('only in a request');
  expect(() => new Cache({ lifetme: 1 })).toThrow('Did you mean "lifetime"');
  expect(() => new Cache('files')).toThrow('must be memory, file');
});

test('closures with one source, and objects of one class, keep their own results', async () => {
  const functions = new FunctionCache(options());
  let calls = 0;
  const adder = (n) => (m) => ++calls && n + m;
  const [one, two] = [adder(1), adder(2)];
  expect([
    await functions.call(one, 1),
    await functions.call(two, 1),
    await functions.call(one, 1),
    calls,
  ]).toEqual([2, 3, 2, 2]);

  class Counter {
    #count;
    constructor(count) {
      this.#count = count;
    }
    next() {
      return this.#count++;
    }
  }
  const [a, b] = [new Counter(1), new Counter(10)];
  expect([
    await functions.call([a, 'next']),
    await functions.call([b, 'next']),
    await functions.call([a, 'next']),
  ]).toEqual([1, 10, 1]);
  await expect(functions.call([a, 'missing'])).rejects.toThrow('Give the cache a function');
});

test('arguments count by value and type, and can be forgotten', async () => {
  let calls = 0;
  const count = new FunctionCache(options()).wrap('count', () => calls++);
  const lists = () => [
    [],
    [undefined],
    [null],
    [0],
    [-0],
    ['0'],
    [0n],
    [new Date(0)],
    [[]],
    [{}],
    [new Map()],
    [new Set()],
    [{ a: undefined }],
    ['a', 'b'],
    ['a,b'],
    [['a'], 'b'],
    [['a', 'b']],
    [{ a: 'b' }],
    [{ a: ['b'] }],
    [new Map([['a', 'b']])],
    [Buffer.from('a')],
    [new Uint8Array([97])],
    ['\ud800'],
    ['\ud801'],
  ];
  for (const _round of [1, 2]) {
    for (const [index, args] of lists().entries()) expect(await count(...args)).toBe(index);
  }
  await count.forget(0);
  expect([await count(0), await count('0')]).toEqual([lists().length, 5]);
});

test('equal values have one fingerprint, and a changed one has another', () => {
  const anything = fc.anything({
    withBigInt: true,
    withDate: true,
    withMap: true,
    withSet: true,
    withTypedArray: true,
    maxDepth: 2,
  });
  const property = fc.property(anything, anything, (a, b) => {
    expect(fingerprint(structuredClone(a))).toBe(fingerprint(a));
    if (fingerprint(a) === fingerprint(b)) expect(a).toEqual(b);
  });
  fc.assert(property, { seed: 1 });
});

test.each([
  [{}, 1],
  [{ cache_by_default: false }, 2],
  [{ cacheByDefault: false, cached_functions: ['report'] }, 1],
  [{ cachedFunctions: ['report'], non_cached_functions: ['report'] }, 2],
])('with %j two calls run %i times', async (lists, expected) => {
  const functions = new FunctionCache(options(lists));
  let calls = 0;
  const report = () => ++calls;
  await functions.call(report);
  expect(await functions.call(report)).toBe(expected);
});
