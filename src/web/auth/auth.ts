import type { Config } from '../../core/config/config.ts';
import type { RouteTable } from '../../tools/routes/index.ts';
import { findPolicyFile, type Rbac } from './rbac/rbac.ts';
import { type AuthMiddleware, createMiddleware, type ServerHooks } from './request/middleware.ts';
import { type AuthOptions, createServices, type Services } from './services.ts';
import type { PasswordReset } from './sign-in/accounts.ts';
import type { UserDetails } from './sign-in/user-table.ts';
import type { Tokens } from './tokens/sessions.ts';
import { asUser, type User } from './user.ts';

export interface IssueOptions {
  data?: Record<string, unknown> | undefined;
  remember?: boolean | undefined;
  /** For the fingerprint. */
  headers?: Headers | undefined;
}

export interface Verified {
  user: User;
  data: Record<string, unknown>;
  expires: Date;
}

/** Tokens and passwords outside a request: in jobs, commands and other servers. In a request, use `sessionOf`. */
export class Auth {
  readonly #services: Services;

  private constructor(services: Services) {
    this.#services = services;
  }

  static fromConfig(config: Config, options: AuthOptions = {}): Auth {
    return new Auth(createServices(config, options));
  }

  /** Whether the project has an `auth` section or rules of access. */
  static isUsedBy(config: Config): boolean {
    return config.values.auth !== undefined || findPolicyFile(config) !== undefined;
  }

  get rbac(): Rbac | undefined {
    return this.#services.rbac?.();
  }

  /** Starts a session, with no password asked. */
  async issue(user: string | User, options: IssueOptions = {}): Promise<Tokens> {
    const { access, refresh } = await this.#services.sessions.open({ ...options, user: asUser(user) });
    return { access, refresh };
  }

  /** Throws an `HzError` with the code `invalid_token` that says what is wrong. */
  async verify(token: string, headers?: Headers): Promise<Verified> {
    const { user, data, expires } = await this.#services.sessions.verify(token, headers);
    return { user, data, expires };
  }

  async refresh(token: string, headers?: Headers): Promise<Tokens> {
    const { access, refresh } = await this.#services.sessions.refresh(token, headers);
    return { access, refresh };
  }

  /** Ends all of a user's sessions, and gives their number. */
  revoke(username: string): Promise<number> {
    return this.#services.accounts.signOut(username);
  }

  /** Throws an `HttpError`: 401 if they do not match, 429 after too many tries. */
  checkPassword(username: string, password: string): Promise<User> {
    return this.#services.accounts.login(username, password);
  }

  /** Adds a row to the user table. Throws an `HttpError`: 422 for a short password, 409 for a name that is taken. */
  addUser(username: string, password: string, details?: UserDetails): Promise<User> {
    return this.#services.accounts.add(username, password, details);
  }

  /** Also ends the user's sessions. */
  setPassword(username: string, password: string): Promise<void> {
    return this.#services.accounts.setPassword(username, password);
  }

  /** A token that sets the password once, as for an invitation. Nothing if there is no such user. */
  createReset(username: string): Promise<PasswordReset | undefined> {
    return this.#services.accounts.createReset(username);
  }

  /** @internal */
  middleware(table: RouteTable, hooks: ServerHooks): AuthMiddleware {
    return createMiddleware(this.#services, table, hooks);
  }
}
