import { randomBytes } from 'node:crypto';
import { ensure } from '../../../core/values.ts';
import { isSpent, NEVER } from '../entry.ts';
import { prefixId, type Store } from './store.ts';

/** What hz uses of a Keyv storage adapter. A Map is one too. */
export interface KeyvAdapter {
  namespace?: string | undefined;
  opts?: { dialect?: string };
  get(key: string): unknown;
  set(key: string, value: unknown, ttl?: number): unknown;
  delete(key: string): unknown;
  iterator?(namespace?: string): AsyncIterable<unknown[]>;
  on?(event: 'error', listener: (error: unknown) => void): unknown;
}

interface Envelope {
  value?: unknown;
  expires?: number | null | undefined;
}

/** A Keyv itself hides failures, so hz takes only its adapter and its way of encoding. */
interface KeyvInstance {
  store: KeyvAdapter;
  serializeData(data: Envelope): Promise<unknown>;
  deserializeData(data: string): Promise<Envelope | undefined>;
}

export type KeyvLike = KeyvAdapter | KeyvInstance;

const BATCH = 500;

export function isKeyv(value: unknown): value is KeyvLike {
  return ['get', 'set', 'delete'].every((method) => typeof Object(value)[method] === 'function');
}

function withJson(store: KeyvAdapter): KeyvInstance {
  return {
    store,
    serializeData: async (data) => JSON.stringify(data),
    deserializeData: async (data) => JSON.parse(data),
  };
}

/** Never calls the adapter's `clear`, which would take other entries too, or the whole server's. */
export class KeyvStore implements Store {
  readonly name: string;
  readonly #keyv: KeyvInstance;
  readonly #adapter: KeyvAdapter;
  readonly #generations = new Map<string, Promise<string>>();
  #lastFailure: { error: unknown } | undefined;

  constructor(given: KeyvLike, name = 'the Keyv store') {
    this.name = name;
    this.#keyv = 'serializeData' in given ? given : withJson(given);
    this.#adapter = this.#keyv.store;
    this.#adapter.on?.('error', (error) => {
      this.#lastFailure = { error };
    });
  }

  async get(prefix: string, id: string): Promise<Buffer | undefined> {
    const key = await this.#keyOf(prefix, id);
    return this.#open(await this.#checked(() => this.#adapter.get(key)));
  }

  async set(prefix: string, id: string, entry: Buffer, expires: number): Promise<void> {
    await this.#write(await this.#keyOf(prefix, id), entry, expires);
  }

  async delete(prefix: string, id: string): Promise<void> {
    await this.#remove([await this.#keyOf(prefix, id)]);
  }

  async clear(prefix: string | undefined): Promise<number | undefined> {
    const start = this.#startOf(prefix);
    if (this.#canList) return this.#remove(await this.#find(start, async () => true));
    await this.#remove([`${start}generation`]);
    return undefined;
  }

  async sweep(): Promise<void> {
    if (!this.#canList || /^(redis|valkey|etcd)$/.test(this.#adapter.opts?.dialect ?? '')) return;
    const isOver = async (stored: unknown) => isSpent((await this.#open(stored)) ?? Buffer.alloc(0));
    await this.#remove(await this.#find(this.#startOf(undefined), isOver));
  }

  get #canList(): boolean {
    return this.#adapter instanceof Map || this.#adapter.iterator !== undefined;
  }

  /** Adapters list only the keys that begin with their namespace. */
  #startOf(prefix: string | undefined): string {
    const { namespace } = this.#adapter;
    return `${namespace ? `${namespace}:` : ''}hz-cache:${prefix === undefined ? '' : `${prefixId(prefix)}:`}`;
  }

  /** Where keys cannot be listed, as in Memcached, they hold random generations, which `clear` throws away. */
  async #keyOf(prefix: string, id: string): Promise<string> {
    const start = this.#startOf(prefix);
    if (this.#canList) return start + id;
    const generations = await Promise.all(
      [this.#startOf(undefined), start].map((scope) => this.#generationOf(scope)),
    );
    return start + generations.join('') + id;
  }

  #generationOf(scope: string): Promise<string> {
    const key = `${scope}generation`;
    const readOrBegin = async () => {
      const stored = await this.#open(await this.#checked(() => this.#adapter.get(key)));
      const generation = stored ?? randomBytes(8);
      if (!stored) await this.#write(key, generation, NEVER);
      return generation.toString('hex');
    };
    // Two writers that each began a generation would lose each other's entries.
    return ensure(this.#generations, key, () => readOrBegin().finally(() => this.#generations.delete(key)));
  }

  async #write(key: string, bytes: Buffer, expires: number): Promise<void> {
    const ends = expires === NEVER ? undefined : expires;
    const data = await this.#keyv.serializeData({ value: bytes.toString('base64'), expires: ends });
    const result = await this.#checked(() =>
      this.#adapter.set(key, data, ends && Math.max(1, ends - Date.now())),
    );
    if (result === false) throw new Error('the adapter did not store the entry.');
  }

  async #open(stored: unknown): Promise<Buffer | undefined> {
    // What cannot be decoded becomes an empty entry, which counts as damaged.
    const damaged = () => ({ value: '' });
    const envelope =
      typeof stored === 'string' ? await this.#keyv.deserializeData(stored).catch(damaged) : stored;
    const value = (envelope as Envelope | null | undefined)?.value;
    return typeof value === 'string' ? Buffer.from(value, 'base64') : undefined;
  }

  /** Lists all before any is removed: SQL adapters page by offset, and would skip some. */
  #find(start: string, matches: (stored: unknown) => Promise<boolean>): Promise<string[]> {
    const adapter = this.#adapter;
    return this.#checked(async () => {
      const keys = new Set<string>();
      for await (const [key, stored] of adapter instanceof Map
        ? adapter
        : (adapter.iterator?.(adapter.namespace) ?? [])) {
        if (typeof key === 'string' && key.startsWith(start) && (await matches(stored))) keys.add(key);
      }
      return [...keys];
    });
  }

  async #remove(keys: string[]): Promise<number> {
    for (let from = 0; from < keys.length; from += BATCH) {
      await this.#checked(() =>
        Promise.all(keys.slice(from, from + BATCH).map((key) => this.#adapter.delete(key))),
      );
    }
    return keys.length;
  }

  /** Many adapters report a failure only as an event, and then return as if all were well. */
  async #checked<Result>(work: () => Result): Promise<Awaited<Result>> {
    const before = this.#lastFailure;
    const result = await work();
    if (this.#lastFailure !== before) throw this.#lastFailure?.error;
    return result;
  }
}
