import { HzError } from '../../errors.ts';
import { toNumber } from '../numeric.ts';
import { Collection } from './collection.ts';

/** Holds strings, and converts nothing else to one. */
export class MapOfStrings<Key = unknown> extends Collection<string, Key> {
  protected override allowed(value: unknown): boolean {
    return typeof value === 'string';
  }

  join(separator = ','): string {
    return this.toArray().join(separator);
  }
}

/** Holds finite numbers, which may be given as numeric text or bigints. */
export class MapOfNumbers<Key = unknown> extends Collection<number, Key, number | bigint | string> {
  protected override allowed(value: unknown): boolean {
    const number = toNumber(value);
    const isWhole =
      typeof value === 'bigint' || (typeof value === 'string' && /^\s*[-+]?\d+\s*$/.test(value));
    // A long whole number is most likely an id, which rounding would turn into another.
    return isWhole ? Number.isSafeInteger(number) : Number.isFinite(number);
  }

  protected override normalize(value: number | bigint | string): number {
    return toNumber(value) as number;
  }

  sum(): number {
    return this.reduce((total, value) => total + value, 0);
  }

  product(): number {
    return this.reduce((total, value) => total * value, 1);
  }

  min(): number | undefined {
    return this.isEmpty() ? undefined : this.reduce((least, value) => Math.min(least, value), Infinity);
  }

  max(): number | undefined {
    return this.isEmpty() ? undefined : this.reduce((most, value) => Math.max(most, value), -Infinity);
  }

  mean(): number | undefined {
    return this.isEmpty() ? undefined : this.reduce((total, value) => total + value, 0) / this.size;
  }

  median(): number | undefined {
    const sorted = this.toArray().sort((a, b) => a - b);
    const [low, high] = [sorted[(sorted.length - 1) >> 1], sorted[sorted.length >> 1]];
    return low === undefined || high === undefined ? undefined : low / 2 + high / 2;
  }
}

/** Holds the whole numbers that a `number` has exactly. Its sum and product are exact, or they throw. */
export class MapOfIntegers<Key = unknown> extends MapOfNumbers<Key> {
  protected override allowed(value: unknown): boolean {
    return Number.isSafeInteger(toNumber(value));
  }

  override sum(): number {
    return exactly('sum', Number(this.reduce((total, value) => total + BigInt(value), 0n)));
  }

  override product(): number {
    // Without a zero, a product that has left the safe range never comes back to it.
    return this.some((value) => value === 0) ? 0 : exactly('product', super.product());
  }
}

function exactly(name: string, result: number): number {
  if (Number.isSafeInteger(result)) return result;
  throw new HzError('out_of_range', `The ${name} is too large for a number to hold exactly.`);
}
