import { entriesOf } from '../arrays.ts';
import type { Callable } from '../boundary.ts';
import { joinText, plainText, type Text, written } from '../markup.ts';
import { formatNumber, isInteger, isNumber, parseNumber } from '../numbers.ts';
import { isArray, isNull, isText, sizeOf, toBoolean, toDouble, toPlainText, toText } from '../values.ts';

function typeOf(value: unknown): string {
  if (isNull(value)) return 'NULL';
  if (isText(value)) return 'string';
  if (isNumber(value)) return isInteger(value) ? 'integer' : 'double';
  if (typeof value === 'boolean') return 'boolean';
  return isArray(value) ? 'array' : 'object';
}

const is =
  (...types: string[]): Callable =>
  (value) =>
    types.includes(typeOf(value));
const consistsOf =
  (pattern: RegExp): Callable =>
  (value) =>
    isText(value) && pattern.test(plainText(value));

const ARROW = written('=>');
const [QUOTE, APOSTROPHE] = [written('"'), written("'")];
const shown = (value: unknown) => (typeof value === 'function' ? 'Closure' : toText(value));

function printed(value: unknown, margin = ''): Text {
  if (!isArray(value)) return shown(value);
  const lines = entriesOf(value).flatMap(([key, item]) => [
    `${margin}    [`,
    toText(key),
    '] ',
    ARROW,
    ' ',
    printed(item, `${margin}        `),
    '\n',
  ]);
  return joinText([`Array\n${margin}(\n`, ...lines, `${margin})\n`]);
}

function dumped(value: unknown, margin = ''): Text {
  if (isText(value))
    return joinText([`${margin}string(${Buffer.byteLength(plainText(value))}) `, QUOTE, value, QUOTE, '\n']);
  if (isNumber(value))
    return `${margin}${isInteger(value) ? 'int' : 'float'}(${formatNumber(value, 'exact')})\n`;
  if (typeof value === 'boolean') return `${margin}bool(${value})\n`;
  if (!isArray(value)) return `${margin}${isNull(value) ? 'NULL' : shown(value)}\n`;
  const lines = entriesOf(value).flatMap(([key, item]) => {
    const label = isText(key) ? [QUOTE, key, QUOTE] : [toText(key)];
    return [`${margin}  [`, ...label, ']', ARROW, '\n', dumped(item, `${margin}  `)];
  });
  return joinText([`${margin}array(${sizeOf(value)}) {\n`, ...lines, `${margin}}\n`]);
}

function exported(value: unknown, margin = ''): Text {
  if (isNull(value)) return 'NULL';
  if (typeof value === 'boolean') return String(value);
  if (isNumber(value))
    return isInteger(value) ? String(value) : formatNumber(value, 'exact').replace(/^-?\d+$/, '$&.0');
  if (!isArray(value))
    return joinText([APOSTROPHE, toPlainText(shown(value)).replace(/['\\]/g, '\\$&'), APOSTROPHE]);
  const inner = `${margin}  `;
  const lines = entriesOf(value).flatMap(([key, item]) => [
    inner,
    exported(key),
    ' ',
    ARROW,
    isArray(item) ? ` \n${inner}` : ' ',
    exported(item, inner),
    ',\n',
  ]);
  return joinText(['array (\n', ...lines, `${margin})`]);
}

export const TYPE_FUNCTIONS: Record<string, Callable> = {
  gettype: typeOf,
  is_null: is('NULL'),
  is_bool: is('boolean'),
  is_int: is('integer'),
  is_integer: is('integer'),
  is_float: is('double'),
  is_string: is('string'),
  is_array: is('array'),
  is_iterable: is('array'),
  is_countable: is('array'),
  is_object: is('object'),
  is_scalar: is('boolean', 'integer', 'double', 'string'),
  is_callable: (value) => typeof value === 'function',
  is_numeric: (value) => isNumber(value) || (isText(value) && parseNumber(plainText(value)) !== undefined),
  is_nan: (value) => Number.isNaN(toDouble(value)),
  is_finite: (value) => Number.isFinite(toDouble(value)),
  ctype_digit: consistsOf(/^\d+$/),
  ctype_alpha: consistsOf(/^[a-z]+$/i),
  ctype_alnum: consistsOf(/^[a-z\d]+$/i),
  ctype_upper: consistsOf(/^[A-Z]+$/),
  ctype_lower: consistsOf(/^[a-z]+$/),
  ctype_space: consistsOf(/^[ \t-\r]+$/),
  boolval: toBoolean,
  strval: toText,
  // These give their text instead of printing it, which inside {{ }} comes to the same.
  print_r: (value) => printed(value),
  var_dump: (...values) => joinText(values.map((value) => dumped(value))),
  var_export: (value) => exported(value),
  export: (value) => exported(value),
};
