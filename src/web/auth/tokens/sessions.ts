import { randomBytes } from 'node:crypto';
import type { AuthSettings } from '../settings.ts';
import type { AuthStore, SessionRow } from '../store.ts';
import type { User } from '../user.ts';
import { asCarried, type Claims, digest, type ExpiringToken, invalidToken, type Jwt } from './jwt.ts';

/** For this long after a refresh, the used token is taken for a request that was under way, not for a theft. */
const OVERLAP = 10_000;
/** The first half stays for the session's life, and the second changes with each refresh. */
const REFRESH_TOKEN = /^hzr_([\w-]{22})[\w-]{43}$/;

export interface Tokens {
  access: ExpiringToken;
  /** Nothing if `auth.refresh` is 0. */
  refresh: ExpiringToken | undefined;
}

export interface Grant extends Tokens {
  claims: Claims;
  remember: boolean;
}

/** What a session's row holds beside its tokens. */
interface Content {
  user: User;
  data: Record<string, unknown>;
  remember: boolean;
  /** The account's stamp, if the user is looked up again at each refresh. */
  stamp: string | undefined;
  fingerprint: string | undefined;
  keyId: string | undefined;
}

export interface Opening extends Partial<Pick<Content, 'data' | 'remember' | 'stamp'>> {
  user: User;
  headers?: Headers | undefined;
  /** Milliseconds. Default: `auth.expire`. */
  expire?: number | undefined;
}

export interface SessionParts {
  settings: AuthSettings;
  jwt: Jwt;
  store(): Promise<AuthStore>;
  /** Nothing if the account is gone, or has another stamp. */
  findUser(username: string, stamp: string): Promise<User | undefined>;
}

const random = (bytes: number) => randomBytes(bytes).toString('base64url');

export function isRefreshToken(token: string): boolean {
  return REFRESH_TOKEN.test(token);
}

/**
 * A session is a row, a signed access token that names it, and a refresh token. That one is random text and
 * no JWT, so nobody who checks signatures can take it for an access token.
 */
export class Sessions {
  readonly #parts: SessionParts;

  constructor(parts: SessionParts) {
    this.#parts = parts;
  }

  async open({ user, data = {}, remember = false, stamp, headers, expire }: Opening): Promise<Grant> {
    const { jwt, store } = this.#parts;
    const fingerprint = jwt.fingerprintOf(headers);
    const content = { ...asCarried({ user, data }), remember, stamp, fingerprint };
    const { grant, row } = await this.#grant(random(16), content, expire);
    if (!this.#hasRows) return grant;
    await (await store()).sweep();
    await (await this.#tables()).insertInto('_hz_auth_sessions').values(row).execute();
    return grant;
  }

  async verify(token: string, headers?: Headers): Promise<Claims> {
    const { settings, jwt } = this.#parts;
    const claims = await jwt.verify(token);
    this.#checkDevice(claims, headers);
    if (!settings.stateless) await this.#row(claims.sessionId ?? '');
    return claims;
  }

  /** Trades a refresh token, once, for a new pair. */
  async refresh(token: string, headers?: Headers): Promise<Grant> {
    const { family, row } = await this.#rowFor(token);
    if (row.token !== digest(token)) {
      // Two parties hold this session, and there is no telling which one is the thief.
      if (!isJustUsed(row, token)) await this.end(row.id);
      throw invalidToken('has been used');
    }
    const content = this.#contentOf(row, headers);
    const found = content.stamp ? await this.#parts.findUser(row.identity, content.stamp) : content.user;
    if (!found) {
      await this.end(row.id);
      throw invalidToken('belongs to an account that is gone, or has a new password');
    }
    const user = { ...content.user, group: undefined, ...found, username: row.identity };
    const renewed = await this.#grant(family, { ...content, user });
    const { numUpdatedRows } = await (await this.#tables())
      .updateTable('_hz_auth_sessions')
      .set({ ...renewed.row, previous: row.token })
      .where('id', '=', row.id)
      .where('token', '=', row.token)
      .where('content', '=', row.content)
      .executeTakeFirstOrThrow();
    if (numUpdatedRows > 0n) return renewed.grant;
    if ((await this.#row(row.id)).token !== row.token) throw invalidToken('has been used');
    // Another request has stored data meanwhile.
    return this.refresh(token, headers);
  }

  /** The claims for a request that left the browser with both old tokens while another was refreshing them. */
  async overlapping(access: string, refresh: string, headers: Headers): Promise<Claims> {
    const { row } = await this.#rowFor(refresh);
    const sessionId = await this.sessionIdOf(access);
    if (sessionId !== row.id || !isJustUsed(row, refresh)) throw invalidToken('has been used');
    const { user, data, fingerprint } = this.#contentOf(row, headers);
    return { user, data, fingerprint, sessionId, expires: new Date(row.renewed + OVERLAP) };
  }

  /** The session that an access token names, even one that has expired. */
  async sessionIdOf(access: string): Promise<string | undefined> {
    const { settings, jwt } = this.#parts;
    return (await jwt.verify(access, Math.max(settings.refresh, settings.remember))).sessionId;
  }

  /** Stores these keys of the data, beside what other requests have set. The new token ends when the old one would have. */
  async update(claims: Claims, keys: readonly string[]): Promise<ExpiringToken & { remember: boolean }> {
    const { jwt } = this.#parts;
    if (!this.#hasRows) return { ...(await jwt.sign(claims)), remember: false };
    const row = await this.#row(claims.sessionId ?? '');
    const content: Content = JSON.parse(row.content);
    const entries = [
      ...Object.entries(content.data).filter(([key]) => !keys.includes(key)),
      ...Object.entries(claims.data).filter(([key]) => keys.includes(key)),
    ];
    const { data } = asCarried({ user: claims.user, data: Object.fromEntries(entries) });
    const access = await jwt.sign({ ...claims, data });
    const { numUpdatedRows } = await (await this.#tables())
      .updateTable('_hz_auth_sessions')
      .set({ content: JSON.stringify({ ...content, data }) })
      .where('id', '=', row.id)
      .where('content', '=', row.content)
      .executeTakeFirstOrThrow();
    return numUpdatedRows > 0n ? { ...access, remember: content.remember } : this.update(claims, keys);
  }

  async isRemembered(sessionId = ''): Promise<boolean> {
    return this.#hasRows && (JSON.parse((await this.#row(sessionId)).content) as Content).remember;
  }

  /** Who a refresh token belongs to, without using it up. */
  async describe(token: string): Promise<Claims> {
    const { row } = await this.#rowFor(token);
    if (row.token !== digest(token)) throw invalidToken('has been used');
    const { user, data, fingerprint }: Content = JSON.parse(row.content);
    return { user, data, fingerprint, sessionId: row.id, expires: new Date(row.expires) };
  }

  async end(sessionId: string | undefined): Promise<void> {
    if (sessionId === undefined || !this.#hasRows) return;
    await (await this.#tables()).deleteFrom('_hz_auth_sessions').where('id', '=', sessionId).execute();
  }

  /** Ends all of a user's sessions, and gives their number. */
  async endAll(identity: string): Promise<number> {
    const ended = await (await this.#tables())
      .deleteFrom('_hz_auth_sessions')
      .where('identity', '=', identity)
      .returning('expires')
      .execute();
    return ended.filter(({ expires }) => expires > Date.now()).length;
  }

  get #hasRows(): boolean {
    const { stateless, refresh } = this.#parts.settings;
    return !stateless || refresh > 0;
  }

  async #grant(
    family: string,
    given: Omit<Content, 'keyId'>,
    expire = this.#parts.settings.expire,
  ): Promise<{ grant: Grant; row: SessionRow }> {
    const { settings, jwt } = this.#parts;
    const { user, data, remember, fingerprint } = given;
    const now = Date.now();
    const id = digest(family).slice(0, 22);
    const claims = { user, data, fingerprint, sessionId: id, expires: new Date(now + expire) };
    const access = await jwt.sign(claims);
    const token = `hzr_${family}${random(32)}`;
    const lasts = remember ? settings.remember : settings.refresh;
    const refresh = settings.refresh > 0 ? { token, expires: new Date(now + lasts) } : undefined;
    const content: Content = { ...given, keyId: jwt.keys.signing?.id };
    const row = {
      id,
      identity: user.username,
      content: JSON.stringify(content),
      token: digest(token),
      previous: '',
      renewed: now,
      expires: Math.max(access.expires.getTime(), refresh?.expires.getTime() ?? 0),
    };
    return { grant: { access, refresh, claims, remember }, row };
  }

  #contentOf(row: SessionRow, headers: Headers | undefined): Content {
    const { settings, jwt } = this.#parts;
    const content: Content = JSON.parse(row.content);
    const lasts = content.remember ? settings.remember : settings.refresh;
    if (settings.refresh === 0 || row.renewed + lasts <= Date.now()) throw invalidToken('has expired');
    if (!jwt.keys.checking.some(({ id }) => id === content.keyId))
      throw invalidToken('is from a key that is no longer in use');
    this.#checkDevice(content, headers);
    return content;
  }

  #checkDevice({ fingerprint }: Pick<Claims, 'fingerprint'>, headers: Headers | undefined): void {
    const expected = this.#parts.jwt.fingerprintOf(headers);
    if (expected !== undefined && expected !== fingerprint) throw invalidToken('is from another device');
  }

  async #rowFor(token: string): Promise<{ family: string; row: SessionRow }> {
    const family = REFRESH_TOKEN.exec(token)?.[1];
    if (!family) throw invalidToken('is no refresh token');
    return { family, row: await this.#row(digest(family).slice(0, 22)) };
  }

  async #row(id: string): Promise<SessionRow> {
    const row = await (await this.#tables())
      .selectFrom('_hz_auth_sessions')
      .selectAll()
      .where('id', '=', id)
      .where('expires', '>', Date.now())
      .executeTakeFirst();
    if (!row) throw invalidToken('belongs to a session that has ended');
    return row;
  }

  async #tables() {
    return (await this.#parts.store()).tables();
  }
}

function isJustUsed(row: SessionRow, token: string): boolean {
  return row.previous === digest(token) && Date.now() - row.renewed < OVERLAP;
}
