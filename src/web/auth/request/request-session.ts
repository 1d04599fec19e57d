import { codeOf, messageOf, UsageError } from '../../../core/errors.ts';
import { HttpError } from '../../../core/http-error.ts';
import type { Context, RouteTable } from '../../../tools/routes/index.ts';
import type { Rbac } from '../rbac/rbac.ts';
import { spellingsOf, spellingsOfUrl } from '../rbac/spellings.ts';
import type { Services } from '../services.ts';
import type { PasswordReset } from '../sign-in/accounts.ts';
import { asCarried, type Claims, type ExpiringToken } from '../tokens/jwt.ts';
import type { Grant, Opening, Tokens } from '../tokens/sessions.ts';
import { asUser, type User } from '../user.ts';
import { CookieJar } from './cookie-jar.ts';
import { refuseCrossSite, refuseCrossSiteWrite } from './cross-site.ts';
import type { Session, SignInOptions } from './session.ts';

export interface Site extends Services {
  table: RouteTable;
  onError(error: unknown, context: Context): void;
}

const PROTECTED_KEYS = ['identity', 'user'];

export class RequestSession implements Session {
  /** Why the bearer token that came was refused. */
  refusal: string | undefined;
  readonly #site: Site;
  readonly #context: Context;
  readonly #cookies: CookieJar;
  #claims: Claims | undefined;
  #access: ExpiringToken | undefined;
  #refresh: ExpiringToken | undefined;
  #isBearer = false;
  #unsavedKeys: string[] = [];
  /** The access token that came, good or not. */
  #presented: string | undefined;
  /** Access tokens whose sessions are to end. */
  readonly #ended: string[] = [];

  constructor(site: Site, context: Context) {
    this.#site = site;
    this.#context = context;
    this.#cookies = new CookieJar(context, site.settings);
  }

  /** Finds out who the request is from. A bad token makes a guest; a database that is down is an error. */
  async load(): Promise<void> {
    const { request } = this.#context;
    const { sessions, settings } = this.#site;
    const bearer = /^Bearer +(.*)$/i.exec(request.headers.get('authorization') ?? '')?.[1];
    this.#isBearer = bearer !== undefined;
    const token = bearer ?? this.#cookies.read('access');
    this.#presented = token;
    const refresh = this.#isBearer ? undefined : this.#cookies.read('refresh');
    if (!this.#isBearer && (token || refresh)) refuseCrossSiteWrite(request, settings.trustedOrigins);

    const claims = token ? await this.#unlessInvalid(sessions.verify(token, request.headers)) : undefined;
    if (token && claims) {
      this.#access = { token, expires: claims.expires };
      return this.#become(claims);
    }
    if (!refresh) return;
    const grant = await this.#unlessInvalid(sessions.refresh(refresh, request.headers));
    if (grant) this.#adopt(grant, false);
    else if (token)
      this.#become(await this.#unlessInvalid(sessions.overlapping(token, refresh, request.headers)));
  }

  /** Stores what the request changed, and sets the cookies. */
  async commit(): Promise<void> {
    try {
      await this.#endSessions();
      await this.#unlessInvalid(this.#saveData());
    } finally {
      this.#cookies.send();
    }
  }

  get loginPath(): string | undefined {
    const { settings, table } = this.#site;
    return settings.loginPath ?? (table.named('account.login').length > 0 ? '@account.login' : undefined);
  }

  get identity(): string | undefined {
    return this.#claims?.user.username;
  }

  get user(): User | undefined {
    return structuredClone(this.#claims?.user);
  }

  get rbac(): Rbac | undefined {
    return this.#site.rbac?.();
  }

  isEmpty(): boolean {
    return this.#claims === undefined;
  }

  get(key: string): unknown {
    if (key === 'identity' || key === 'user') return this[key];
    return this.has(key) ? structuredClone(this.#claims?.data[key]) : undefined;
  }

  has(key: string): boolean {
    return (
      this.#claims !== undefined && (PROTECTED_KEYS.includes(key) || Object.hasOwn(this.#claims.data, key))
    );
  }

  set(key: string, value: unknown): void {
    if (PROTECTED_KEYS.includes(key))
      throw new UsageError('protected_key', `A session's ${key} cannot be changed.`);
    if (!this.#claims) throw new HttpError(401);
    const { data } = asCarried({ user: this.#claims.user, data: { ...this.#claims.data, [key]: value } });
    this.#claims = { ...this.#claims, data };
    this.#unsavedKeys.push(key);
  }

  unset(key: string): void {
    if (this.has(key)) this.set(key, undefined);
  }

  read(): Record<string, unknown> {
    return structuredClone(this.#claims?.data ?? {});
  }

  clear(): void {
    this.#endCurrent();
    if (this.#claims && !this.#isBearer) this.#cookies.clear();
    this.#access = undefined;
    this.#refresh = undefined;
    this.#become(undefined);
  }

  async getToken(): Promise<ExpiringToken | undefined> {
    await this.#orUnauthorized(this.#saveData());
    return this.#access;
  }

  getRefreshToken(): ExpiringToken | undefined {
    return this.#refresh;
  }

  async signIn(username: unknown, password: unknown, options: SignInOptions = {}): Promise<Tokens> {
    const { accounts, sessions, settings } = this.#site;
    // Another site could otherwise sign a visitor in to an account of its own.
    if (!options.bearer) refuseCrossSite(this.#context.request, settings.trustedOrigins);
    const began = Date.now();
    const user = await accounts.login(username, password, this.#context);
    const grant = await this.#open({ user, stamp: await accounts.stampToFollow(user) }, options);
    try {
      await accounts.confirm(user, began);
    } catch (error) {
      await sessions.end(grant.claims.sessionId);
      throw error;
    }
    return this.#switchTo(grant, options);
  }

  async create(
    user: string | User,
    data: Record<string, unknown> = {},
    options: SignInOptions = {},
  ): Promise<Tokens> {
    const { accounts, settings } = this.#site;
    const given = asUser(user);
    const stamp = settings.refresh > 0 ? await accounts.stampIfKnown(given) : undefined;
    return this.#switchTo(await this.#open({ user: given, data, stamp }, options), options);
  }

  async refresh(token: unknown): Promise<Tokens> {
    const refreshing = this.#site.sessions.refresh(
      typeof token === 'string' ? token : '',
      this.#context.request.headers,
    );
    return this.#adopt(await this.#orUnauthorized(refreshing), true);
  }

  async signOut({ everywhere = false } = {}): Promise<void> {
    const { identity } = this;
    if (everywhere) {
      if (identity === undefined) throw new HttpError(401, this.refusal);
      await this.#site.sessions.endAll(identity);
    }
    this.clear();
    await this.#endSessions();
  }

  async changePassword(current: unknown, next: unknown): Promise<Tokens> {
    const { accounts, sessions } = this.#site;
    if (!this.#claims) throw new HttpError(401);
    const { data, sessionId } = this.#claims;
    const user = await accounts.login(this.identity, current, this.#context);
    const remember = await this.#orUnauthorized(sessions.isRemembered(sessionId));
    await accounts.setPassword(user.username, next);
    const options = { bearer: this.#isBearer, remember };
    const grant = await this.#open({ user, data, stamp: await accounts.stampToFollow(user) }, options);
    return this.#switchTo(grant, options);
  }

  async requestReset(username: unknown, send: (reset: PasswordReset) => unknown): Promise<void> {
    const create = await this.#site.accounts.admitReset(username, this.#context);
    // SQLite writes block the thread, so the work starts only when the answer has had time to leave.
    setTimeout(async () => {
      try {
        const reset = await create();
        if (reset) await send(reset);
      } catch (error) {
        this.#site.onError(error, this.#context);
      }
    }, 50);
  }

  resetPassword(token: unknown, password: unknown): Promise<string> {
    return this.#site.accounts.reset(token, password);
  }

  can(wanted?: string, method = 'GET'): boolean {
    const { rbac } = this;
    const { table } = this.#site;
    const { route, params, request, base } = this.#context;
    const allows = (question: Parameters<Rbac['decide']>[1]) =>
      rbac?.decide(this.#claims?.user, question).allowed ?? false;
    if (wanted === undefined)
      return route !== undefined && allows(spellingsOf(table, { route, params }, request.method));
    if (!wanted.startsWith('/')) return allows(wanted);
    // As in a redirect, a path may have the mount base, which `urlFor` gives it.
    const hasBase = wanted.startsWith(base) && /^([/?#]|$)/.test(wanted.slice(base.length));
    const path = hasBase ? wanted.slice(base.length) : wanted;
    return allows(spellingsOfUrl(table, method.toUpperCase(), path).spellings);
  }

  async #saveData(): Promise<void> {
    if (!this.#claims || this.#unsavedKeys.length === 0) return;
    const { remember, ...access } = await this.#site.sessions.update(
      this.#claims,
      this.#unsavedKeys.splice(0),
    );
    if (!this.#isBearer) this.#cookies.write('access', access.token, remember);
    this.#access = access;
  }

  #open(opening: Opening, { remember }: SignInOptions): Promise<Grant> {
    const { headers } = this.#context.request;
    return this.#site.sessions.open({ ...opening, remember: Boolean(remember), headers });
  }

  #switchTo(grant: Grant, { bearer = false }: SignInOptions): Tokens {
    // The browser is about to lose the old cookies, so nothing could end their session later.
    if (!bearer && !this.#isBearer) this.#endCurrent();
    return this.#adopt(grant, bearer);
  }

  #adopt({ access, refresh, claims, remember }: Grant, isBearer: boolean): Tokens {
    this.#isBearer = isBearer;
    this.#access = access;
    this.#refresh = refresh;
    this.#become(claims);
    this.#context.headers.set('cache-control', 'no-store');
    if (!isBearer) this.#cookies.write('access', access.token, remember);
    if (!isBearer && refresh) this.#cookies.write('refresh', refresh.token, remember);
    return { access, refresh };
  }

  #become(claims: Claims | undefined): void {
    this.#claims = claims;
    this.#unsavedKeys = [];
    this.#context.state.user = this.user;
  }

  /** An expired token makes a guest, but its refresh token is still good until the session ends. */
  #endCurrent(): void {
    const token = this.#access?.token ?? this.#presented;
    if (token) this.#ended.push(token);
  }

  async #endSessions(): Promise<void> {
    const { sessions } = this.#site;
    for (const token of this.#ended.splice(0))
      await sessions.end(await this.#unlessInvalid(sessions.sessionIdOf(token)));
  }

  async #orUnauthorized<Result>(work: Promise<Result>): Promise<Result> {
    try {
      return await work;
    } catch (error) {
      throw codeOf(error) === 'invalid_token' ? new HttpError(401, messageOf(error)) : error;
    }
  }

  async #unlessInvalid<Result>(work: Promise<Result>): Promise<Result | undefined> {
    try {
      return await work;
    } catch (error) {
      if (codeOf(error) !== 'invalid_token') throw error;
      this.refusal = messageOf(error);
      return undefined;
    }
  }
}
