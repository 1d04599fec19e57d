import { doubleOf, parseNumber } from '../expression/numbers.ts';

/** A number, a bigint or numeric text as a number. Anything else is undefined. */
export function toNumber(value: unknown): number | undefined {
  if (typeof value === 'number' || typeof value === 'bigint') return Number(value);
  const parsed = typeof value === 'string' ? parseNumber(value) : undefined;
  return parsed === undefined ? undefined : doubleOf(parsed);
}
