import { HzError, UsageError } from '../../errors.ts';
import { describeType } from '../../expression/values.ts';
import { isRecord } from '../../values.ts';
import { Descent } from '../nesting.ts';
import type { Keys } from '../paths.ts';
import { MapReader } from '../tracked/reader.ts';

/** Each collection's entries, for the modules that it is built from. Nothing writes to them here. */
export const collections = new WeakMap<object, ReadonlyMap<unknown, unknown>>();

export function contentsOf(value: unknown): ReadonlyMap<unknown, unknown> | undefined {
  return collections.get(value as object);
}

function resultOf(source: object, method: string): unknown {
  const convert: unknown = Reflect.get(source, method);
  return typeof convert === 'function' ? convert.call(source) : undefined;
}

/** The keys and values of anything that is like a collection. */
export function entriesIn(source: unknown): [key: unknown, value: unknown][] | undefined {
  if (typeof source !== 'object' || source === null || source instanceof Promise) return undefined;
  if (source instanceof MapReader) return entriesIn(source.toObject());
  const keyed = source instanceof Map || source instanceof URLSearchParams || source instanceof Headers;
  const contents = keyed ? source : contentsOf(source);
  if (contents) return [...contents];
  if (Symbol.iterator in source) return [...Array.from(source as Iterable<unknown>).entries()];
  const converted = resultOf(source, 'toArray') ?? resultOf(source, 'toJSON') ?? source;
  if (Array.isArray(converted)) return [...converted.entries()];
  return typeof converted === 'object' ? Object.entries(converted) : undefined;
}

export function requireEntries(source: unknown): [key: unknown, value: unknown][] {
  const entries = entriesIn(source);
  if (entries) return entries;
  const given = source instanceof Promise ? 'a promise' : describeType(source);
  throw new UsageError(
    'bad_collection',
    `Expected a collection, an iterable or an object, but got ${given}.`,
  );
}

export function describeKey(key: unknown): string {
  if (typeof key === 'string') return JSON.stringify(key.slice(0, 100));
  return Object(key) === key
    ? `that is ${typeof key === 'function' ? 'a function' : 'an object'}`
    : String(key);
}

/** Refuses keys that would be mangled, or fall together, as the names of properties. */
export function toRecord<Value>(entries: Iterable<readonly [unknown, Value]>): Record<string, Value> {
  const named = new Map<string, Value>();
  for (const [key, value] of entries) {
    const isName = ['string', 'number', 'bigint', 'boolean'].includes(typeof key);
    if (!isName || named.has(String(key))) {
      throw new HzError('bad_key', `The key ${describeKey(key)} has no name of its own as a property.`, {
        hint: 'Use rekey(), toArray() or entries().',
      });
    }
    named.set(String(key), value);
  }
  return Object.fromEntries(named);
}

/** Turns each collection within `value` into an array if its keys count from 0, else into an object. */
export function toJsonValue(value: unknown, keys: Keys = [], descent = new Descent()): unknown {
  if (!contentsOf(value) && !Array.isArray(value) && !isRecord(value)) return value;
  return descent.into(value, keys, () => {
    const given = isRecord(value) ? Object.entries(value) : requireEntries(value);
    const isList = !isRecord(value) && given.every(([key], index) => key === index);
    const named = Object.entries(isList ? given.map(([, item]) => item) : toRecord(given));
    const entries = named.map(([key, item]) => [key, toJsonValue(item, [...keys, key], descent)] as const);
    return isList ? entries.map(([, item]) => item) : Object.fromEntries(entries);
  });
}
