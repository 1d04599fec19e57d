import { Markup, plainText, type Text } from './markup.ts';
import { doubleOf, formatNumber, isInteger, isNumber, type Numeric, parseNumber } from './numbers.ts';
import { ExpressionError } from './tree.ts';

/** The most items or characters that one function call may make out of a number. */
const MAX_GENERATED_LENGTH = 1_000_000;

export function checkLength(length: number): number {
  if (length <= MAX_GENERATED_LENGTH) return length;
  const limit = MAX_GENERATED_LENGTH.toLocaleString('en-US');
  throw new ExpressionError(`the result would be longer than the limit of ${limit}.`);
}

export function isNull(value: unknown): value is null | undefined {
  return value === null || value === undefined;
}

export function isText(value: unknown): value is Text {
  return typeof value === 'string' || value instanceof Markup;
}

/** What PHP would hold as an array: a list, a Map, a Set, or an object with its own properties. */
export function isArray(value: unknown): value is object {
  if (typeof value !== 'object' || value === null) return false;
  return !(value instanceof Markup || value instanceof Date || isNumber(value));
}

export function sizeOf(array: object): number {
  if (Array.isArray(array)) return array.length;
  return array instanceof Map || array instanceof Set ? array.size : Object.keys(array).length;
}

/** An instance of a class, which unlike an array is never false. */
function isInstance(value: object): boolean {
  if (Array.isArray(value) || value instanceof Map || value instanceof Set) return false;
  const prototype = Object.getPrototypeOf(value);
  return prototype !== null && prototype !== Object.prototype;
}

export function describeType(value: unknown): string {
  if (isNull(value)) return 'null';
  if (isText(value)) return 'a string';
  if (isNumber(value)) return 'a number';
  if (value instanceof Date) return 'a date';
  return isArray(value) ? 'an array' : `a ${typeof value}`;
}

export function toBoolean(value: unknown): boolean {
  if (typeof value === 'boolean') return value;
  if (typeof value === 'number') return value !== 0;
  if (isNull(value)) return false;
  if (isText(value)) return plainText(value) !== '' && plainText(value) !== '0';
  if (isNumber(value)) return doubleOf(value) !== 0;
  return !isArray(value) || isInstance(value) || sizeOf(value) > 0;
}

export function toText(value: unknown): Text {
  if (isText(value)) return value;
  if (isNumber(value)) return formatNumber(value);
  if (isNull(value) || value === false) return '';
  if (value === true) return '1';
  if (value instanceof Date) return value.toISOString();
  if (value instanceof Promise) throw new ExpressionError('a promise cannot be printed. Await it first.');
  if (!isArray(value)) throw new ExpressionError(`${describeType(value)} cannot be printed.`);
  return isInstance(value) && value.toString !== Object.prototype.toString ? String(value) : 'Array';
}

export function toPlainText(value: unknown): string {
  return plainText(toText(value));
}

/** A value as arithmetic sees it. A date is its Unix time. */
export function toNumeric(value: unknown): Numeric {
  if (isNumber(value)) return value;
  if (isText(value)) return parseNumber(plainText(value), true) ?? 0;
  if (isNull(value) || typeof value === 'boolean') return value ? 1 : 0;
  if (value instanceof Date) return Math.floor(value.getTime() / 1000);
  throw new ExpressionError(`${describeType(value)} is not a number.`);
}

export function toDouble(value: unknown): number {
  return doubleOf(toNumeric(value));
}

export function toInteger(value: unknown): number | bigint {
  const numeric = toNumeric(value);
  if (isInteger(numeric)) return numeric;
  const whole = Math.trunc(doubleOf(numeric));
  if (Number.isSafeInteger(whole)) return whole || 0;
  return Number.isFinite(whole) ? BigInt.asIntN(64, BigInt(whole)) : 0;
}

/** A whole number for use as a count or a position. */
export function toCount(value: unknown): number {
  return Number(toInteger(value));
}
