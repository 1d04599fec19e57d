import { UsageError } from '../../core/errors.ts';
import type { Duration } from '../../core/time/duration.ts';
import { type CacheArguments, lazyShelf } from './lazy-shelf.ts';
import { fingerprint } from './plain-data.ts';
import type { Shelf } from './shelf.ts';

export function checkKey(key: string): string {
  // Keys that are undefined by mistake would all share one entry.
  if (typeof key !== 'string')
    throw new UsageError('bad_key', `A cache key must be a string, not ${typeof key}.`);
  return key;
}

const idOf = (key: string) => fingerprint(['value', checkKey(key)]);

/** Values by key. A timeout is seconds or a duration; 0 is for ever, and none is the cache's `lifetime`. */
export class Cache<Value = unknown> {
  readonly #shelf: () => Promise<Shelf>;

  constructor(...args: CacheArguments) {
    this.#shelf = lazyShelf(args);
  }

  get<Found extends Value = Value>(key: string): Promise<Found | undefined>;
  get<Found extends Value = Value>(
    key: string,
    fallback: Found,
    saveDefault?: boolean,
    timeout?: Duration,
  ): Promise<Found>;
  async get(key: string, fallback?: Value, saveDefault = false, timeout?: Duration): Promise<unknown> {
    const [shelf, id] = [await this.#shelf(), idOf(key)];
    const hit = await shelf.read(id);
    if (hit) return hit.value;
    // A visitor's hard refresh must not replace a stored value with the default.
    const isHidden = saveDefault && shelf.isBypassed(id) && (await shelf.readStored(id));
    if (saveDefault && !isHidden) await shelf.write(id, fallback, timeout);
    return fallback;
  }

  async set(key: string, value: Value, timeout?: Duration): Promise<void> {
    await (await this.#shelf()).write(idOf(key), value, timeout);
  }

  async has(key: string): Promise<boolean> {
    return (await (await this.#shelf()).read(idOf(key))) !== undefined;
  }

  /** The value of `key`. On a miss it is computed and stored, once for all who ask meanwhile. */
  async remember<Found extends Value>(
    key: string,
    compute: () => Found | Promise<Found>,
    timeout?: Duration,
  ): Promise<Found> {
    const shelf = await this.#shelf();
    return (await shelf.remember(
      idOf(key),
      async () => ({ value: await compute(), keep: true }),
      timeout,
    )) as Found;
  }

  async remove(key: string): Promise<void> {
    await (await this.#shelf()).remove(idOf(key));
  }

  /** Removes every entry of this cache's prefix, functions' and output's too. */
  async clear(): Promise<void> {
    await (await this.#shelf()).clear();
  }
}
