import type { FieldType } from './schema.ts';

const NUMBER = /^([+-]?)(\d*)(?:\.(\d*))?(?:e([+-]?\d{1,3}))?$/i;
/** A comma before exactly three digits may be a separator of thousands, so that is not read. */
const DECIMAL_COMMA = /^([+-]?(?:0,\d+|\d+,(?:\d{1,2}|\d{4,})))$/;
const MAX_NUMBER_LENGTH = 1000;
const DATE = /^\d{4}-\d\d-\d\d$/;
const TIME = /^([01]\d|2[0-3]):[0-5]\d(:[0-5]\d(\.\d{1,9})?)?$/;

/** A number in plain digits, without rounding it: `+01,50` is `1.50`. */
function readDecimal(text: string): string | undefined {
  if (text.length > MAX_NUMBER_LENGTH) return undefined;
  const pointed = DECIMAL_COMMA.test(text) ? text.replace(',', '.') : text;
  const [, sign, whole = '', fraction = '', exponent = 0] = NUMBER.exec(pointed) ?? [];
  if (whole + fraction === '') return undefined;
  const point = whole.length + Number(exponent);
  const digits = '0'.repeat(Math.max(0, -point)) + (whole + fraction).padEnd(point, '0');
  const before = digits.slice(0, Math.max(0, point)).replace(/^0+/, '') || '0';
  const after = digits.slice(Math.max(0, point));
  return `${sign === '-' && /[1-9]/.test(digits) ? '-' : ''}${before}${after && `.${after}`}`;
}

function isDate(text: string): boolean {
  const time = DATE.test(text) && !text.startsWith('0000') ? Date.parse(text) : Number.NaN;
  return !Number.isNaN(time) && new Date(time).toISOString().startsWith(text);
}

export function isNumeric(type: FieldType): boolean {
  return type === 'number' || type === 'integer' || type === 'decimal';
}

export function isTemporal(type: FieldType): boolean {
  return type === 'date' || type === 'time' || type === 'datetime';
}

/** A number, date or time in its one spelling. Nothing if `written` is not of that type. */
export function readScalar(type: FieldType, written: string): string | undefined {
  const text = written.trim();
  if (type === 'date') return isDate(text) ? text : undefined;
  if (type === 'time') return TIME.test(text) ? text : undefined;
  if (type !== 'datetime') return readDecimal(text);
  const [date, time] = [text.slice(0, 10), text.slice(11)];
  if (!isDate(date) || !/[T ]/.test(text.charAt(10)) || !TIME.test(time)) return undefined;
  // SQLite compares these as text, so the spelling is that of its CURRENT_TIMESTAMP.
  return `${date} ${time.length === 5 ? `${time}:00` : time}`;
}

/** The digits after the point that matter. */
export function scaleOf(decimal: string): number {
  return /\.(\d*[1-9])/.exec(decimal)?.[1]?.length ?? 0;
}

/** Orders two results of `readScalar`. */
export function compareScalars(type: FieldType, a: string, b: string): number {
  const places = Math.max(a.length, b.length);
  const magnitude = (text: string) => {
    if (!isNumeric(type)) return BigInt(text.replace(/\D/g, '').padEnd(places, '0'));
    const [whole = '', fraction = ''] = text.split('.');
    return BigInt(whole + fraction.padEnd(places, '0'));
  };
  return Math.sign(Number(magnitude(a) - magnitude(b)));
}
