import { entriesOf, member, toKey } from './arrays.ts';
import { plainText } from './markup.ts';
import { doubleOf, isInteger, isNumber, type Numeric, parseNumber } from './numbers.ts';
import { isArray, isNull, isText, sizeOf, toBoolean, toNumeric, toPlainText } from './values.ts';

function order<T>(a: T, b: T): number {
  if (a < b) return -1;
  return a > b || Number.isNaN(a) || Number.isNaN(b) ? 1 : 0;
}

function compareNumbers(a: Numeric, b: Numeric): number {
  return order(typeof a === 'object' ? a.value : a, typeof b === 'object' ? b.value : b);
}

function asNumber(value: unknown): Numeric | undefined {
  if (isText(value)) return parseNumber(plainText(value));
  return isNumber(value) || value instanceof Date ? toNumeric(value) : undefined;
}

/** PHP 8's `<=>`. Values that have no order give 1, whichever comes first. */
export function compare(a: unknown, b: unknown): number {
  if (typeof a === 'number' && typeof b === 'number') return order(a, b);
  if (a === b) return 0;
  if ((isNull(a) && isText(b)) || (isText(a) && isNull(b))) return order(toPlainText(a), toPlainText(b));
  if (isNull(a) || isNull(b) || typeof a === 'boolean' || typeof b === 'boolean') {
    return order(toBoolean(a), toBoolean(b));
  }
  if (isArray(a)) return isArray(b) ? compareArrays(a, b) : 1;
  if (isArray(b)) return -1;
  if (typeof a === 'function' || typeof b === 'function') return 1;
  if (a instanceof Date && b instanceof Date) return order(a.getTime(), b.getTime());
  const left = asNumber(a);
  const right = left === undefined ? undefined : asNumber(b);
  if (left !== undefined && right !== undefined) return compareNumbers(left, right);
  return order(toPlainText(a), toPlainText(b));
}

function compareArrays(a: object, b: object): number {
  if (sizeOf(a) !== sizeOf(b)) return order(sizeOf(a), sizeOf(b));
  for (const [key, value] of entriesOf(a)) {
    const other = member(b, key);
    const difference = other === undefined ? 1 : compare(value, other);
    if (difference !== 0) return difference;
  }
  return 0;
}

export function looselyEqual(a: unknown, b: unknown): boolean {
  return compare(a, b) === 0;
}

export function identical(a: unknown, b: unknown): boolean {
  if (a === b) return true;
  if (isNull(a)) return isNull(b);
  if (isText(a)) return isText(b) && plainText(a) === plainText(b);
  if (isNumber(a)) {
    if (!isNumber(b) || isInteger(a) !== isInteger(b)) return false;
    return isInteger(a) ? compareNumbers(a, b) === 0 : doubleOf(a) === doubleOf(b);
  }
  if (!isArray(a) || !isArray(b) || sizeOf(a) !== sizeOf(b)) return false;
  const others = entriesOf(b);
  return entriesOf(a).every(([key, value], index) => {
    const [otherKey, other] = others[index] ?? [];
    return toKey(key) === toKey(otherKey) && identical(value, other);
  });
}
