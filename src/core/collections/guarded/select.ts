import { UsageError } from '../../errors.ts';
import { requireEntries } from './sources.ts';
import { ValueNumbers } from './value-numbers.ts';

/** `loose` compares values, and `strict` keys and values. */
export type Comparison = 'loose' | 'strict';

/** The first `count` entries that pass. */
export function passing<Value, Key>(
  entries: Iterable<[Key, Value]>,
  passes: (value: Value, key: Key) => boolean,
  count: number,
): [Key, Value][] {
  if (!(count >= 0 && Math.floor(count) === count))
    throw new UsageError('bad_option', 'The count must be a whole number, 0 or more.');
  const found: [Key, Value][] = [];
  if (count === 0) return found;
  for (const entry of entries) {
    if (passes(entry[1], entry[0]) && found.push(entry) === count) break;
  }
  return found;
}

/** A test for whether `other` has an entry, in constant time. */
export function sharedWith(
  other: unknown,
  comparison: Comparison,
): (value: unknown, key: unknown) => boolean {
  if (comparison !== 'loose' && comparison !== 'strict')
    throw new UsageError('bad_option', 'The comparison must be "loose" or "strict".');
  const numbers = new ValueNumbers();
  const entries = requireEntries(other).map(([key, value]) => [key, numbers.of(value)] as const);
  const byKey = new Map(comparison === 'strict' ? entries : entries.map(([, number]) => [number, number]));
  return (value, key) => {
    const number = numbers.of(value);
    return byKey.get(comparison === 'strict' ? key : number) === number;
  };
}
