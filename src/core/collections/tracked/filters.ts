import { UsageError } from '../../errors.ts';
import { isRecord, toList } from '../../values.ts';
import { type Keys, parsePath, startsWith } from '../paths.ts';
import { checked } from './options.ts';
import { Fields } from './tree.ts';

interface NamedTypes {
  string: string;
  number: number;
  bigint: bigint;
  boolean: boolean;
  array: unknown[];
  /** A plain object. */
  object: Record<string, unknown>;
}

const TYPE_NAMES = ['string', 'number', 'bigint', 'boolean', 'array', 'object'];

export type FilterType = keyof NamedTypes | (abstract new (...args: never[]) => unknown);

type ValueOfType<Type> = Type extends keyof NamedTypes
  ? NamedTypes[Type]
  : Type extends { prototype: infer Instance }
    ? Instance
    : never;

/** Returns the value to store, or to hand out. */
export type FilterCallback<Type extends FilterType = never> = (
  value: [Type] extends [never] ? unknown : ValueOfType<Type>,
  key: string,
) => unknown;

export interface FilterOptions<Type extends FilterType = FilterType> {
  /** Only the values at these paths. */
  field?: string | readonly string[];
  /** Only the values of these types. */
  type?: Type | readonly Type[];
  /** At any depth. */
  recursive?: boolean;
}

export type FilterDefinition = FilterOptions & { callback: FilterCallback };

export interface Filters {
  in?: readonly FilterDefinition[];
  out?: readonly FilterDefinition[];
}

export interface Filter {
  readonly callback: FilterCallback;
  /** The level that it was added to. */
  readonly base: Keys;
  readonly fields: readonly Keys[] | undefined;
  readonly types: readonly FilterType[] | undefined;
  readonly recursive: boolean;
}

export function createFilter(base: Keys, callback: unknown, options: FilterOptions): Filter {
  const fail = (problem: string) => new UsageError('bad_filter', `A filter ${problem}.`);
  if (typeof callback !== 'function') throw fail('must be a function');
  const { field, type, recursive = false } = checked(options, 'field', 'type', 'recursive');
  const types = type === undefined ? undefined : toList(type);
  if (types?.some((each) => typeof each !== 'function' && !TYPE_NAMES.includes(each))) {
    throw fail(`takes as its type a class, or one of ${TYPE_NAMES.join(', ')}`);
  }
  const fields = field === undefined ? undefined : toList(field).map(parsePath);
  return { callback: callback as FilterCallback, base, fields, types, recursive };
}

/** `value` may be plain, or a node of a tree. */
function isOfType(value: unknown, type: FilterType): boolean {
  if (type === 'array') return Array.isArray(value);
  if (type === 'object') return isRecord(value) || value instanceof Fields;
  if (typeof type === 'string') return typeof value === type;
  if (value === null || value === undefined) return false;
  // Boxing lets String and Number stand for strings and numbers.
  return (value instanceof Fields ? {} : Object(value)) instanceof type;
}

export function appliesTo({ base, fields, types, recursive }: Filter, value: unknown, keys: Keys): boolean {
  const depth = keys.length - base.length;
  if (depth < 1 || !startsWith(keys, base)) return false;
  const isReached = (length: number) => (recursive ? depth >= length : depth === length);
  const isAt = (field: Keys) => isReached(field.length) && startsWith(keys.slice(-field.length), field);
  if (!(fields ? fields.some(isAt) : isReached(1))) return false;
  return types?.some((type) => isOfType(value, type)) ?? true;
}

/** Runs the filters on a plain value that stands at `keys`: inner values first, each filter in the order added. */
export function runFilters(filters: readonly Filter[], plain: unknown, keys: Keys): unknown {
  if (filters.length === 0) return plain;
  return runOwnFilters(filters, runInnerFilters(filters, plain, keys), keys);
}

export function runInnerFilters(filters: readonly Filter[], plain: unknown, keys: Keys): unknown {
  const inner = (child: unknown, key: string | number) => runFilters(filters, child, [...keys, String(key)]);
  if (Array.isArray(plain)) return plain.map(inner);
  if (!isRecord(plain)) return plain;
  return Object.fromEntries(Object.entries(plain).map(([key, child]) => [key, inner(child, key)]));
}

export function runOwnFilters(filters: readonly Filter[], plain: unknown, keys: Keys): unknown {
  let value = plain;
  for (const filter of filters) {
    if (appliesTo(filter, value, keys)) value = filter.callback(value, keys.at(-1) as string);
  }
  return value;
}
