import { entriesOf, fromEntries, member } from './arrays.ts';
import { compare, identical, looselyEqual } from './compare.ts';
import { appendText, plainText } from './markup.ts';
import { doubleOf, float, integer, isInteger, type Numeric, parseNumber } from './numbers.ts';
import { ExpressionError } from './tree.ts';
import { isArray, isNull, isText, toBoolean, toDouble, toInteger, toNumeric, toText } from './values.ts';

type Binary<Result = unknown> = (a: unknown, b: unknown) => Result;

/** As in PHP, "5 apples" is 5, and a string that starts with no number is an error. */
export function operand(value: unknown): Numeric {
  const numeric = isText(value) ? parseNumber(plainText(value), true) : toNumeric(value);
  if (numeric === undefined) throw new ExpressionError('expected a number, but got a string that is none.');
  return numeric;
}

const isSmall = (value: unknown): value is number => Number.isSafeInteger(value);

/** Integers give an exact integer while it fits in 64 bits; a float on either side gives a float. */
function arithmetic(
  onDoubles: (a: number, b: number) => number,
  onIntegers: (a: bigint, b: bigint) => bigint,
): Binary<Numeric> {
  return (left, right) => {
    const quick = isSmall(left) && isSmall(right) ? onDoubles(left, right) : undefined;
    if (isSmall(quick)) return quick || 0;
    const a = operand(left);
    const b = operand(right);
    const result = onDoubles(doubleOf(a), doubleOf(b));
    if (!isInteger(a) || !isInteger(b)) return float(result);
    return Math.abs(result) > 2 ** 64 ? result : integer(onIntegers(BigInt(a), BigInt(b)));
  };
}

export const add = arithmetic(
  (a, b) => a + b,
  (a, b) => a + b,
);
export const subtract = arithmetic(
  (a, b) => a - b,
  (a, b) => a - b,
);
export const multiply = arithmetic(
  (a, b) => a * b,
  (a, b) => a * b,
);
const raise = arithmetic(
  (a, b) => a ** b,
  (a, b) => a ** b,
);

export function power(base: unknown, exponent: unknown): Numeric {
  return toDouble(exponent) < 0 ? float(toDouble(base) ** toDouble(exponent)) : raise(base, exponent);
}

export function nonZero<T extends Numeric>(divisor: T): T {
  if (doubleOf(divisor) === 0) throw new ExpressionError('division by zero.');
  return divisor;
}

function divide(left: unknown, right: unknown): Numeric {
  const a = operand(left);
  const b = nonZero(operand(right));
  if (isInteger(a) && isInteger(b) && remainder(a, b) === 0) return integer(BigInt(a) / BigInt(b));
  return float(doubleOf(a) / doubleOf(b));
}

function remainder(left: unknown, right: unknown): Numeric {
  if (isSmall(left) && isSmall(right) && right !== 0) return left % right || 0;
  const a = toInteger(operand(left));
  const b = nonZero(toInteger(operand(right)));
  return typeof a === 'number' && typeof b === 'number' ? a % b || 0 : integer(BigInt(a) % BigInt(b));
}

function bitwise(operate: (a: bigint, b: bigint) => bigint): Binary {
  return (a, b) => integer(BigInt.asIntN(64, operate(BigInt(toInteger(a)), BigInt(toInteger(b)))));
}

function shift(places: bigint): bigint {
  if (places < 0n) throw new ExpressionError('a shift by a negative number.');
  return places > 64n ? 64n : places;
}

function union(a: object, b: object): unknown {
  return fromEntries([...entriesOf(a), ...entriesOf(b).filter(([key]) => member(a, key) === undefined)]);
}

export const concatenate: Binary = (a, b) => appendText(toText(a), toText(b));

/** The operators that always evaluate both sides. */
export const BINARY: Readonly<Record<string, Binary>> = {
  '+': (a, b) => (isArray(a) && isArray(b) ? union(a, b) : add(a, b)),
  '-': subtract,
  '*': multiply,
  '/': divide,
  '%': remainder,
  '**': power,
  '.': concatenate,
  '&': bitwise((a, b) => a & b),
  '|': bitwise((a, b) => a | b),
  '^': bitwise((a, b) => a ^ b),
  '<<': bitwise((a, b) => a << shift(b)),
  '>>': bitwise((a, b) => a >> shift(b)),
  '==': looselyEqual,
  '!=': (a, b) => !looselyEqual(a, b),
  '<>': (a, b) => !looselyEqual(a, b),
  '===': identical,
  '!==': (a, b) => !identical(a, b),
  '<': (a, b) => compare(a, b) < 0,
  '<=': (a, b) => compare(a, b) <= 0,
  '>': (a, b) => compare(b, a) < 0,
  '>=': (a, b) => compare(b, a) <= 0,
  '<=>': compare,
  xor: (a, b) => toBoolean(a) !== toBoolean(b),
};

/** PHP counts on in letters: "a" to "b", "Az" to "Ba", "zz" to "aaa". */
function nextWord(word: string): string {
  const characters = [...word];
  let carry = '';
  for (let index = characters.length - 1; index >= 0; index--) {
    const character = characters[index] ?? '';
    if (!/[a-z\d]/i.test(character)) return characters.join('');
    const wrapped = { z: 'a', Z: 'A', 9: '0' }[character];
    characters[index] = wrapped ?? String.fromCharCode(character.charCodeAt(0) + 1);
    if (!wrapped) return characters.join('');
    carry = wrapped === '0' ? '1' : wrapped;
  }
  return (carry || '1') + characters.join('');
}

function isWord(value: unknown): boolean {
  return isText(value) && parseNumber(plainText(value)) === undefined;
}

export const UNARY = {
  '!': (value) => !toBoolean(value),
  '-': (value) => multiply(value, -1),
  '+': operand,
  '~': (value) => subtract(-1, toInteger(value)),
  '++': (value) => (isWord(value) ? nextWord(String(value)) : add(value, 1)),
  '--': (value) => (isNull(value) || isWord(value) ? value : subtract(value, 1)),
  int: (value) => toInteger(isArray(value) ? toBoolean(value) : value),
  float: (value) => float(toDouble(isArray(value) ? toBoolean(value) : value)),
  string: toText,
  bool: toBoolean,
  array(value) {
    if (isNull(value)) return [];
    return isArray(value) ? value : [value];
  },
} satisfies Record<string, (value: unknown) => unknown>;
