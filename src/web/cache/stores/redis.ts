import type * as KeyvRedis from '@keyv/redis';
import { codeOf, UsageError } from '../../../core/errors.ts';
import { requirePackage } from '../../../core/require.ts';
import { type KeyvAdapter, KeyvStore } from './keyv.ts';
import type { Store } from './store.ts';

const TIMEOUT_SECONDS = 5;

interface Connection {
  client: ReturnType<typeof createClient>;
  ready: Promise<unknown>;
  /** Why it was given up, which is then the reason for all its commands. */
  failure?: Error;
}

function loadPeer(): typeof KeyvRedis {
  try {
    return requirePackage('@keyv/redis');
  } catch (cause) {
    if (codeOf(cause) !== 'MODULE_NOT_FOUND') throw cause;
    throw new UsageError('missing_package', 'A Redis cache needs the package @keyv/redis.', {
      hint: 'Run "npm install @keyv/redis".',
      cause,
    });
  }
}

function createClient(peer: typeof KeyvRedis, url: string) {
  return peer.createClient({ url, socket: { reconnectStrategy: false } });
}

/**
 * Left to itself, @keyv/redis waits for ever for a server that is down, and keeps the process alive.
 * This fails promptly, connects again at the next use, and lets the process end.
 */
class PromptRedis implements KeyvAdapter {
  readonly opts = { dialect: 'redis' };
  readonly #peer = loadPeer();
  readonly #url: string;
  #connection: Connection | undefined;

  constructor(url: string) {
    this.#url = url;
  }

  get(key: string): Promise<unknown> {
    return this.#run((client) => client.get(key));
  }

  set(key: string, value: string, ttl?: number): Promise<unknown> {
    return this.#run((client) => client.set(key, value, ttl ? { PX: ttl } : {}));
  }

  delete(key: string): Promise<unknown> {
    return this.#run((client) => client.unlink(key));
  }

  /** Gives keys alone, and only the cache's: Redis expires entries itself, so nothing needs their values. */
  async *iterator(): AsyncGenerator<[string]> {
    let cursor = '0';
    do {
      const page = await this.#run((client) => client.scan(cursor, { MATCH: 'hz-cache:*', COUNT: 1000 }));
      for (const key of page.keys) yield [String(key)];
      cursor = String(page.cursor);
    } while (cursor !== '0');
  }

  async #run<Result>(command: (client: Connection['client']) => Promise<Result>): Promise<Result> {
    if (!this.#connection?.client.isOpen) this.#connection = this.#connect();
    const connection = this.#connection;
    const { client, ready } = connection;
    let timer: NodeJS.Timeout | undefined;
    // The timer is also what keeps the process alive for the answer.
    const timeout = new Promise<never>((_resolve, reject) => {
      timer = setTimeout(() => {
        connection.failure = new Error(`no answer within ${TIMEOUT_SECONDS} seconds.`);
        reject(connection.failure);
        if (client.isOpen) client.destroy();
      }, TIMEOUT_SECONDS * 1000);
    });
    try {
      return await Promise.race([ready.then(() => command(client)), timeout]);
    } catch (error) {
      throw connection.failure ?? error;
    } finally {
      clearTimeout(timer);
    }
  }

  #connect(): Connection {
    const client = createClient(this.#peer, this.#url);
    // The commands that a failure affects report it.
    client.on('error', () => {});
    client.unref();
    return { client, ready: client.connect() };
  }
}

export function redisStore(url: string): Store {
  if (!URL.canParse(url)) throw new UsageError('bad_store', "The cache's store is not a valid Redis URL.");
  const { protocol, host, pathname } = new URL(url);
  return new KeyvStore(new PromptRedis(url), `${protocol}//${host}${pathname}`);
}
