import type { LiveColumn } from '../../core/database/columns.ts';
import type { DialectName } from '../../core/database/tokens.ts';
import { UsageError } from '../../core/errors.ts';
import { isRecord } from '../../core/values.ts';

const MILLISECONDS_PER_DAY = 86_400_000;
const JULIAN_DAY_OF_EPOCH = 2_440_587.5;

export const isInteger = ({ type }: LiveColumn) => /^(big|small|tiny|medium)?int(eger|\d)?\b/.test(type);
export const isBoolean = ({ type }: LiveColumn) => type.startsWith('bool');

/** Whether the column's default writes times as SQLite does, with a space, which sort apart from those with a T. */
export function hasSqliteTimes({ fallback }: LiveColumn): boolean {
  return /^(current_timestamp|datetime\s*\()/i.test(fallback ?? '');
}

/** A time as a column without a type for times holds it, judging by its declaration and its default. */
function storedTime(time: Date, column: LiveColumn, isSpaced: boolean): string | number {
  const fallback = column.fallback ?? '';
  if (/^julianday/i.test(fallback)) return time.getTime() / MILLISECONDS_PER_DAY + JULIAN_DAY_OF_EPOCH;
  if (isInteger(column) || /^[-\d]|unixepoch|'%s'/i.test(fallback)) {
    return /\b1000\b/.test(fallback) ? time.getTime() : Math.floor(time.getTime() / 1000);
  }
  const text = time.toISOString();
  if (column.type === 'date') return text.slice(0, 10);
  return isSpaced ? text.replace('T', ' ').replace(/(\.000)?Z$/, '') : text;
}

/** The other way round, for a column that holds its times as numbers. */
export function timeOfNumber(stored: number, { fallback }: LiveColumn): Date {
  if (/^julianday/i.test(fallback ?? ''))
    return new Date(Math.round((stored - JULIAN_DAY_OF_EPOCH) * MILLISECONDS_PER_DAY));
  return new Date(/\b1000\b/.test(fallback ?? '') ? stored : stored * 1000);
}

/** The literal of a point or a circle, which pg reads as an object but cannot write from one. */
export function shapeLiteral({ x, y, radius }: Record<string, unknown>): string {
  return radius === undefined ? `(${x},${y})` : `<(${x},${y}),${radius}>`;
}

const isPlainValue = (value: unknown) =>
  typeof value !== 'object' || value === null || ArrayBuffer.isView(value);
const describeInstance = (value: unknown) => `an instance of ${Object(value).constructor?.name || 'a class'}`;

/** An object whose state is not in its properties, such as a Map or a URL. */
function isOpaque(value: unknown): boolean {
  if (isPlainValue(value) || isRecord(value) || Array.isArray(value)) return false;
  return Object.keys(Object(value)).length === 0 && !('toPostgres' in Object(value));
}

/** JSON has no NaN, and a number of 16 to 21 digits is most likely an id that parsing has rounded. */
export function isLostInJson(value: unknown): boolean {
  if (typeof value !== 'number') return false;
  return !Number.isFinite(value) || (Math.abs(value) > Number.MAX_SAFE_INTEGER && Math.abs(value) < 1e21);
}

/** Refuses what JSON would turn into something else. */
function jsonFor(value: unknown, column: LiveColumn): string {
  return JSON.stringify(value, function (this: Record<string, unknown>, key, item: unknown) {
    if (item === null && this[key] instanceof Date) throw wrongValue(column, 'an invalid date');
    if (typeof item === 'bigint') throw wrongValue(column, 'a bigint in JSON');
    if (isLostInJson(item)) throw wrongValue(column, `${item} in JSON, where it is not exact. Use a string`);
    if (isOpaque(item)) throw wrongValue(column, `${describeInstance(item)} in JSON`);
    return item;
  });
}

function forPostgres(value: unknown, column: LiveColumn, type = column.type): unknown {
  if (value === null) return null;
  // pg would send a list as a PostgreSQL array, and a string as if it were JSON already.
  if (type === 'json' || type === 'jsonb') return jsonFor(value, column);
  if (Array.isArray(value)) {
    if (!type.startsWith('_')) throw wrongValue(column, 'a list');
    const isJson = type.startsWith('_json');
    return value.map((item) =>
      forPostgres(item, column, Array.isArray(item) && !isJson ? type : type.slice(1)),
    );
  }
  if (value instanceof Date)
    return /^(timestamp|date$)/.test(type) ? value : storedTime(value, column, false);
  if (isPlainValue(value) || 'toPostgres' in Object(value)) return value;
  if (!isRecord(value)) throw wrongValue(column, describeInstance(value));
  if (type === 'point' || type === 'circle') return shapeLiteral(value);
  throw wrongValue(column, 'an object');
}

function wrongValue({ name }: LiveColumn, what: string): UsageError {
  return new UsageError('bad_value', `The column ${name} cannot hold ${what}.`);
}

/** What the driver must be given for the column to hold `value`, so that what was read can be written back. */
export function encode(value: unknown, column: LiveColumn, dialect: DialectName, isSpaced: boolean): unknown {
  if (value instanceof Date && Number.isNaN(value.getTime())) throw wrongValue(column, 'an invalid date');
  if (value instanceof Promise) throw wrongValue(column, 'a promise. Await it first');
  if (typeof value === 'function' || typeof value === 'symbol') throw wrongValue(column, `a ${typeof value}`);
  if (typeof value === 'number' && isInteger(column) && Math.abs(value) > Number.MAX_SAFE_INTEGER) {
    throw wrongValue(column, `${value}, which may have been rounded. Pass a bigint`);
  }
  if (dialect === 'postgres') return forPostgres(value, column);
  if (value instanceof Date) return encode(storedTime(value, column, isSpaced), column, dialect, isSpaced);
  // The driver binds every number as a float, which a column of text would hold as `5.0`.
  if (Number.isSafeInteger(value)) return BigInt(value as number);
  if (isPlainValue(value)) return value;
  if (/^json|\]$/.test(column.type)) return jsonFor(value, column);
  throw wrongValue(
    column,
    Array.isArray(value) || isRecord(value) ? 'a list or an object' : describeInstance(value),
  );
}

/** A copy that later changes inside a date, a buffer, a list or JSON do not reach. */
export function copyOf(value: unknown): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (value instanceof Date) return new Date(value);
  if (Buffer.isBuffer(value)) return Buffer.from(value);
  if (ArrayBuffer.isView(value)) return structuredClone(value);
  if (Array.isArray(value)) return value.map(copyOf);
  if (isOpaque(value)) return value;
  const fields = Object.entries(value).map(([name, item]) => [name, copyOf(item)]);
  return Object.setPrototypeOf(Object.fromEntries(fields), Object.getPrototypeOf(value));
}
