import { HzError } from '../../../core/errors.ts';
import { isRecord } from '../../../core/values.ts';
import type { Column } from '../catalog/relation.ts';

/** A number that a JavaScript number would round or respell, as it was written. */
export class Digits {
  readonly text: string;

  constructor(text: string) {
    this.text = text;
  }

  toString(): string {
    return this.text;
  }
}

/** JSON that is text already, from a CSV cell or a lookup. */
export class JsonText {
  readonly text: string;

  constructor(text: string) {
    this.text = text;
  }
}

export type Value = null | boolean | number | string | Digits | JsonText | Value[] | { [key: string]: Value };
export type Fields = Record<string, Value>;

export const JSON_NUMBER = /^-?(0|[1-9]\d*)(\.\d+)?([eE][-+]?\d+)?$/;
const DECIMAL = /^[-+]?(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([-+]?\d+))?$/i;

export function exactNumber(source: string): number | Digits {
  const value = Number(source);
  return String(value) === source ? value : new Digits(source);
}

export function isNumber(value: Value): value is number | Digits {
  return typeof value === 'number' || value instanceof Digits;
}

export function toJson(value: Value): string {
  if (typeof value !== 'object' || value === null) return JSON.stringify(value);
  if (value instanceof Digits || value instanceof JsonText) return value.text;
  if (Array.isArray(value)) return `[${value.map(toJson).join(',')}]`;
  return `{${Object.entries(value)
    .map(([key, item]) => `${JSON.stringify(key)}:${toJson(item)}`)
    .join(',')}}`;
}

export function toText(value: Value): string {
  return typeof value === 'string' ? value : toJson(value);
}

/** Applies `change` to every string in a value, at any depth. */
export function mapStrings(value: Value, change: (text: string) => Value): Value {
  if (typeof value === 'string') return change(value);
  if (Array.isArray(value)) return value.map((item) => mapStrings(item, change));
  if (!isRecord(value)) return value;
  return Object.fromEntries(
    Object.entries(value as Fields).map(([key, item]) => [key, mapStrings(item, change)]),
  );
}

/** A decimal's significant digits, and how many of them follow the point. Undefined for other text. */
export function significance(text: string): { digits: string; places: number } | undefined {
  const match = DECIMAL.exec(text);
  if (!match) return undefined;
  const [, whole = '', fraction = '', exponent = '0'] = match;
  const all = (whole + fraction).replace(/^0+/, '');
  let end = all.length;
  while (all[end - 1] === '0') end--;
  const places = end === 0 ? 0 : fraction.length - Number(exponent) - (all.length - end);
  return { digits: all.slice(0, end), places };
}

/** A fault in the data. Whoever knows the stage and the row puts them in front. */
export class DataError extends HzError {
  constructor(problem: string) {
    super('bad_data', problem);
  }
}

export function badValue(column: Column, value: Value, problem: string): DataError {
  return new DataError(`${column.name}: ${toJson(value).slice(0, 80)} ${problem}.`);
}

/** What a CSV cell means in its column. */
export function fromCell(column: Column, value: Value): Value {
  if (typeof value !== 'string') return value;
  const { family } = column.type;
  if (family !== 'json' && !(family === 'array' && /^\s*\[(?!-?\d+:)/.test(value))) return value;
  try {
    JSON.parse(value);
  } catch {
    throw badValue(column, value, 'is not JSON');
  }
  return new JsonText(value);
}

export function refuseAmbiguousDate(column: Column, value: Value): void {
  if (typeof value === 'string' && /^\s*\d\d?([./-])\d\d?\1\d/.test(value))
    throw badValue(column, value, 'could have its day or its month first. Write dates as YYYY-MM-DD');
}
