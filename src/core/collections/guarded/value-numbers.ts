import { ensure, isRecord } from '../../values.ts';
import { Descent } from '../nesting.ts';
import type { Keys } from '../paths.ts';
import { contentsOf } from './sources.ts';

/**
 * Gives equal values the same number, so that a set of numbers can stand for a set of values.
 * Arrays, plain objects, collections and dates are equal by content, and all else as the keys of a Map are.
 */
export class ValueNumbers {
  readonly #byIdentity = new Map<unknown, number>();
  readonly #byContent = new Map<string, number>();
  readonly #descent = new Descent();
  #count = 0;

  of(value: unknown, keys: Keys = []): number {
    return ensure(this.#byIdentity, value, () => {
      const content = this.#contentOf(value, keys);
      return content === undefined ? this.#count++ : ensure(this.#byContent, content, () => this.#count++);
    });
  }

  #contentOf(value: unknown, keys: Keys): string | undefined {
    if (value instanceof Date) return `date ${value.getTime()}`;
    if (Array.isArray(value)) return `list ${this.#pairs(value, value.entries(), keys)}`;
    if (isRecord(value)) return `object ${this.#pairs(value, Object.entries(value), keys).sort()}`;
    const contents = contentsOf(value);
    return contents && `collection ${this.#pairs(value, contents, keys)}`;
  }

  #pairs(container: unknown, entries: Iterable<[unknown, unknown]>, keys: Keys): string[] {
    return this.#descent.into(container, keys, () =>
      Array.from(entries, ([key, item], index) => {
        const below = [...keys, typeof key === 'string' ? key : String(index)];
        return `${this.of(key, below)}:${this.of(item, below)}`;
      }),
    );
  }
}
