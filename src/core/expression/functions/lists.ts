import {
  type Entry,
  entriesOf,
  fromEntries,
  keysOf,
  member,
  renumbered,
  requireArray,
  toKey,
  valuesOf,
} from '../arrays.ts';
import type { Callable } from '../boundary.ts';
import { identical, looselyEqual } from '../compare.ts';
import { plainText } from '../markup.ts';
import { float, isInteger, parseNumber } from '../numbers.ts';
import { add, multiply } from '../operators.ts';
import { ExpressionError } from '../tree.ts';
import {
  checkLength,
  isArray,
  isNull,
  isText,
  sizeOf,
  toBoolean,
  toCount,
  toDouble,
  toNumeric,
  toPlainText,
} from '../values.ts';
import { extent } from './strings.ts';

function range(from: unknown, to: unknown, by: unknown = 1): unknown[] {
  const isLetter = (value: unknown) =>
    isText(value) && plainText(value) !== '' && parseNumber(plainText(value)) === undefined;
  if (isLetter(from) && isLetter(to)) {
    const codes = range(toPlainText(from).codePointAt(0), toPlainText(to).codePointAt(0), by);
    return codes.map((code) => String.fromCodePoint(toCount(code)));
  }
  const [first, last, step] = [toDouble(from), toDouble(to), Math.abs(toDouble(by))];
  if (step === 0) throw new ExpressionError('the step of range() must not be 0.');
  const isWhole = isInteger(toNumeric(from)) && isInteger(toNumeric(to)) && Number.isInteger(step);
  // The margin keeps the last value of range(0, 0.3, 0.1).
  const length = checkLength(Math.floor(Math.abs(last - first) / step + 1e-9) + 1);
  return Array.from({ length }, (_, index) => {
    const value = first + index * (last < first ? -step : step);
    return isWhole ? value : float(value);
  });
}

function count(array: unknown, recursive?: unknown): number {
  const inner = toBoolean(recursive) ? valuesOf(array).filter(isArray) : [];
  return inner.reduce((sum, item) => sum + count(item, true), sizeOf(requireArray(array)));
}

function matching(needle: unknown, strict: unknown): (item: unknown) => boolean {
  const equal = toBoolean(strict) ? identical : looselyEqual;
  return (item) => equal(item, needle);
}

const rebuilt = (entries: Entry[], keepKeys: unknown) =>
  toBoolean(keepKeys) ? fromEntries(entries) : renumbered(entries);
const fill = (length: number, value: unknown) => Array.from({ length: checkLength(length) }, () => value);

function chunk(array: unknown, length: unknown, keepKeys?: unknown): unknown[] {
  const size = toCount(length);
  if (size < 1) throw new ExpressionError('the length must be 1 or more.');
  const entries = entriesOf(array).map(
    ([key, value]): Entry => [toBoolean(keepKeys) ? key : undefined, value],
  );
  return Array.from({ length: Math.ceil(entries.length / size) }, (_, index) =>
    fromEntries(entries.slice(index * size, (index + 1) * size)),
  );
}

function column(rows: unknown, name: unknown, keyName?: unknown): unknown {
  const entries = valuesOf(rows)
    .filter(isArray)
    .map(
      (row): Entry => [
        isNull(keyName) ? undefined : member(row, keyName),
        isNull(name) ? row : member(row, name),
      ],
    );
  return fromEntries(entries.filter(([, value]) => value !== undefined));
}

/** Keeps the entries whose key (`part` 0) or value (1) is in all of the other arrays, or in none. */
function sieve(part: 0 | 1, inAll: boolean): Callable {
  return (array, ...others) => {
    const sets = others.map((other) => new Set(entriesOf(other).map((entry) => toPlainText(entry[part]))));
    return fromEntries(
      entriesOf(array).filter((entry) => sets.every((set) => set.has(toPlainText(entry[part])) === inAll)),
    );
  };
}

function unique(array: unknown): unknown {
  const seen = new Set<string>();
  return fromEntries(entriesOf(array).filter(([, value]) => seen.size < seen.add(toPlainText(value)).size));
}

function countValues(array: unknown): unknown {
  const counts = new Map<unknown, number>();
  for (const key of valuesOf(array).map(toKey)) counts.set(key, (counts.get(key) ?? 0) + 1);
  return fromEntries([...counts]);
}

function combine(keys: unknown, values: unknown): unknown {
  const items = valuesOf(values);
  if (items.length !== count(keys))
    throw new ExpressionError('array_combine() needs as many keys as values.');
  return fromEntries(valuesOf(keys).map((key, index) => [key, items[index]]));
}

// The generated code passes nothing but a callable, or a constant such as null, in a callback's place.
function map(callback: unknown, array: unknown, ...others: unknown[]): unknown {
  const convert = isNull(callback) ? (...row: unknown[]) => row : (callback as Callable);
  if (others.length === 0) return fromEntries(entriesOf(array).map(([key, value]) => [key, convert(value)]));
  const lists = [array, ...others].map(valuesOf);
  const length = Math.max(...lists.map((list) => list.length));
  return Array.from({ length }, (_, index) => convert(...lists.map((list) => list[index] ?? null)));
}

function filter(array: unknown, callback?: unknown, mode: unknown = 0): unknown {
  const test = (callback ?? toBoolean) as Callable;
  const argumentsFor = ([key, value]: Entry) => [[value], [value, key], [key]][toCount(mode)] ?? [];
  return fromEntries(entriesOf(array).filter((entry) => toBoolean(test(...argumentsFor(entry)))));
}

const first: Callable = (array) => (count(array) === 0 ? false : valuesOf(array)[0]);
const hasKey: Callable = (key, array) => member(requireArray(array), key) !== undefined;
const scalars = (array: unknown) =>
  valuesOf(array).flatMap((value) => (isArray(value) ? [] : [toNumeric(value)]));

export const LIST_FUNCTIONS: Record<string, Callable> = {
  count,
  sizeof: count,
  range,
  in_array: (needle, array, strict) => valuesOf(array).some(matching(needle, strict)),
  array_search: (needle, array, strict) =>
    keysOf(array)[valuesOf(array).findIndex(matching(needle, strict))] ?? false,
  array_key_exists: hasKey,
  key_exists: hasKey,
  array_keys(array, needle, strict) {
    const entries = entriesOf(array).filter(
      ([, value]) => needle === undefined || matching(needle, strict)(value),
    );
    return entries.map(([key]) => key);
  },
  array_values: (array) => [...valuesOf(array)],
  array_key_first: (array) => keysOf(array)[0] ?? null,
  array_key_last: (array) => keysOf(array).at(-1) ?? null,
  array_is_list: (array) => keysOf(array).every((key, index) => key === index),
  key: (array) => keysOf(array)[0] ?? null,
  reset: first,
  current: first,
  end: (array) => (count(array) === 0 ? false : valuesOf(array).at(-1)),
  array_slice: (array, offset, length, keepKeys) =>
    rebuilt(entriesOf(array).slice(...extent(count(array), offset, length)), keepKeys),
  array_reverse: (array, keepKeys) => rebuilt(entriesOf(array).reverse(), keepKeys),
  array_merge: (...arrays) => renumbered(arrays.flatMap(entriesOf)),
  array_replace: (...arrays) => fromEntries(arrays.flatMap(entriesOf)),
  array_flip: (array) => fromEntries(entriesOf(array).map(([key, value]) => [value, key])),
  array_fill: (start, length, value) =>
    fromEntries(fill(toCount(length), value).map((item, index) => [toCount(start) + index, item])),
  array_fill_keys: (keys, value) => fromEntries(valuesOf(keys).map((key) => [key, value])),
  array_pad(array, length, value) {
    const padding = entriesOf(fill(Math.abs(toCount(length)) - count(array), value));
    return renumbered(
      toCount(length) < 0 ? [...padding, ...entriesOf(array)] : [...entriesOf(array), ...padding],
    );
  },
  array_combine: combine,
  array_chunk: chunk,
  array_column: column,
  array_unique: unique,
  array_count_values: countValues,
  array_diff: sieve(1, false),
  array_diff_key: sieve(0, false),
  array_intersect: sieve(1, true),
  array_intersect_key: sieve(0, true),
  array_sum: (array) => scalars(array).reduce(add, 0),
  array_product: (array) => scalars(array).reduce(multiply, 1),
  array_map: map,
  array_filter: filter,
  array_reduce: (array, callback, initial = null) =>
    valuesOf(array).reduce((result, item) => (callback as Callable)(result, item), initial),
};
