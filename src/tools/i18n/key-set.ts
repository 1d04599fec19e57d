import { lastIndexUpTo } from '../../core/positions.ts';
import { compareText } from '../../core/values.ts';
import { sectionsOf } from './catalog/edit.ts';
import type { Value } from './usage/usage.ts';

/** A key, and what is left of it after each dot. */
export function tailsOf(key: string): string[] {
  return [key, ...sectionsOf(key).map((section) => key.slice(section.length + 1))];
}

/** Keys that can also be searched by their start. */
export class KeySet {
  readonly #keys: ReadonlySet<string>;
  #sorted: string[] | undefined;

  constructor(keys: Iterable<string>) {
    this.#keys = new Set(keys);
  }

  has(key: string): boolean {
    return this.#keys.has(key);
  }

  hasPrefix(prefix: string): boolean {
    this.#sorted ??= [...this.#keys].sort(compareText);
    const sorted = this.#sorted;
    const index = lastIndexUpTo(sorted.length, (at) => (sorted[at] ?? '') < prefix);
    return [sorted[index], sorted[index + 1]].some((key) => key?.startsWith(prefix));
  }

  /** Whether a call for `key` can find something: a text, a plural form or other variant, or a section. */
  serves(key: string, { isWhole }: Value): boolean {
    if (!isWhole) return this.hasPrefix(key);
    return this.has(key) || this.hasPrefix(`${key}.`) || this.hasPrefix(`${key}_`);
  }
}
