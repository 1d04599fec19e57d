import { randomInt } from 'node:crypto';
import { valuesOf } from '../arrays.ts';
import type { Callable } from '../boundary.ts';
import { compare } from '../compare.ts';
import { joinText, type Text } from '../markup.ts';
import { float, integer } from '../numbers.ts';
import { multiply, nonZero, operand, power, UNARY } from '../operators.ts';
import { ExpressionError } from '../tree.ts';
import { checkLength, toCount, toDouble, toInteger, toPlainText, toText } from '../values.ts';

const real = (value: unknown) => toDouble(operand(value));

/** Moves the decimal point in the digits, since multiplying would turn 1.005 into 100.49999. */
function shifted(value: number, places: number, digits?: number): number {
  const [mantissa, exponent] = value.toExponential(digits).split('e');
  return Number(`${mantissa}e${Number(exponent) + places}`);
}

/** `mode` is one of the PHP_ROUND_HALF_ constants. */
export function round(value: number, places = 0, mode = 1): number {
  const scaled = Number.isFinite(value) ? Math.abs(shifted(value, places, 14)) : value;
  if (!(Math.abs(scaled) < 1e15)) return value;
  const below = Math.floor(scaled);
  const tieGoesUp = [true, false, below % 2 === 1, below % 2 === 0][mode - 1];
  const rounded = shifted(scaled - below === 0.5 ? below + (tieGoesUp ? 1 : 0) : Math.round(scaled), -places);
  return value < 0 || Object.is(value, -0) ? -rounded : rounded;
}

/** Like `toFixed`, which gives up at 1e21. */
export function fixed(value: number, places: number): string {
  if (Math.abs(value) < 1e21 || !Number.isFinite(value)) return value.toFixed(places);
  return `${BigInt(value)}${places > 0 ? '.' : ''}${'0'.repeat(places)}`;
}

export function numberFormat(
  value: unknown,
  decimals: unknown = 0,
  point?: unknown,
  separator?: unknown,
): Text {
  const places = Math.min(100, Math.max(0, toCount(decimals)));
  const rounded = round(real(value), places);
  const [whole = '', fraction] = fixed(Math.abs(rounded), places).split('.');
  const grouped = joinText(whole.split(/(?=(?:\d{3})+$)/), toText(separator ?? ','));
  return joinText([rounded < 0 ? '-' : '', grouped, ...(fraction ? [toText(point ?? '.'), fraction] : [])]);
}

function extreme(sign: number): Callable {
  return (...args) => {
    const values = args.length === 1 ? valuesOf(args[0]) : args;
    if (values.length === 0) throw new ExpressionError('max() and min() need at least one value.');
    return values.reduce((best, next) => (compare(next, best) * sign > 0 ? next : best));
  };
}

const onFloat =
  (compute: (value: number) => number): Callable =>
  (value) =>
    float(compute(real(value)));
const toBase =
  (base: number): Callable =>
  (value) =>
    BigInt.asUintN(64, BigInt(toInteger(value))).toString(base);
const fromBase = (value: unknown, base: number) =>
  Number.parseInt(toPlainText(value).replace(/^#/, ''), base) || 0;

const random: Callable = (low = 0, high = 2 ** 31 - 1) =>
  toCount(low) + Math.floor(Math.random() * (toCount(high) - toCount(low) + 1));

export const MATH_FUNCTIONS: Record<string, Callable> = {
  abs: (value) => (real(value) < 0 || Object.is(real(value), -0) ? multiply(value, -1) : operand(value)),
  round: (value, places = 0, mode = 1) =>
    float(round(real(value), checkLength(toCount(places)), toCount(mode))),
  floor: onFloat(Math.floor),
  ceil: onFloat(Math.ceil),
  sqrt: onFloat(Math.sqrt),
  exp: onFloat(Math.exp),
  log10: onFloat(Math.log10),
  sin: onFloat(Math.sin),
  cos: onFloat(Math.cos),
  tan: onFloat(Math.tan),
  deg2rad: onFloat((degrees) => (degrees / 180) * Math.PI),
  log: (value, base = Math.E) => float(Math.log(real(value)) / Math.log(real(base))),
  pi: () => Math.PI,
  pow: power,
  fmod: (a, b) => float(real(a) % real(b)),
  fdiv: (a, b) => float(real(a) / real(b)),
  intdiv: (a, b) => integer(BigInt(toInteger(a)) / BigInt(nonZero(toInteger(b)))),
  max: extreme(1),
  min: extreme(-1),
  number_format: numberFormat,
  intval: (value, base = 10) => (toCount(base) === 10 ? UNARY.int(value) : fromBase(value, toCount(base))),
  floatval: UNARY.float,
  c: (value) => toText(UNARY.float(value)),
  dechex: toBase(16),
  decoct: toBase(8),
  decbin: toBase(2),
  hexdec: (value) => fromBase(value, 16),
  octdec: (value) => fromBase(value, 8),
  bindec: (value) => fromBase(value, 2),
  base_convert: (value, from, to) => fromBase(value, toCount(from)).toString(toCount(to)),
  rand: random,
  mt_rand: random,
  random_int: (low, high) => randomInt(toCount(low), toCount(high) + 1),
};
