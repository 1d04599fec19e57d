import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createKeyv } from '@keyv/redis';
import fc from 'fast-check';
import { Cache, FunctionCache, OutputCache } from 'hz/cache';
import { html } from 'hz/server';
import Keyv from 'keyv';
import { afterAll, afterEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { DATABASES } from '../../support/databases.ts';
import { lacksProgram } from '../../support/programs.ts';
import { project, temporaryFolder, until } from '../../support/project.ts';
import { startRedis } from '../../support/redis-server.ts';

const lacksRedis = lacksProgram('redis-server');
let redis;
let redisDatabases = 0;
afterAll(async () => (await redis)?.stop());
afterEach(() => vi.useRealTimers());

async function redisUrl() {
  redis ??= startRedis({ appendonly: 'no' });
  return `${(await redis).url}/${++redisDatabases}`;
}

const configWith = (values = {}) => ({ root: temporaryFolder(), env: 'test', file: undefined, values });
const filesIn = (folder) => readdirSync(folder, { recursive: true }).filter((name) => name.endsWith('.hzc'));

function later(seconds) {
  vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + seconds * 1000 });
}

/** Each gives a cache's options, and where it can, a way to count what the store really holds. */
const STORES = [
  { name: 'memory', open: async () => ({ config: configWith() }) },
  {
    name: 'files',
    async open() {
      const dir = temporaryFolder();
      return { config: configWith(), store: 'file', dir, held: () => filesIn(dir).length };
    },
  },
  ...DATABASES.map(({ name, create }) => ({
    name,
    async open() {
      const { url, rows } = await create();
      const held = async () => (await rows('SELECT id FROM _hz_cache')).length;
      return { config: configWith({ dbi: { main: { url } } }), store: 'database', db: 'main', held };
    },
  })),
  {
    name: 'a Redis URL',
    skip: lacksRedis,
    open: async () => ({ config: configWith(), store: await redisUrl() }),
  },
  {
    name: 'Keyv on Redis',
    skip: lacksRedis,
    async open() {
      const store = createKeyv(await redisUrl(), { namespace: 'app' });
      await store.set('own', 'kept');
      onTestFinished(async () => {
        expect(await store.get('own')).toBe('kept');
        await store.disconnect();
      });
      return { config: configWith(), store };
    },
  },
  {
    name: 'Keyv on a Map',
    async open() {
      const map = new Map();
      return { config: configWith(), store: new Keyv(map), held: () => map.size };
    },
  },
  {
    name: 'an adapter that cannot list its keys',
    async open() {
      const map = new Map();
      const store = {
        get: async (key) => map.get(key),
        set: async (key, value) => void map.set(key, value),
        delete: async (key) => map.delete(key),
      };
      return { config: configWith(), store };
    },
  },
];

for (const { name, skip, open } of STORES) {
  describe.skipIf(skip)(`in ${name}`, () => {
    async function caches() {
      const { held, ...options } = await open();
      options.onError = (error) => expect.soft(error).toBeUndefined();
      return {
        held,
        options,
        cache: new Cache(options),
        another: (more) => new Cache({ ...options, ...more }),
      };
    }

    test('values come back as they went in, under any key', async () => {
      const { cache } = await caches();
      const cycle = { list: [] };
      cycle.list.push(cycle);
      const values = [
        false,
        0,
        -0,
        '',
        null,
        undefined,
        Number.NaN,
        '\0\ud800',
        2n ** 80n,
        new Date(1),
        /a/giu,
        cycle,
        new Map([[{ a: 1 }, new Set([1n])]]),
        Buffer.from([0, 255]),
        new Uint8Array([1]),
        new Float64Array([0.5]),
        JSON.parse('{"__proto__":1}'),
      ];
      const keys = [
        '',
        'a',
        'A',
        '../a',
        '\0',
        '\ud800',
        '\ud801',
        '__proto__',
        "%_*'",
        'é',
        'e\u0301',
        'k'.repeat(10_000),
      ];
      const entries = values.map((value, index) => [keys[index] ?? `key ${index}`, value]);
      await Promise.all(entries.map(([key, value]) => cache.set(key, value)));
      for (const [key, value] of entries) {
        expect(await cache.get(key, 'missed')).toStrictEqual(value);
        expect(await cache.remember(key, () => 'missed')).toStrictEqual(value);
        expect(await cache.has(key)).toBe(true);
      }

      await cache.set('bytes', Buffer.from([1]));
      (await cache.get('bytes')).fill(9);
      expect(await cache.get('bytes')).toEqual(Buffer.from([1]));
      await cache.remove('bytes');
      await cache.remove('bytes');
      expect([await cache.has('bytes'), await cache.get('bytes'), await cache.get('bytes', 1)]).toEqual([
        false,
        undefined,
        1,
      ]);
      expect([await cache.get('bytes', 2, true), await cache.get('bytes', 3, true)]).toEqual([2, 2]);

      const property = fc.asyncProperty(
        fc.anything({ withBigInt: true, withDate: true, withMap: true, withSet: true, withTypedArray: true }),
        async (value) => {
          await cache.set('any', value);
          expect(await cache.get('any')).toEqual(value);
        },
      );
      await fc.assert(property, { seed: 1, numRuns: 15 });
    });

    test('entries expire, 0 is for ever, and what has expired is swept away', async () => {
      const { another, held } = await caches();
      const cache = another({ ttl: 100 });
      await cache.set('lifetime', 1);
      await cache.set('short', 1, '10s');
      await cache.set('moment', 1, 0.0001);
      await cache.set('zero', 1, 0);
      await cache.get('default', 1, true, 0);
      await another({ lifetime: 0 }).set('endless', 1);
      const left = async () => {
        const keys = ['moment', 'short', 'lifetime', 'zero', 'default', 'endless'];
        const found = await Promise.all(keys.map((key) => cache.has(key)));
        return keys.filter((_, index) => found[index]);
      };
      later(50);
      expect(await left()).toEqual(['lifetime', 'zero', 'default', 'endless']);
      later(1e9);
      expect(await left()).toEqual(['zero', 'default', 'endless']);
      await another({ prefix: 'other' }).set('new', 1);
      if (held) await until(async () => (await held()) === 4);
      expect(await left()).toHaveLength(3);
    });

    test('clearing a prefix spares the others, and concurrent misses compute once', async () => {
      const { another, options } = await caches();
      const prefixed = ['shop', 'shop2', 'shop:a', 'SHOP', 'sho%', 's*', '..', null].map((prefix) =>
        another({ prefix }),
      );
      await prefixed[0].clear();
      await Promise.all(prefixed.map((cache, index) => cache.set('key', index)));
      for (const index of [4, 5, 7, 0]) await prefixed[index].clear();
      expect(await Promise.all(prefixed.map((cache) => cache.get('key', '-')))).toEqual([
        '-',
        1,
        2,
        3,
        '-',
        '-',
        6,
        '-',
      ]);

      const compute = vi.fn(async () => ({ n: 1 }));
      const results = await Promise.all(
        Array.from({ length: 20 }, () => another().remember('once', compute)),
      );
      expect([compute.mock.calls.length, new Set(results).size, results[19]]).toEqual([1, 20, { n: 1 }]);

      const double = vi.fn((n) => n * 2n);
      const wrapped = () => new FunctionCache(options).wrap('double', double);
      expect([await wrapped()(2n), await wrapped()(2n), double.mock.calls.length]).toEqual([4n, 4n, 1]);
      const output = new OutputCache(options);
      await output.fragment('menu', () => html`<b>${'<'}</b>`);
      expect(String(html`${await output.fragment('menu', () => 'missed')}`)).toBe('<b>&lt;</b>');
    });
  });
}

test.each(DATABASES)(
  'on $name the cache joins a transaction, and outlives a dropped table',
  async ({ create }) => {
    // The sources, as no entry of the package gives the shared database by itself.
    const { Cache } = await import('../../../src/web/cache/index.ts');
    const { sharedDatabase } = await import('../../../src/core/database/shared.ts');
    const { parseDatabaseUrl } = await import('../../../src/core/database/target.ts');
    const { url, exec } = await create();
    const database = sharedDatabase(parseDatabaseUrl(url, '.', 'The URL'));
    const cache = new Cache('database', { db: 'main', config: configWith({ dbi: { main: { url } } }) });
    const failing = database.transaction(async () => {
      await cache.set('a', 1);
      throw new Error(`rolled back ${await cache.get('a')}`);
    });
    await expect(failing).rejects.toThrow('rolled back 1');
    expect(await cache.has('a')).toBe(false);

    const memory = new Cache({ config: configWith(), prefix: url });
    await database.transaction(() => memory.remember('kept', () => 1));
    await database.transaction(() => memory.remember('undone', () => 1), { rollback: true });
    expect([await memory.has('kept'), await memory.has('undone')]).toEqual([true, false]);

    let begin;
    const begun = new Promise((resolve) => {
      begin = resolve;
    });
    const outside = begun.then(() => cache.remember('b', () => until(() => inside.isDone)));
    const inside = database.transaction(async () => {
      begin();
      await new Promise(setImmediate);
      return cache.remember('b', () => 'inside');
    });
    expect(await inside).toBe('inside');
    inside.isDone = true;
    await outside;

    await cache.get('b');
    await exec('DROP TABLE _hz_cache');
    await cache.set('c', 3);
    expect(await cache.get('c')).toBe(3);
  },
);

test('memory is bounded, and the least recently used go first', async () => {
  const cache = new Cache({ config: configWith(), maxBytes: 35_000 });
  for (const key of 'abc') await cache.set(key, 'x'.repeat(10_000));
  await cache.get('a');
  await cache.set('d', 'x'.repeat(10_000));
  expect(await Promise.all([...'abcd'].map((key) => cache.has(key)))).toEqual([true, false, true, true]);
  await expect(cache.set('a', 'x'.repeat(40_000))).rejects.toThrow('does not fit');
  expect(await cache.has('a')).toBe(false);
});

test('a damaged or newer file is a miss that is reported, and strangers in the folder stay', async () => {
  const { root: dir, read } = project({ 'notes.txt': 'mine' });
  const errors = [];
  const cache = new Cache('file', { config: configWith(), dir, onError: (error) => errors.push(error.code) });
  await cache.set('a', 'value');
  const path = join(dir, filesIn(dir)[0]);
  const whole = readFileSync(path);
  expect(whole.subarray(0, 4).toString()).toBe('hzc\x01');
  for (const bytes of [
    whole.subarray(0, 5),
    Buffer.from(whole).fill('V', whole.length - 1),
    Buffer.from(whole).fill(2, 3, 4),
  ]) {
    writeFileSync(path, bytes);
    expect(await cache.has('a')).toBe(false);
  }
  expect(errors).toEqual(['bad_cache_entry', 'bad_cache_entry', 'newer_format']);
  await cache.clear();
  expect([filesIn(dir), read('notes.txt')]).toEqual([[], 'mine']);
});

test('a failure that an adapter only emits is still a failure', async () => {
  let emit;
  const fail = async () => void emit(new Error('down'));
  const store = {
    on: (_event, listener) => {
      emit = listener;
    },
    get: fail,
    set: fail,
    delete: fail,
  };
  await expect(new Cache(store, { config: configWith() }).set('a', 1)).rejects.toThrow('down');
});

test.skipIf(lacksRedis)(
  'while Redis is down, set fails and remember computes; then it recovers',
  async () => {
    const server = await startRedis({ appendonly: 'no' });
    onTestFinished(() => server.stop());
    const onError = vi.fn();
    const cache = new Cache(server.url, { config: configWith(), onError });
    await cache.set('a', 1);
    await server.halt();
    await expect(cache.set('a', 2)).rejects.toThrow(`The cache in ${server.url} failed`);
    await expect(cache.clear()).rejects.toThrow('failed');
    expect([await cache.remember('a', () => 3), onError.mock.calls.length]).toEqual([3, 2]);
    await server.start();
    await cache.set('a', 4);
    expect(await cache.get('a')).toBe(4);

    // The command ends by itself, although it never closes its connection.
    expect(await project().json('cache', 'clear', '--store', server.url)).toMatchObject({ removed: 1 });
    expect(await cache.has('a')).toBe(false);
  },
);
