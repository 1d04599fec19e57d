import { HzError } from '../../../core/errors.ts';
import type { Context } from '../../../tools/routes/index.ts';
import type { User } from '../user.ts';
import { hashPassword, isPasswordHash, verifyPassword } from './password.ts';
import type { UserTable } from './user-table.ts';

export type LoginResult = { authed: true; user: User } | { authed: false };

/** What hz hands an authenticator's constructor. A subclass with a constructor of its own passes it on. */
export interface AuthenticatorParts {
  table: Pick<UserTable, 'find' | 'setHash'>;
  warn(message: string): void;
}

/** Checks passwords against the user table. Extend it, and name the module in `auth.class`, to do otherwise. */
export class Authenticator {
  readonly #parts: AuthenticatorParts;

  constructor(parts: AuthenticatorParts) {
    this.#parts = parts;
  }

  async login(username: string, password: string, _context?: Context): Promise<LoginResult> {
    const account = await this.#parts.table.find(username);
    if (account?.hash && !isPasswordHash(account.hash)) {
      this.#parts.warn(
        `The password of ${account.user.username} is no scrypt hash, so it cannot match. Reset it.`,
      );
    }
    const matches = await verifyPassword(password, account?.hash);
    return account && matches ? { authed: true, user: account.user } : { authed: false };
  }

  /** The user as they are now. It is asked at each refresh, and for a password reset. */
  async find(username: string): Promise<User | undefined> {
    return (await this.#parts.table.find(username))?.user;
  }

  async setPassword(username: string, password: string): Promise<void> {
    const account = await this.#parts.table.find(username);
    if (!account) throw new HzError('unknown_user', `There is no user "${username}".`);
    await this.#parts.table.setHash(account, await hashPassword(password));
  }
}
