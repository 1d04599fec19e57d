import { characterCount, charactersOf, Markup, plainText, type Text } from './markup.ts';
import { isNumber } from './numbers.ts';
import { ExpressionError } from './tree.ts';
import { describeType, isArray, isNull, isText, toCount, toInteger } from './values.ts';

export type Key = string | number;
export type Entry = readonly [key: unknown, value: unknown];

/** An array with keys, made by an expression. Unlike an object, it keeps numeric keys in their order. */
export class Table extends Map<Key, unknown> {
  /** The keys that were written as markup, to be printed as such. */
  readonly writtenKeys = new Map<Key, Markup>();
  #nextIndex = 0;

  /** Without a key, adds to the end. */
  put(key: unknown, value: unknown): this {
    const normal = key === undefined ? this.#nextIndex : toKey(key);
    if (typeof normal === 'number' && normal >= this.#nextIndex) this.#nextIndex = normal + 1;
    if (key instanceof Markup) this.writtenKeys.set(normal, key);
    return this.set(normal, value);
  }
}

/** As in PHP, "7", 7.5 and 7 are the same key. */
export function toKey(value: unknown): Key {
  if (typeof value === 'string') {
    return value.charCodeAt(0) <= 0x39 && /^(?:0|-?[1-9]\d{0,14})$/.test(value) ? Number(value) : value;
  }
  if (value instanceof Markup) return toKey(value.text);
  if (isNull(value)) return '';
  if (isNumber(value) || typeof value === 'boolean') return toKey(String(toInteger(value)));
  throw new ExpressionError(`${describeType(value)} cannot be a key.`);
}

/** Null passes for an empty array, so that `count(@undefined)` does not fail in production. */
export function requireArray(value: unknown): object {
  if (isArray(value)) return value;
  if (isNull(value)) return [];
  throw new ExpressionError(`expected an array, but got ${describeType(value)}.`);
}

export function valuesOf(value: unknown): readonly unknown[] {
  const array = requireArray(value);
  if (Array.isArray(array)) return array;
  if (array instanceof Map) return [...array.values()];
  return Symbol.iterator in array ? [...(array as Iterable<unknown>)] : Object.values(array);
}

/** `values` spares a second pass over an iterator, which would be empty by then. */
export function keysOf(value: unknown, values?: readonly unknown[]): unknown[] {
  const array = requireArray(value);
  if (array instanceof Table) return [...array.keys()].map((key) => array.writtenKeys.get(key) ?? key);
  if (array instanceof Map) return [...array.keys()].map((key) => (isText(key) ? toKey(key) : key));
  return Symbol.iterator in array ? [...(values ?? valuesOf(array)).keys()] : Object.keys(array).map(toKey);
}

export function entriesOf(array: unknown): Entry[] {
  const values = valuesOf(array);
  return keysOf(array, values).map((key, index) => [key, values[index]]);
}

export function tableOf(entries: readonly Entry[]): Table {
  const table = new Table();
  for (const [key, value] of entries) table.put(key, value);
  return table;
}

/** A list if the keys are 0, 1, 2…, else a table. An entry without a key goes to the end. */
export function fromEntries(entries: readonly Entry[]): unknown[] | Table {
  const isList = entries.every(([key], index) => key === undefined || key === index);
  return isList ? entries.map(([, value]) => value) : tableOf(entries);
}

/** Like `fromEntries`, but numeric keys are counted anew. */
export function renumbered(entries: readonly Entry[]): unknown[] | Table {
  return fromEntries(entries.map(([key, value]) => [typeof key === 'number' ? undefined : key, value]));
}

/** The only way into a value: own properties and entries, never a prototype. Undefined if there is none. */
export function member(container: unknown, key: unknown): unknown {
  if (typeof container === 'string') return characterAt(container, key);
  if (typeof container !== 'object' || container === null) return undefined;
  if (Array.isArray(container)) {
    const index = Number.isInteger(key) ? key : toKey(key);
    return typeof index === 'number' && index >= 0 && index < container.length
      ? (container[index] ?? null)
      : undefined;
  }
  if (container instanceof Map) {
    const normal = toKey(key);
    const found = container.has(normal) ? normal : String(normal);
    return container.has(found) ? (container.get(found) ?? null) : undefined;
  }
  if (container instanceof Markup) return characterAt(container, key);
  if (isNumber(container)) return undefined;
  const name = typeof key === 'string' ? key : toKey(key);
  return Object.hasOwn(container, name) ? ((container as Record<Key, unknown>)[name] ?? null) : undefined;
}

function characterAt(text: Text, key: unknown): Text | undefined {
  if (isText(key) && typeof toKey(plainText(key)) !== 'number') return undefined;
  const isSimple = typeof text === 'string' && characterCount(text) === text.length;
  return (isSimple ? text : charactersOf(text)).at(toCount(key));
}

/**
 * `container` with `value` at the path `keys`, or without that item if `value` is undefined. Arrays are values,
 * so the caller's data never changes: each is copied first, unless it is in `owned`, the copies that nothing
 * else refers to yet. That keeps `@list[] = …` in a loop linear.
 */
export function withMember(
  container: unknown,
  keys: readonly unknown[],
  value: unknown,
  owned: Set<unknown>,
): unknown {
  if (keys.length === 0) return value;
  const [key, ...rest] = keys;
  const current = requireArray(container);
  const item = withMember(key === undefined ? undefined : member(current, key), rest, value, owned);
  const index = key === undefined ? undefined : toKey(key);

  if (Array.isArray(current) && item !== undefined) {
    const place = index ?? current.length;
    if (typeof place === 'number' && place >= 0 && place <= current.length) {
      const list = owned.has(current) ? current : [...current];
      list[place] = item;
      owned.add(list);
      return list;
    }
  }
  const table = current instanceof Table && owned.has(current) ? current : tableOf(entriesOf(current));
  if (item !== undefined) table.put(key, item);
  else if (index !== undefined) table.delete(index);
  owned.add(table);
  return table;
}
