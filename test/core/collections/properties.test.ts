import { isDeepStrictEqual } from 'node:util';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Collection, TrackedMap } from '../../../src/core/collections/index.ts';

const RUNS = { seed: 1, numRuns: 300 };

const name = fc.constantFrom('a', 'b', 'count', '__proto__', 'x.y', '\\', '');
const leaf = fc.constantFrom(0, 1, '1', '', null, false);
const { value, record } = fc.letrec((tie) => ({
  value: fc.oneof({ maxDepth: 3 }, leaf, fc.array(tie('value'), { maxLength: 3 }), tie('record')),
  record: fc.array(fc.tuple(name, tie('value')), { maxLength: 3 }).map(Object.fromEntries),
}));

const copy = (plain) => JSON.parse(JSON.stringify(plain));
const isLevel = (plain) => typeof plain === 'object' && plain !== null;
const isObject = (plain) => isLevel(plain) && !Array.isArray(plain);
const put = (level, key, plain) =>
  Object.defineProperty(level, key, {
    value: copy(plain),
    writable: true,
    enumerable: true,
    configurable: true,
  });
const dotted = (keys) => keys.map((key) => key.replace(/[\\.]/g, '\\$&')).join('.');

function levelsIn(level, keys = []) {
  const inner = Object.entries(level).filter(([, child]) => isLevel(child));
  return [{ keys, level }, ...inner.flatMap(([key, child]) => levelsIn(child, [...keys, key]))];
}

function combine(level, given, { adds, replaces, deep }) {
  for (const [key, child] of Object.entries(given)) {
    const has = Object.hasOwn(level, key);
    if (deep && has && isObject(child) && isObject(level[key]))
      combine(level[key], child, { adds, replaces, deep });
    else if (has ? replaces : adds) put(level, key, child);
  }
}

/** Replays changes on the defaults. Removals go last to first, so that a list's indexes hold. */
function replay(defaults, changes) {
  const result = copy(defaults);
  const places = new Map(
    levelsIn(result).map(({ keys, level }) => [keys.length ? `${dotted(keys)}.` : '', level]),
  );
  const removals = changes.filter(({ kind }) => kind === 'removed').reverse();
  for (const { kind, path, from, to } of [...changes.filter(({ kind }) => kind !== 'removed'), ...removals]) {
    const [, above, written] = /^((?:(?:\\.|[^\\.])*\.)*)(.*)$/.exec(path);
    const [level, key] = [places.get(above), written.replace(/\\(.)/g, '$1')];
    expect(Object.hasOwn(level, key)).toBe(kind !== 'new');
    if (kind !== 'new') expect(JSON.stringify(from)).toBe(JSON.stringify(level[key]));
    if (kind !== 'removed') put(level, key, to);
    else if (Array.isArray(level)) level.splice(Number(key), 1);
    else delete level[key];
  }
  return result;
}

const RULES = {
  extend: { adds: true, replaces: true, deep: true },
  update: { replaces: true, deep: true },
  modify: { replaces: true },
  enhance: { adds: true },
};

const step = fc.record({
  place: fc.nat(),
  whole: fc.constantFrom('commit', 'reset', 'cancel', ...Array(12).fill(null)),
  onObject: fc.constantFrom('set', 'assign', 'delete', ...Object.keys(RULES)),
  onList: fc.constantFrom('push', 'unshift', 'pop', 'shift', 'splice', 'reverse'),
  throughView: fc.boolean(),
  index: fc.integer({ min: -4, max: 4 }),
  key: name,
  value,
  record,
});

function changeList(part, level, { onList: method, throughView, index, value }) {
  const args = { push: [value], unshift: [value], splice: [index, 1, value] }[method] ?? [];
  const result = (throughView || !part[method] ? part.data : part)[method](...args);
  const expected = level[method](...copy(args));
  if (['pop', 'shift', 'splice'].includes(method))
    expect(JSON.stringify(result)).toBe(JSON.stringify(expected));
}

function changeObject(part, level, { onObject: method, key, value, record }) {
  if (method in RULES) {
    part[method](record);
    combine(level, record, RULES[method]);
  } else if (method === 'delete') {
    expect(part.delete([key])).toBe(Object.hasOwn(level, key));
    delete level[key];
  } else {
    if (method === 'set') part.set(dotted([key]), value);
    else part.data[key] = value;
    put(level, key, value);
  }
}

test('a tracked map acts as plain values do, and its changes lead from its defaults to its values', () => {
  const property = fc.property(record, fc.array(step, { maxLength: 25, size: 'max' }), (start, steps) => {
    const map = new TrackedMap(start);
    let [values, defaults] = [copy(start), copy(start)];
    for (const next of steps) {
      const levels = levelsIn(values);
      const { keys, level } = levels[next.place % levels.length];
      if (next.whole) map[next.whole]();
      else (Array.isArray(level) ? changeList : changeObject)(map.at(keys), level, next);
      if (next.whole === 'reset') values = copy(defaults);
      else if (next.whole) defaults = next.whole === 'commit' ? copy(values) : {};

      expect([String(map), JSON.stringify(map.data)]).toEqual(Array(2).fill(JSON.stringify(values)));
      expect(map.hasChanges()).toBe(!isDeepStrictEqual(values, defaults));
      expect(isDeepStrictEqual(replay(defaults, map.changes()), values)).toBe(true);
    }
  });
  fc.assert(property, { ...RUNS, numRuns: 150 });
});

test('dot notation and JSON lead back to the same values', () => {
  const property = fc.property(record, (plain) => {
    const map = new TrackedMap(plain);
    expect(String(new TrackedMap().fromDotNotation(map.toDotNotation()))).toBe(JSON.stringify(plain));
    expect(String(new TrackedMap(String(map)))).toBe(JSON.stringify(plain));
  });
  fc.assert(property, RUNS);
});

test('a list’s view sorts as an array does', () => {
  const property = fc.property(fc.array(fc.constantFrom(10, 9, 'a', 'B', null, undefined)), (items) => {
    expect([...new TrackedMap(items).data.sort()]).toEqual(items.toSorted());
  });
  fc.assert(property, RUNS);
});

test('diff and intersect agree with comparing every pair', () => {
  const list = fc.array(value, { maxLength: 8 });
  const property = fc.property(list, list, (own, other) => {
    const shares = {
      loose: ([, item]) => other.some((theirs) => isDeepStrictEqual(item, theirs)),
      strict: ([key, item]) => isDeepStrictEqual(item, other[key]),
    };
    for (const [comparison, isShared] of Object.entries(shares)) {
      const keysOf = (method) => [...new Collection(own)[method](copy(other), comparison).keys()];
      expect(keysOf('intersect')).toEqual([...own.entries()].filter(isShared).map(([key]) => key));
      expect(keysOf('diff')).toEqual([...own.keys()].filter((key) => !isShared([key, own[key]])));
    }
  });
  fc.assert(property, RUNS);
});

test('a collection keeps the order of a Map, and push overwrites nothing', () => {
  const key = fc.constantFrom(0, 1, 5, '1', 'a', null, undefined, Number.NaN, {});
  const steps = fc.array(fc.tuple(fc.constantFrom('set', 'forget', 'push', 'pop'), key), {
    maxLength: 40,
    size: 'max',
  });
  const property = fc.property(steps, (script) => {
    const [collection, model] = [new Collection(), new Map()];
    for (const [count, [method, key]] of script.entries()) {
      if (method === 'pop') {
        const [last, item] = [...model].at(-1) ?? [];
        expect(collection.pop()).toBe(item);
        model.delete(last);
      } else if (method === 'push') {
        const index = [...collection.push(count).keys()].at(-1);
        expect(model.has(index) || model.has(String(index))).toBe(false);
        model.set(index, count);
      } else {
        collection[method](key, count);
        model[method === 'set' ? 'set' : 'delete'](key, count);
      }
    }
    expect([...collection]).toEqual([...model]);
  });
  fc.assert(property, RUNS);
});
