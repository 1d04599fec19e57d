/** A float without a fraction. PHP tells 2.0 from 2, and a JavaScript number cannot. */
export class WholeFloat {
  readonly value: number;

  constructor(value: number) {
    this.value = value;
  }
}

/** A safe integer or a bigint is PHP's int; anything else is its float. */
export type Numeric = number | bigint | WholeFloat;

export function float(value: number): Numeric {
  return Number.isSafeInteger(value) ? new WholeFloat(value) : value;
}

/** As in PHP, a whole number past 64 bits turns into a float. */
export function integer(value: bigint): number | bigint {
  const small = Number(value);
  return Number.isSafeInteger(small) || BigInt.asIntN(64, value) !== value ? small : value;
}

export function isInteger(value: unknown): value is number | bigint {
  return Number.isSafeInteger(value) || typeof value === 'bigint';
}

export function isNumber(value: unknown): value is Numeric {
  return typeof value === 'number' || typeof value === 'bigint' || value instanceof WholeFloat;
}

export function doubleOf(value: Numeric): number {
  return typeof value === 'object' ? value.value : Number(value);
}

const LEADING_NUMBER = /^[ \t\n\r\v\f]*([+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?)[ \t\n\r\v\f]*/i;

/** The number that a string is, or with `leading` that it starts with. */
export function parseNumber(text: string, leading = false): Numeric | undefined {
  const [whole, digits] = LEADING_NUMBER.exec(text) ?? [];
  if (!whole || !digits || (!leading && whole.length < text.length)) return undefined;
  const value = Number(digits);
  if (/[.e]/i.test(digits)) return float(value);
  if (Number.isSafeInteger(value)) return value || 0;
  return Math.abs(value) > 2 ** 63 ? value : integer(BigInt(digits));
}

/** The value of a number as written in an expression: also `0x1f`, `0b11`, `017` and `1_000`. */
export function numberLiteral(text: string): Numeric {
  const digits = text.replaceAll('_', '').replace(/^0(?=[0-7]+$)/, '0o');
  return /^0[xbo]/i.test(digits) ? integer(BigInt(digits)) : (parseNumber(digits) ?? 0);
}

/** PHP prints floats with 14 significant digits, and exports them with as many as they need. */
export function formatFloat(value: number, precision: number | 'exact' = 14): string {
  if (Number.isNaN(value)) return 'NAN';
  if (!Number.isFinite(value)) return value > 0 ? 'INF' : '-INF';
  if (value === 0) return Object.is(value, -0) ? '-0' : '0';
  const [mantissa = '', power] = value
    .toExponential(precision === 'exact' ? undefined : precision - 1)
    .split('e');
  const exponent = Number(power);
  if (exponent >= -4 && exponent < (precision === 'exact' ? 15 : precision)) {
    return String(Number(`${mantissa}e${power}`));
  }
  const digits = mantissa.includes('.') ? mantissa.replace(/\.?0*$/, '') : mantissa;
  return `${digits.includes('.') ? digits : `${digits}.0`}E${power}`;
}

export function formatNumber(value: Numeric, precision?: number | 'exact'): string {
  if (isInteger(value)) return String(value);
  return formatFloat(doubleOf(value), precision);
}
