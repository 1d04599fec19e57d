import * as v from 'valibot';
import { type Config, configError, readSection } from '../../core/config/config.ts';
import { type Duration, durationSetting } from '../../core/time/duration.ts';
import { booleanSetting, integerSetting } from '../../core/validate.ts';

export const ALGORITHMS = [
  ...(['HS256', 'HS384', 'HS512'] as const),
  ...(['RS256', 'RS384', 'RS512'] as const),
  ...(['ES256', 'ES384', 'ES512'] as const),
  ...(['PS256', 'PS384', 'PS512'] as const),
];
export type Algorithm = (typeof ALGORITHMS)[number];

export interface AuthConfig {
  /** Default: HS256. */
  alg?: Algorithm;
  /** The secret for HS, else `HZ_SECRET`. With the other algorithms it opens an encrypted private key. */
  passphrase?: string;
  passphraseFile?: string;
  /** PEM text, or the path of a PEM file. */
  privateKey?: string;
  /** Default: the private key's. Alone, it checks tokens but signs none. */
  publicKey?: string;
  /** Earlier passphrases or public keys, whose tokens are still good. */
  previousKeys?: string[];
  /** Default: `hz`. */
  issuer?: string;
  audience?: string;
  /** How long an access token lasts. Default: 1 hour. */
  expire?: Duration;
  /** How long a refresh token lasts; 0 gives none. Default: 1 day. */
  refresh?: Duration;
  /** The same for "remember me". Default: 30 days. */
  remember?: Duration;
  /** How long a token for a password reset lasts. Default: 1 hour. */
  reset?: Duration;
  /** Headers that must stay as they were at sign-in, such as `User-Agent`. */
  fingerprintKeys?: string[];
  /** Trusts an access token until it expires, without asking the database whether its session has ended. */
  stateless?: boolean;
  cookie?: { name?: string; sameSite?: 'lax' | 'strict' | 'none'; secure?: boolean; domain?: string };
  /** Other origins whose pages may write with the cookie. */
  trustedOrigins?: string[];
  /** Where a browser that must sign in is sent. Default: the route `account.login`, if there is one. */
  loginPath?: string;
  /** The module of your own `Authenticator`. */
  class?: string;
  /** The user table and its columns, where they have unusual names. */
  users?: { [Key in 'table' | 'login' | 'password' | 'role' | 'fullname' | 'email' | 'deleted']?: string };
  attempts?: { limit?: number; perAddress?: number; window?: Duration; addressHeader?: string };
  /** The entry of `dbi` that holds users and sessions. */
  db?: string;
}

const text = v.optional(v.pipe(v.string(), v.nonEmpty('must not be empty')));
const lifetime = v.pipe(durationSetting, v.minValue(1000, 'must be a second or more'));
const headerName = v.pipe(v.string(), v.regex(/^[\w-]+$/, 'must be the name of a header'));
const origin = v.pipe(
  v.string(),
  v.check(
    (url) => /^https?:\/\/[^/*]+\/?$/i.test(url) && URL.canParse(url),
    'must be like https://example.com',
  ),
  v.transform((url) => new URL(url).origin),
);
/** PHP's `HTTP_USER_AGENT` is `user-agent`. */
const fingerprintKey = v.pipe(
  headerName,
  v.transform((name) => name.replace(/^HTTP_/, '').replaceAll('_', '-')),
);

const cookie = v.strictObject({
  name: v.optional(
    v.pipe(v.string(), v.regex(/^[\w.-]+$/, 'must be letters, digits, _ . or -')),
    'hz_session',
  ),
  sameSite: v.optional(v.pipe(v.string(), v.toLowerCase(), v.picklist(['lax', 'strict', 'none'])), 'lax'),
  secure: v.optional(booleanSetting),
  domain: text,
});

const users = v.strictObject({
  table: text,
  login: text,
  password: text,
  role: text,
  fullname: text,
  email: text,
  deleted: text,
});

const attempts = v.strictObject({
  limit: v.optional(integerSetting(1), 5),
  perAddress: v.optional(integerSetting(1), 100),
  window: v.optional(lifetime, '15m'),
  addressHeader: v.optional(headerName),
});

const schema = v.strictObject({
  alg: v.optional(v.pipe(v.string(), v.toUpperCase(), v.picklist(ALGORITHMS)), 'HS256'),
  passphrase: v.optional(v.string()),
  passphraseFile: text,
  privateKey: text,
  publicKey: text,
  // `${OLD_SECRET:-}` is empty between rotations.
  previousKeys: v.optional(v.pipe(v.array(v.string()), v.filterItems(Boolean)), []),
  issuer: v.optional(v.string(), 'hz'),
  audience: text,
  expire: v.optional(lifetime, '1h'),
  refresh: v.optional(durationSetting, '1d'),
  remember: v.optional(lifetime, '30d'),
  reset: v.optional(lifetime, '1h'),
  fingerprintKeys: v.optional(v.array(fingerprintKey), []),
  stateless: v.optional(booleanSetting, false),
  cookie: v.optional(cookie, {}),
  trustedOrigins: v.optional(v.array(origin), []),
  loginPath: v.optional(
    v.pipe(v.string(), v.regex(/^[/@][^?#]*$/, 'must be a path or @name, with no query')),
  ),
  class: text,
  users: v.optional(users, {}),
  attempts: v.optional(attempts, {}),
  db: text,
});

/** Lengths of time are in milliseconds. */
export type AuthSettings = v.InferOutput<typeof schema>;

export function readAuthSettings(config: Config): AuthSettings {
  const settings = readSection(config, ['auth'], schema);
  if (settings.cookie.sameSite !== 'none') return settings;
  if (settings.cookie.secure === false) {
    throw configError(config, 'auth.cookie.sameSite "none" needs a secure cookie, or browsers drop it.');
  }
  return { ...settings, cookie: { ...settings.cookie, secure: true } };
}
