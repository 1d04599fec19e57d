import { MAX_JSON_DEPTH, parseJson } from '../../json.ts';
import { entriesOf, tableOf } from '../arrays.ts';
import type { Callable } from '../boundary.ts';
import { Markup, plainText } from '../markup.ts';
import { doubleOf, formatNumber, isNumber, parseNumber, WholeFloat } from '../numbers.ts';
import { ExpressionError } from '../tree.ts';
import { isArray, isText, toCount, toPlainText } from '../values.ts';

const FLAG = {
  forceObject: 16,
  numericCheck: 32,
  slashes: 64,
  pretty: 128,
  unicode: 256,
  zeroFraction: 1024,
};
const HEX_FLAGS: Readonly<Record<string, number>> = { '<': 1, '>': 1, '&': 2, "'": 4, '\\"': 8 };

export function unicodeEscape(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}`;
}

function encodeString(text: string, flags: number): string {
  return JSON.stringify(text).replace(/\\.|[/<>&'\u0080-\uffff]/g, (found) => {
    if (found === '/') return flags & FLAG.slashes ? found : '\\/';
    if (found < '\u0080') return flags & (HEX_FLAGS[found] ?? 0) ? unicodeEscape(found.slice(-1)) : found;
    const endsLine = found === '\u2028' || found === '\u2029';
    return flags & FLAG.unicode && !endsLine ? found : unicodeEscape(found).toLowerCase();
  });
}

function encode(given: unknown, flags: number, depth: number): string {
  if (depth > MAX_JSON_DEPTH)
    throw new ExpressionError(`the value is nested deeper than ${MAX_JSON_DEPTH} levels, or in itself.`);
  // An object's own toJSON may well be there to leave out a password.
  const value =
    given instanceof Object && 'toJSON' in given && typeof given.toJSON === 'function'
      ? given.toJSON()
      : given;
  if (isText(value)) {
    const number = flags & FLAG.numericCheck ? parseNumber(plainText(value)) : undefined;
    return number === undefined ? encodeString(plainText(value), flags) : encode(number, flags, depth);
  }
  if (isNumber(value) && Number.isFinite(doubleOf(value))) {
    const digits = formatNumber(value, 'exact').toLowerCase();
    return value instanceof WholeFloat && flags & FLAG.zeroFraction && !digits.includes('.')
      ? `${digits}.0`
      : digits;
  }
  if (!isArray(value)) return typeof value === 'boolean' ? String(value) : 'null';

  const entries = entriesOf(value);
  const isList =
    !(flags & FLAG.forceObject) && Symbol.iterator in value && entries.every(([key], index) => key === index);
  const pretty = flags & FLAG.pretty && entries.length > 0;
  const newLine = (level: number) => (pretty ? `\n${'    '.repeat(level)}` : '');
  const items = entries.map(([key, item]) => {
    const label = isList ? '' : `${encodeString(toPlainText(key), flags)}:${pretty ? ' ' : ''}`;
    return newLine(depth + 1) + label + encode(item, flags, depth + 1);
  });
  const inside = items.join(',') + newLine(depth);
  return isList ? `[${inside}]` : `{${inside}}`;
}

/** Reads JSON as PHP does: keys keep their order, 2.0 is a float, and 64-bit integers are exact. */
export function decodeJson(text: string, name: string): unknown {
  return parseJson(text, name, { number: parseNumber, object: tableOf });
}

export const JSON_FUNCTIONS: Record<string, Callable> = {
  json_encode(value, flags = 0) {
    const json = encode(value, toCount(flags), 0);
    return new Markup(json, 'j'.repeat(json.length));
  },
  json_decode(text) {
    try {
      return decodeJson(toPlainText(text), 'JSON') ?? null;
    } catch {
      return null;
    }
  },
};
