import { randomBytes } from 'node:crypto';
import { resolve } from 'node:path';
import { type Config, configError } from '../../../core/config/config.ts';
import { codeOf, HzError } from '../../../core/errors.ts';
import { HttpError } from '../../../core/http-error.ts';
import { importModule, moduleAt } from '../../../core/modules.ts';
import type { Context } from '../../../tools/routes/index.ts';
import type { AuthSettings } from '../settings.ts';
import type { AuthStore } from '../store.ts';
import { digest, type ExpiringToken } from '../tokens/jwt.ts';
import { rolesOf, type User } from '../user.ts';
import { Attempts } from './attempts.ts';
import { Authenticator } from './authenticator.ts';
import { checkNewPassword, hashPassword, MAX_PASSWORD_LENGTH } from './password.ts';
import { type UserDetails, UserTable } from './user-table.ts';

const MAX_NAME_LENGTH = 320;
const SEAL_LENGTH = 11;

export interface PasswordReset extends ExpiringToken {
  user: User;
}

export interface AccountParts {
  config: Config;
  settings: AuthSettings;
  store(): Promise<AuthStore>;
  endSessions(identity: string): Promise<number>;
  warn(message: string): void;
}

/** Nothing for what cannot be a name: a form's field may be a list, and no database text holds NUL. */
function nameFrom(value: unknown): string | undefined {
  const isName = typeof value === 'string' && value.length <= MAX_NAME_LENGTH && !value.includes('\0');
  return (isName && value.trim()) || undefined;
}

function wrongPassword(): HttpError {
  return new HttpError(401, 'The name or the password is wrong.');
}

/** An application with its own users need have no table. */
function unlessNoTable(error: unknown): undefined {
  if (codeOf(error) !== 'no_user_table') throw error;
}

/** The end of a reset token, which ties it to the account as it was. */
const sealOf = (secret: string, stamp: string) => digest(secret + stamp).slice(0, SEAL_LENGTH);

/** Passwords: checking them within the limit on attempts, changing them and resetting them. */
export class Accounts {
  readonly #parts: AccountParts;
  readonly #attempts: Attempts;
  readonly #table: UserTable;
  #authenticator: Promise<Authenticator> | undefined;

  constructor(parts: AccountParts) {
    this.#parts = parts;
    this.#table = new UserTable(parts.settings.users, parts.store);
    this.#attempts = new Attempts(parts.settings.attempts, parts.store);
  }

  async login(username: unknown, password: unknown, context?: Context): Promise<User> {
    const refusal = wrongPassword();
    const name = nameFrom(username);
    // An empty password is an anonymous sign-in to LDAP and its like, so no authenticator sees one.
    if (!name || typeof password !== 'string' || !password || password.length > MAX_PASSWORD_LENGTH)
      throw refusal;
    const authenticator = await this.#load();
    await this.#attempts.count('login', name, context);
    const result = await authenticator.login(name, password, context);
    if (result?.authed !== true) throw refusal;
    if (typeof result.user?.username !== 'string' || result.user.username === '') {
      throw new HzError('bad_authenticator', 'login() gave authed: true, but no user.username.');
    }
    await this.#attempts.forgive(name, context);
    return result.user;
  }

  async find(username: string): Promise<User | undefined> {
    return (await this.#load()).find(username);
  }

  /** Throws a 401 if the password has been changed since a `login` began, which may then have seen the old one. */
  async confirm({ username }: User, began: number): Promise<void> {
    if (await this.#attempts.isVoid(username, began)) throw wrongPassword();
  }

  /** The account's stamp, if `find` speaks of the same user as `login` did. An app's own `login` may know others. */
  async stampToFollow(user: User): Promise<string | undefined> {
    return this.#parts.settings.class === undefined ? this.#stampOf(user) : this.stampIfKnown(user);
  }

  /** The stamp of the account that has this name and these roles, if there is one. */
  async stampIfKnown(user: User): Promise<string | undefined> {
    const found = await this.find(user.username).catch(unlessNoTable);
    return found && String(rolesOf(found)) === String(rolesOf(user)) ? this.#stampOf(found) : undefined;
  }

  async findStamped(username: string, stamp: string): Promise<User | undefined> {
    const user = await this.find(username);
    return user && (await this.#stampOf(user)) === stamp ? user : undefined;
  }

  /** Ends all of a user's sessions, and gives their number. */
  async signOut(username: string): Promise<number> {
    const { endSessions } = this.#parts;
    const ended = await endSessions(username);
    const stored = (await this.find(username).catch(unlessNoTable))?.username ?? username;
    return stored === username ? ended : ended + (await endSessions(stored));
  }

  /** Adds a row to the user table. */
  async add(username: unknown, password: unknown, details: UserDetails = {}): Promise<User> {
    const login = nameFrom(username);
    if (!login) throw new HttpError(422, `A name needs 1 to ${MAX_NAME_LENGTH} characters.`);
    checkNewPassword(password);
    const { role, email, fullname } = details;
    return this.#table.add({ role, email, fullname, login, password: await hashPassword(password) });
  }

  async setPassword(username: string, password: unknown): Promise<void> {
    checkNewPassword(password);
    const { store, endSessions } = this.#parts;
    // Sessions go by the stored spelling of the name.
    const identity = (await this.find(username))?.username ?? username;
    await (await this.#load()).setPassword(identity, password);
    // In this order, a sign-in that is under way either learns of the change or loses its session.
    await this.#attempts.voidUntilNow(identity);
    await endSessions(identity);
    await (await (await store()).tables())
      .deleteFrom('_hz_auth_resets')
      .where('identity', '=', identity)
      .execute();
    await this.#attempts.unlock(identity);
  }

  /** Counts the request, and gives the rest of the work. That takes longer for a real account, so no answer may wait for it. */
  async admitReset(username: unknown, context: Context): Promise<() => Promise<PasswordReset | undefined>> {
    const name = nameFrom(username);
    if (!name) throw new HttpError(422, 'Give the name of the account.');
    await this.#attempts.count('reset', name, context);
    return () => this.createReset(name);
  }

  async createReset(username: string): Promise<PasswordReset | undefined> {
    const user = await this.find(username);
    if (!user) return undefined;
    const secret = randomBytes(32).toString('base64url');
    const token = secret + sealOf(secret, await this.#stampOf(user));
    const row = { token: digest(token), expires: Date.now() + this.#parts.settings.reset };
    await (await (await this.#parts.store()).tables())
      .insertInto('_hz_auth_resets')
      .values({ identity: user.username, ...row })
      .onConflict((conflict) => conflict.column('identity').doUpdateSet(row))
      .execute();
    return { user, token, expires: new Date(row.expires) };
  }

  /** Gives the name of the account. */
  async reset(token: unknown, password: unknown): Promise<string> {
    checkNewPassword(password);
    const db = await (await this.#parts.store()).tables();
    const row = await db
      .deleteFrom('_hz_auth_resets')
      .where('token', '=', typeof token === 'string' ? digest(token) : '')
      .where('expires', '>', Date.now())
      .returningAll()
      .executeTakeFirst();
    const refusal = new HttpError(400, 'The link has expired or has been used.');
    if (!row) throw refusal;
    try {
      if (!(await this.#isSealedFor(row.identity, String(token)))) throw refusal;
      await this.setPassword(row.identity, password);
      return row.identity;
    } catch (error) {
      if (error === refusal || codeOf(error) === 'unknown_user') throw refusal;
      // The app's own rules may refuse a password, and then the link must still work.
      await db
        .insertInto('_hz_auth_resets')
        .values(row)
        .onConflict((conflict) => conflict.doNothing())
        .execute();
      throw error;
    }
  }

  async #isSealedFor(username: string, token: string): Promise<boolean> {
    const user = await this.find(username);
    const secret = token.slice(0, -SEAL_LENGTH);
    return user !== undefined && token === secret + sealOf(secret, await this.#stampOf(user));
  }

  /** It changes with the password, whatever wrote that, and so when the name passes to someone else. */
  async #stampOf({ username, id }: User): Promise<string> {
    const account = await this.#table.find(username).catch(unlessNoTable);
    return digest(`${id} ${account?.hash}`);
  }

  /** Throws if `auth.class` is no authenticator. */
  async check(): Promise<void> {
    await this.#load();
  }

  #load(): Promise<Authenticator> {
    this.#authenticator ??= loadAuthenticator(this.#parts, this.#table);
    return this.#authenticator;
  }
}

async function loadAuthenticator(
  { config, settings, warn }: AccountParts,
  table: UserTable,
): Promise<Authenticator> {
  const parts = { table, warn };
  if (settings.class === undefined) return new Authenticator(parts);
  const path = moduleAt(resolve(config.root, settings.class));
  if (!path) throw configError(config, `auth.class names ${settings.class}, which is no module.`);
  const Class = (await importModule(path)).default as typeof Authenticator | undefined;
  const methods = typeof Class === 'function' ? Class.prototype : undefined;
  if (!Class || !methods?.login || !methods.find) {
    throw configError(
      config,
      `auth.class: the default export of ${settings.class} must extend Authenticator.`,
    );
  }
  return new Class(parts);
}
