import { LRUCache } from 'lru-cache';
import { isSpent } from '../entry.ts';
import type { Store } from './store.ts';

/** What the objects around an entry take, so that many small entries are bounded too. */
const OVERHEAD_BYTES = 400;

const keyOf = (prefix: string, id: string) => `${prefix}\0${id}`;

export class MemoryStore implements Store {
  readonly name = 'memory';
  readonly #entries: LRUCache<string, Buffer>;

  constructor(maxBytes: number) {
    this.#entries = new LRUCache({
      maxSize: maxBytes,
      sizeCalculation: (entry, key) => entry.length + key.length + OVERHEAD_BYTES,
    });
  }

  async get(prefix: string, id: string): Promise<Buffer | undefined> {
    return this.#entries.get(keyOf(prefix, id));
  }

  async set(prefix: string, id: string, entry: Buffer): Promise<void> {
    // A small Buffer is a slice of a shared block, and would keep all of that alive.
    const own = Buffer.allocUnsafeSlow(entry.length);
    entry.copy(own);
    const key = keyOf(prefix, id);
    if (!this.#entries.set(key, own).has(key)) {
      throw new Error(
        `an entry of ${entry.length} bytes does not fit in maxBytes, ${this.#entries.maxSize}.`,
      );
    }
  }

  async delete(prefix: string, id: string): Promise<void> {
    this.#entries.delete(keyOf(prefix, id));
  }

  async clear(prefix: string | undefined): Promise<number> {
    return this.#removeWhere((key) => prefix === undefined || key.startsWith(keyOf(prefix, '')));
  }

  async sweep(): Promise<void> {
    this.#removeWhere((_key, entry) => isSpent(entry));
  }

  #removeWhere(matches: (key: string, entry: Buffer) => boolean): number {
    const found = [...this.#entries].filter(([key, entry]) => matches(key, entry));
    for (const [key] of found) this.#entries.delete(key);
    return found.length;
  }
}
