import { isIPv6 } from 'node:net';
import { HttpError } from '../../../core/http-error.ts';
import type { Context } from '../../../tools/routes/index.ts';
import type { AuthSettings } from '../settings.ts';
import type { AuthStore } from '../store.ts';
import { digest } from '../tokens/jwt.ts';

type Purpose = 'login' | 'reset';

/** Longer than any check of a password takes. */
const VOID_MARK_LIFETIME = 3_600_000;
const voidKey = (identity: string) => digest(`void ${identity}`);

/** Counts tries by name, whether or not there is such an account, and by address. */
export class Attempts {
  readonly #settings: AuthSettings['attempts'];
  readonly #store: () => Promise<AuthStore>;

  constructor(settings: AuthSettings['attempts'], store: () => Promise<AuthStore>) {
    this.#settings = settings;
    this.#store = store;
  }

  /** Counts a try before it is made, so that tries in parallel cannot pass the limit. Throws a 429 past it. */
  async count(purpose: Purpose, username: string, context: Context | undefined): Promise<void> {
    await (await this.#store()).sweep();
    const address = this.#addressKey(context);
    if (address) await this.#add(address, this.#settings.perAddress);
    await this.#add(nameKey(purpose, username), this.#settings.limit, digest(username));
  }

  /** Takes back a try that succeeded. An address gets no more, or an account of its own would buy it endless guesses. */
  async forgive(username: string, context: Context | undefined): Promise<void> {
    await this.unlock(username);
    await (await (await this.#store()).tables())
      .updateTable('_hz_auth_attempts')
      .set((row) => ({ count: row('count', '-', 1) }))
      .where('key', 'in', [nameKey('login', username), this.#addressKey(context) ?? ''])
      .execute();
  }

  /** Clears a name's count, unless other spellings share it: the owner of "Admin" must not clear that of "admin". */
  async unlock(username: string): Promise<void> {
    await (await (await this.#store()).tables())
      .deleteFrom('_hz_auth_attempts')
      .where('key', '=', nameKey('login', username))
      .where('spelling', '=', digest(username))
      .execute();
  }

  /** Marks the tries that have begun for an account as worthless. The mark's expiry also tells when it was made. */
  async voidUntilNow(identity: string): Promise<void> {
    const db = await (await this.#store()).tables();
    const expires = Date.now() + VOID_MARK_LIFETIME;
    await db
      .insertInto('_hz_auth_attempts')
      .values({ key: voidKey(identity), spelling: '', count: 0, expires })
      .onConflict((conflict) => conflict.column('key').doUpdateSet({ expires }))
      .execute();
  }

  async isVoid(identity: string, began: number): Promise<boolean> {
    const mark = await (await (await this.#store()).tables())
      .selectFrom('_hz_auth_attempts')
      .select('key')
      .where('key', '=', voidKey(identity))
      .where('expires', '>', began + VOID_MARK_LIFETIME)
      .executeTakeFirst();
    return mark !== undefined;
  }

  async #add(key: string, limit: number, spelling = ''): Promise<void> {
    const db = await (await this.#store()).tables();
    const now = Date.now();
    await db.deleteFrom('_hz_auth_attempts').where('key', '=', key).where('expires', '<=', now).execute();
    const { count, expires } = await db
      .insertInto('_hz_auth_attempts')
      .values({ key, spelling, count: 1, expires: now + this.#settings.window })
      .onConflict((conflict) =>
        conflict.column('key').doUpdateSet((row) => ({
          count: row('_hz_auth_attempts.count', '+', 1),
          spelling: row.case('_hz_auth_attempts.spelling').when(spelling).then(spelling).else('').end(),
        })),
      )
      .returning(['count', 'expires'])
      .executeTakeFirstOrThrow();
    if (count <= limit) return;
    const headers = { 'retry-after': String(Math.ceil((expires - now) / 1000)) };
    throw new HttpError(429, 'Too many attempts. Try again later.', { headers });
  }

  #addressKey(context: Context | undefined): string | undefined {
    const { addressHeader } = this.#settings;
    // A client can write the start of X-Forwarded-For, but the proxy writes its end.
    const forwarded = addressHeader && context?.request.headers.get(addressHeader)?.split(',').at(-1)?.trim();
    const address = withoutPort(forwarded || context?.address || '').replace(/^::ffff:(?=\d+\.)/i, '');
    // Behind a proxy on this machine, everyone has this address.
    if (!address || /^(127\.|::1$)/.test(address)) return undefined;
    return digest(`address ${isIPv6(address) ? networkOf(address) : address}`);
  }
}

/** Hashed, as people type their password into the wrong field. Spellings that a collation may equate share a count. */
function nameKey(purpose: Purpose, username: string): string {
  const folded = username.normalize('NFKD').replace(/[\p{M}\p{C}\s]/gu, '');
  return digest(`${purpose} ${folded.toLowerCase()}`);
}

/** Some proxies add the client's port, which is new with each connection. */
function withoutPort(address: string): string {
  return address.replace(/^\[(.*)\](?::\d+)?$|^([\d.]+):\d+$/, '$1$2');
}

/** One subscriber holds a whole /64. */
function networkOf(address: string): string {
  const [head = [], tail = []] = address.split('::').map((half) => half.split(':').filter(Boolean));
  const groups = [...head, ...Array(8 - head.length - tail.length).fill('0'), ...tail];
  return String(groups.slice(0, 4).map((group) => Number.parseInt(group, 16)));
}
