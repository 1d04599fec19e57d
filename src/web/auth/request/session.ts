import { UsageError } from '../../../core/errors.ts';
import type { Context } from '../../../tools/routes/index.ts';
import type { Rbac } from '../rbac/rbac.ts';
import type { PasswordReset } from '../sign-in/accounts.ts';
import type { ExpiringToken } from '../tokens/jwt.ts';
import type { Tokens } from '../tokens/sessions.ts';
import type { User } from '../user.ts';

export interface SignInOptions {
  /** Keeps the session for `auth.remember`, also when the browser closes. */
  remember?: boolean | undefined;
  /** Sets no cookie: the caller hands out the tokens. */
  bearer?: boolean | undefined;
}

/** Who a request is from. Names and passwords are `unknown`, so that a body's fields can be passed as they came. */
export interface Session {
  readonly identity: string | undefined;
  readonly user: User | undefined;
  readonly rbac: Rbac | undefined;
  isEmpty(): boolean;

  /** `identity` and `user` can be read like data, but not set or unset. */
  get(key: string): unknown;
  has(key: string): boolean;
  /** The value is kept as JSON, which the client can read but not change. */
  set(key: string, value: unknown): void;
  unset(key: string): void;
  read(): Record<string, unknown>;
  /** Signs out as the request ends. */
  clear(): void;
  /** The access token, with what was set. */
  getToken(): Promise<ExpiringToken | undefined>;
  /** Only in the request that made it. */
  getRefreshToken(): ExpiringToken | undefined;

  /** Throws a 401 if they do not match, and a 429 after too many tries. */
  signIn(username: unknown, password: unknown, options?: SignInOptions): Promise<Tokens>;
  /** Signs in someone whom you have checked yourself. */
  create(user: string | User, data?: Record<string, unknown>, options?: SignInOptions): Promise<Tokens>;
  /** Trades a bearer's refresh token for a new pair, or throws a 401. Cookies are refreshed by hz. */
  refresh(token: unknown): Promise<Tokens>;
  signOut(options?: { everywhere?: boolean }): Promise<void>;

  /** Ends the user's other sessions, and gives this one new tokens. */
  changePassword(current: unknown, next: unknown): Promise<Tokens>;
  /** Calls `send` later, if there is such an account. Nothing that the client can see depends on that. */
  requestReset(username: unknown, send: (reset: PasswordReset) => unknown): Promise<void>;
  /** Ends all of the account's sessions, and gives its name. Throws a 400 for a used or expired token. */
  resetPassword(token: unknown, password: unknown): Promise<string>;

  /** Whether the rules allow a permission such as `post.edit`, or a path. Default: this request. */
  can(wanted?: string, method?: string): boolean;
}

// A test runner may give an app and its controllers each their own copy of this module.
export const SESSION = Symbol.for('hz.session');

export function sessionOf(context: Context): Session {
  const session: Session | undefined = Reflect.get(context, SESSION);
  if (session) return session;
  throw new UsageError('auth_off', 'Sign-in is off, so the request has no session.', {
    hint: 'Add "auth": {} to the configuration, or an app/configs/rbac_permission.json.',
  });
}
