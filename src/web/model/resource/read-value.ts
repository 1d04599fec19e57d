import type { LiveColumn } from '../../../core/database/columns.ts';
import type { DialectName } from '../../../core/database/tokens.ts';
import { isRecord } from '../../../core/values.ts';
import { plural } from '../../../core/words.ts';
import { isLostInJson } from '../values.ts';
import { type Field, refuse } from './fields.ts';
import { isDate, isTime, parseInstant } from './times.ts';

/** Where a value is to go. */
export interface Destination {
  field: Field;
  column: LiveColumn;
  dialect: DialectName;
}

const INTEGER_BITS: Record<string, bigint> = { int2: 16n, int4: 32n };
/** SQLite keeps a decimal as a double. */
const DIGITS_OF_DOUBLE = 15;
const BOOLEANS = new Map([
  ...['true', '1', 'on', 'yes'].map((word) => [word, true] as const),
  ...['false', '0', 'off', 'no'].map((word) => [word, false] as const),
]);

/** Forms send numbers and booleans as text. Anything else gives a text that no pattern takes. */
function textOf(value: unknown): string {
  return typeof value === 'object' ? '' : String(value).trim();
}

function readText(value: unknown): string {
  if (typeof value !== 'string') return refuse('must be text');
  // PostgreSQL refuses NUL, and both databases would replace half of a surrogate pair.
  return value.includes('\0') || /\p{Surrogate}/u.test(value)
    ? refuse('has a character that cannot be stored')
    : value;
}

/** The digits of a number that JSON has already rounded are lost. */
function exactText(value: unknown): string {
  const isRounded = typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER;
  return isRounded ? refuse('is too large for a JSON number, so send it as text') : textOf(value);
}

function readInteger(value: unknown, { column, dialect }: Destination): number | bigint {
  const text = exactText(value);
  if (!/^[+-]?\d{1,30}$/.test(text)) refuse('must be a whole number');
  const bound = 2n ** (((dialect === 'postgres' && INTEGER_BITS[column.type]) || 64n) - 1n);
  const integer = BigInt(text);
  if (integer < -bound || integer >= bound) refuse(`must be from ${-bound} to ${bound - 1n}`);
  return Number.isSafeInteger(Number(integer)) ? Number(integer) : integer;
}

function readDecimal(value: unknown, { field, dialect }: Destination): string | number {
  const text = exactText(value);
  const [, whole = '', fraction = ''] =
    /^[+-]?(?=\.?\d)(\d{0,1000})(?:\.(\d{0,1000}))?$/.exec(text) ?? refuse('must be a number, such as 12.5');
  const [before, after] = [whole.replace(/^0+/, '').length, fraction.replace(/0+$/, '').length];
  const { precision, scale } = field;
  if (scale !== undefined && after > Math.max(scale, 0))
    refuse(`can have ${plural(Math.max(scale, 0), 'decimal')} at most`);
  if (precision !== undefined && before > Math.max(precision - (scale ?? 0), 0)) refuse('is too large');
  if (dialect === 'postgres') return text;
  const digits = (whole + fraction.slice(0, after)).replace(/^0+/, '').length;
  return digits > DIGITS_OF_DOUBLE ? refuse(`can have ${DIGITS_OF_DOUBLE} digits at most`) : Number(text);
}

function readFloat(value: unknown): number {
  const text = textOf(value);
  const isNumber = /^[+-]?[\d.]+(e[+-]?\d+)?$/i.test(text) && Number.isFinite(Number(text));
  return isNumber ? Number(text) : refuse('must be a number');
}

function readDate(value: unknown, { dialect }: Destination): string | Date {
  const text = textOf(value);
  if (!isDate(text)) refuse('must be a date, such as 2030-12-31');
  return dialect === 'postgres' ? text : new Date(text);
}

function readBytes(value: unknown): Buffer {
  const text = readText(value);
  const bytes = Buffer.from(text, 'base64');
  return bytes.toString('base64') === text ? bytes : refuse('must be in base64');
}

function jsonText(value: unknown): string {
  return JSON.stringify(value, (_key, item: unknown) =>
    isLostInJson(item) ? refuse('has a number that is too large for JSON, so send it as text') : item,
  );
}

function readArray(value: unknown, { column, dialect }: Destination): unknown {
  // pg gives the arrays that it cannot parse as their literals.
  if (dialect === 'postgres' && typeof value === 'string' && value.startsWith('{')) return readText(value);
  if (!Array.isArray(value)) return refuse('must be a list');
  if (dialect === 'sqlite' || column.type.startsWith('_json')) return JSON.parse(jsonText(value));
  for (const item of value.flat(Number.POSITIVE_INFINITY)) {
    if (isRecord(item) || item instanceof Blob) refuse('must be a list of plain values');
    if (typeof item === 'string') readText(item);
    else if (/^_(int|numeric)/.test(column.type)) exactText(item);
  }
  return value;
}

const READERS: Record<Field['type'], (value: unknown, destination: Destination) => unknown> = {
  text: readText,
  integer: readInteger,
  decimal: readDecimal,
  float: readFloat,
  date: readDate,
  bytes: readBytes,
  array: readArray,
  uuid: (value) =>
    /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i.exec(textOf(value))?.[0] ?? refuse('must be a UUID'),
  boolean: (value) => BOOLEANS.get(textOf(value).toLowerCase()) ?? refuse('must be true or false'),
  time: (value) => (isTime(textOf(value)) ? textOf(value) : refuse('must be a time, such as 23:59')),
  datetime: (value) => parseInstant(textOf(value)) ?? refuse('must be a time, such as 2030-12-31T23:59:00Z'),
  json(value, { dialect }) {
    if (value instanceof Blob) refuse('must be JSON');
    const text = jsonText(value);
    return dialect === 'postgres' ? value : text;
  },
  other: (value) => (typeof value === 'number' ? value : readText(value)),
};

/** The value for the column, from one that a client sent. Throws a `Problem` if it is not of the field's type. */
export function readValue(value: unknown, destination: Destination): unknown {
  return READERS[destination.field.type](value, destination);
}

/** Throws a `Problem` if a value of the right type breaks the field's other rules. */
export function checkRules(value: unknown, { type, values, minLength, maxLength, min, max }: Field): void {
  if (values && type === 'text' && !values.includes(String(value)))
    refuse(`must be one of ${values.join(', ')}`);
  if (min !== undefined && Number(value) < min) refuse(`must be ${min} or more`);
  if (max !== undefined && Number(value) > max) refuse(`must be ${max} or less`);
  if (typeof value !== 'string' || (minLength ?? maxLength) === undefined) return;
  const { length } = [...value];
  if (minLength !== undefined && length < minLength)
    refuse(`needs ${plural(minLength, 'character')} or more`);
  if (maxLength !== undefined && length > maxLength)
    refuse(`can have ${plural(maxLength, 'character')} at most`);
}
