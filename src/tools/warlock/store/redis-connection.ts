import type * as Bullmq from 'bullmq';
import type * as Ioredis from 'ioredis';
import { codeOf, HzError, messageOf, UsageError } from '../../../core/errors.ts';
import { requirePackage } from '../../../core/require.ts';

export const PREFIX = 'hz:warlock';
const COMMAND_TIMEOUT = 15_000;

const COMMIT = `
  for _, pair in ipairs(cjson.decode(ARGV[1])) do
    if (redis.call('GET', pair[1]) or '') ~= pair[2] then return 0 end
  end
  for _, command in ipairs(cjson.decode(ARGV[2])) do redis.call(unpack(command)) end
  return 1`;

export function loadPeers(): { bullmq: typeof Bullmq; ioredis: typeof Ioredis } {
  try {
    return { bullmq: requirePackage('bullmq'), ioredis: requirePackage('ioredis') };
  } catch (cause) {
    if (codeOf(cause) !== 'MODULE_NOT_FOUND') throw cause;
    throw new UsageError('missing_package', 'A Redis job store needs the packages bullmq and ioredis.', {
      hint: 'Run "npm install bullmq ioredis".',
      cause,
    });
  }
}

/** Names the server without its password. */
export function describeRedis(address: string): string {
  if (!URL.canParse(address)) throw new UsageError('bad_store', 'The job store is not a valid Redis URL.');
  const { protocol, host, pathname } = new URL(address);
  return `${protocol}//${host}${pathname}`;
}

/** A connection that mends itself, and whose commands fail rather than wait or repeat while it is broken. */
export async function connectRedis(address: string): Promise<Ioredis.Redis> {
  const name = describeRedis(address);
  // ioredis encrypts only if the scheme is in lower case.
  const url = address.replace(/^\w+/, (scheme) => scheme.toLowerCase());
  const redis = new (loadPeers().ioredis.Redis)(url, {
    lazyConnect: true,
    enableOfflineQueue: false,
    autoResendUnfulfilledCommands: false,
    maxRetriesPerRequest: null,
    commandTimeout: COMMAND_TIMEOUT,
  });
  let reason: unknown;
  redis.on('error', (error) => {
    reason = error;
  });
  try {
    await redis.connect();
    // ioredis only reports a database number that does not exist, and goes on in database 0.
    if (reason) throw reason;
  } catch (error) {
    redis.disconnect();
    throw new HzError('connection_failed', `Cannot connect to ${name}: ${messageOf(reason ?? error)}`, {
      hint: 'Check that the server runs, and the address and credentials in the URL.',
    });
  }
  // Each BullMQ queue and worker adds listeners.
  return redis.setMaxListeners(0);
}

/** Writes that take effect together, and only if all that was read is unchanged. */
export class Change {
  readonly #redis: Ioredis.Redis;
  readonly #read: [key: string, value: string][] = [];
  readonly #commands: string[][] = [];

  constructor(redis: Ioredis.Redis) {
    this.#redis = redis;
  }

  async read(key: string): Promise<string | null> {
    const value = await this.#redis.get(key);
    this.#read.push([key, value ?? '']);
    return value;
  }

  write(...command: (string | number)[]): void {
    this.#commands.push(command.map(String));
  }

  async commit(): Promise<boolean> {
    if (this.#commands.length === 0) return true;
    return (
      (await this.#redis.eval(COMMIT, 0, JSON.stringify(this.#read), JSON.stringify(this.#commands))) === 1
    );
  }
}
