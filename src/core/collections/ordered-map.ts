import { HzError } from '../errors.ts';
import { toIndex } from './paths.ts';

/** A `Map` that also knows its last key and its next free index, each in constant time on average. */
export class OrderedMap<Key, Value> extends Map<Key, Value> {
  /** The keys in order, among deleted ones. Kept only once `lastKey` has been asked for. */
  #stack: Key[] | undefined;
  #nextIndex = 0;

  constructor(entries: Iterable<readonly [Key, Value]> = []) {
    // Map's constructor would call `set` before the fields exist.
    super();
    for (const [key, value] of entries) this.set(key, value);
  }

  override set(key: Key, value: Value): this {
    if (this.#stack && !this.has(key)) this.#stack.push(key);
    this.#nextIndex = Math.max(this.#nextIndex, (toIndex(key) ?? -1) + 1);
    return super.set(key, value);
  }

  override delete(key: Key): boolean {
    if (this.#stack && this.#stack.length > 2 * this.size) this.#stack = undefined;
    return super.delete(key);
  }

  override clear(): void {
    this.#stack = undefined;
    this.#nextIndex = 0;
    super.clear();
  }

  /** The first of `count` indexes that lie after all those in use. */
  nextIndex(count: number): number {
    if (count - 1 <= Number.MAX_SAFE_INTEGER - this.#nextIndex) return this.#nextIndex;
    throw new HzError('no_index', 'There is no index left after the highest key.');
  }

  lastKey(): Key | undefined {
    this.#stack ??= [...this.keys()];
    while (this.#stack.length > 0 && !this.has(this.#stack.at(-1) as Key)) this.#stack.pop();
    return this.#stack.at(-1);
  }

  /** Removes the last entry and gives its value. If it had the highest index, that is free again. */
  pop(): Value | undefined {
    const key = this.lastKey() as Key;
    const value = this.get(key);
    this.delete(key);
    if (key === this.#nextIndex - 1 || key === String(this.#nextIndex - 1)) this.#releaseIndex();
    return value;
  }

  #releaseIndex(): void {
    const index = this.#nextIndex - 1;
    if (index >= 0 && !this.has(index as Key) && !this.has(String(index) as Key)) this.#nextIndex = index;
  }
}
