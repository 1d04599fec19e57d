import { UsageError } from '../../errors.ts';
import { isRecord } from '../../values.ts';
import { toNumber } from '../numeric.ts';
import { type Keys, parsePath, startsWith } from '../paths.ts';
import { Fields, isSame, toPlain, toTree } from './tree.ts';

/** A test of an item, or the values that it must have at some paths. A function there tests the value. */
export type Criteria<Item = unknown> =
  | ((item: Item, key: string) => unknown)
  | (Item extends object
      ? { readonly [Key in keyof Item]?: Item[Key] | ((value: Item[Key]) => unknown) }
      : never)
  | { readonly [path: `${string}.${string}`]: unknown }
  | (unknown extends Item ? Readonly<Record<string, unknown>> : never);

export interface SumOptions {
  /** Only the values at these paths. */
  fields?: string | readonly string[];
  /** Also the values in deeper levels. */
  recursive?: boolean;
}

function hasKeys(value: unknown): value is Record<string, unknown> {
  return isRecord(value) || Array.isArray(value);
}

function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null;
}

/** What is at `keys` in a plain value, a view or a tree. */
export function valueAt(value: unknown, keys: Keys): unknown {
  return keys.reduce(ownValue, value);
}

function ownValue(level: unknown, key: string): unknown {
  if (level instanceof Fields) return level.get(key);
  return isObject(level) && Object.prototype.propertyIsEnumerable.call(level, key) ? level[key] : undefined;
}

/** A test for being equal to `wanted`, by content. */
export function equalTo(wanted: unknown): (value: unknown) => boolean {
  const tree = toTree(wanted, []);
  return (value) => hasKeys(value) === hasKeys(wanted) && isSame(toTree(value, []), tree);
}

export function matcherFor(criteria: unknown): (item: unknown, key: string) => unknown {
  if (typeof criteria === 'function') return criteria as (item: unknown, key: string) => unknown;
  if (!isRecord(criteria)) throw new UsageError('bad_criteria', 'Criteria must be an object or a function.');
  const tests = Object.entries(criteria).map(([path, wanted]) => {
    const keys = parsePath(path);
    const passes = typeof wanted === 'function' ? wanted : equalTo(wanted);
    return (item: unknown) => passes(toPlain(valueAt(item, keys)));
  });
  return (item) => isObject(item) && tests.every((test) => test(item));
}

/** The total of the numbers in a row that are at one of the `fields`, or of all if there are no fields. */
export function sumOf(row: unknown, fields: readonly Keys[], recursive: boolean, above: Keys = []): number {
  if (!isObject(row)) return fields.length === 0 ? (toNumber(row) ?? 0) : 0;
  let total = 0;
  for (const [key, value] of Object.entries(row)) {
    const keys = [...above, key];
    const endsAt = (field: Keys) =>
      (recursive || keys.length === field.length) && startsWith(keys.slice(-field.length), field);
    const leadsTo = (field: Keys) => field.length > keys.length && startsWith(field, keys);
    if (!hasKeys(value)) total += fields.length === 0 || fields.some(endsAt) ? (toNumber(value) ?? 0) : 0;
    else if (recursive || fields.some(leadsTo)) total += sumOf(value, fields, recursive, keys);
  }
  return total;
}
