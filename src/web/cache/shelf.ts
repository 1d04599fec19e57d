import { currentRequest } from '../../core/current-request.ts';
import { isInTransaction, onRollback } from '../../core/database/shared-registry.ts';
import type { Duration } from '../../core/time/duration.ts';
import { decodeValue, encodeValue, NEVER, packEntry, unpackEntry } from './entry.ts';
import { inStore, warnSparingly } from './failures.ts';
import { type CacheSettings, readTimeout } from './settings.ts';
import { type Store, SWEEP_INTERVAL } from './stores/store.ts';

export interface Hit {
  value: unknown;
}

/** What a miss came to. One that is not to be kept is not given to those who waited for it either. */
export interface Computed extends Hit {
  keep: boolean;
}

/** A look-up that may go on to compute. Those who want the same entry meanwhile wait for it. */
interface Flight {
  isComputing: boolean;
  encoded: Promise<Buffer | undefined>;
  storing?: Promise<void>;
}

/** What all the caches on one store share. */
interface Traffic {
  flights: Map<string, Flight>;
  sweptAt: number;
}

const traffics = new WeakMap<Store, Traffic>();
/** The entries that a request with `Pragma: no-cache` has written, and so may read. */
const renewed = new WeakMap<object, Set<string>>();

/** The entries of one prefix in one store: what the three kinds of cache are built on. */
export class Shelf {
  readonly settings: CacheSettings;
  readonly #store: Store;
  readonly #traffic: Traffic;
  readonly #onError: (error: unknown) => void;

  constructor(store: Store, settings: CacheSettings, onError = warnSparingly) {
    this.settings = settings;
    this.#store = store;
    this.#onError = onError;
    this.#traffic = traffics.get(store) ?? { flights: new Map(), sweptAt: 0 };
    traffics.set(store, this.#traffic);
  }

  /** Whether the running request has asked not to be answered from the cache. */
  isBypassed(id: string): boolean {
    const current = this.settings.usePragma ? currentRequest() : undefined;
    if (!current || !/(^|,)\s*no-cache\s*(,|$)/i.test(current.request.headers.get('pragma') ?? ''))
      return false;
    return !renewed.get(current)?.has(this.#keyOf(id));
  }

  async read(id: string): Promise<Hit | undefined> {
    return this.isBypassed(id) ? undefined : this.readStored(id);
  }

  /** Reads whatever the request has asked. An entry that cannot be used is a miss. */
  async readStored(id: string): Promise<(Hit & { encoded: Buffer }) | undefined> {
    const entry = await inStore(this.#store, this.#store.get(this.settings.prefix, id));
    try {
      const encoded = entry && unpackEntry(entry);
      return encoded && { value: decodeValue(encoded), encoded };
    } catch (error) {
      this.#onError(error);
      return undefined;
    }
  }

  async write(id: string, value: unknown, timeout: Duration | undefined): Promise<void> {
    const encoded = encodeValue(value);
    const lifetime = this.#lifetimeOf(timeout);
    await this.#overrule([this.#keyOf(id)]);
    await this.#put(id, encoded, lifetime);
  }

  async remove(id: string): Promise<void> {
    await this.#overrule([this.#keyOf(id)]);
    await inStore(this.#store, this.#store.delete(this.settings.prefix, id));
  }

  async clear(): Promise<void> {
    await this.#overrule([...this.#traffic.flights.keys()].filter((key) => key.startsWith(this.#keyOf(''))));
    await inStore(this.#store, this.#store.clear(this.settings.prefix));
  }

  /** The entry's value, computed once for all who miss it together. It goes on without a store that fails. */
  async remember(
    id: string,
    compute: () => Promise<Computed>,
    timeout: Duration | undefined,
  ): Promise<unknown> {
    const lifetime = this.#lifetimeOf(timeout);
    const isBypassed = this.isBypassed(id);
    const running = this.#traffic.flights.get(this.#keyOf(id));
    if (!running || (isBypassed && !running.isComputing))
      return this.#lead(id, compute, lifetime, isBypassed);

    // The one who computes may be waiting for this transaction's connection or locks.
    if (isInTransaction()) return ((await this.tolerating(this.read(id))) ?? (await compute())).value;
    const encoded = await running.encoded;
    return encoded ? decodeValue(encoded) : (await compute()).value;
  }

  /** Reports a failure of the store, and goes on. */
  tolerating<Result>(work: Promise<Result>): Promise<Result | undefined> {
    return work.catch((error) => void this.#onError(error));
  }

  async #lead(
    id: string,
    compute: () => Promise<Computed>,
    lifetime: number,
    isBypassed: boolean,
  ): Promise<unknown> {
    const { flights } = this.#traffic;
    const key = this.#keyOf(id);
    const isCurrent = () => flights.get(key) === flight;
    const fly = async (): Promise<Hit & { encoded?: Buffer }> => {
      const hit = await this.tolerating(isBypassed ? Promise.resolve(undefined) : this.readStored(id));
      if (hit) return hit;
      flight.isComputing = true;
      const { value, keep } = await compute();
      if (!keep) return { value };
      const encoded = encodeValue(value);
      if (isCurrent()) flight.storing = this.tolerating(this.#put(id, encoded, lifetime));
      await flight.storing;
      // It may have been made from rows that never came to be. The database store takes part in the transaction.
      if (this.settings.store !== 'database') onRollback(() => void this.tolerating(this.remove(id)));
      return { value, encoded };
    };
    const outcome = fly().finally(() => isCurrent() && flights.delete(key));
    const flight: Flight = {
      isComputing: isBypassed,
      encoded: outcome.then(({ encoded }) => encoded),
    };
    flights.set(key, flight);
    await flight.encoded;
    return (await outcome).value;
  }

  /** What is being computed for these keys is out of date: it must not be stored, nor land after the caller's change. */
  async #overrule(keys: string[]): Promise<void> {
    const { flights } = this.#traffic;
    const storing = keys.map((key) => flights.get(key)?.storing);
    for (const key of keys) flights.delete(key);
    if (!isInTransaction()) await Promise.all(storing);
  }

  async #put(id: string, encoded: Buffer, lifetime: number): Promise<void> {
    const now = Date.now();
    const expires = lifetime === 0 ? NEVER : Math.min(now + lifetime, NEVER);
    await inStore(
      this.#store,
      this.#store.set(this.settings.prefix, id, packEntry(encoded, expires), expires),
    );
    const current = this.isBypassed(id) && currentRequest();
    if (current) renewed.set(current, (renewed.get(current) ?? new Set<string>()).add(this.#keyOf(id)));

    // Only writes add entries, so writes can pace their removal, and no timer is needed.
    if (now - this.#traffic.sweptAt < SWEEP_INTERVAL || isInTransaction()) return;
    this.#traffic.sweptAt = now;
    void this.tolerating(inStore(this.#store, this.#store.sweep()));
  }

  #lifetimeOf(timeout: Duration | undefined): number {
    return timeout === undefined ? this.settings.lifetime : readTimeout(timeout);
  }

  #keyOf(id: string): string {
    return `${this.#store.name}\0${this.settings.prefix}\0${id}`;
  }
}
