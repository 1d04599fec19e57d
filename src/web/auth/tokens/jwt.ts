import { createHash } from 'node:crypto';
import type { JWTPayload } from 'jose';
import { decodeProtectedHeader } from 'jose/decode/protected_header';
import { decodeJwt } from 'jose/jwt/decode';
import { SignJWT } from 'jose/jwt/sign';
import { jwtVerify } from 'jose/jwt/verify';
import type { Config } from '../../../core/config/config.ts';
import { codeOf, HzError, UsageError } from '../../../core/errors.ts';
import { isRecord } from '../../../core/values.ts';
import type { AuthSettings } from '../settings.ts';
import type { User } from '../user.ts';
import { type Keys, loadKeys } from './keys.ts';

const MAX_TOKEN_LENGTH = 8192;
/** With the longest signature, this still fits the 4,096 bytes that browsers keep of a cookie. */
const MAX_CONTENT_BYTES = 2000;

export interface ExpiringToken {
  token: string;
  expires: Date;
}

/** What an access token says. */
export interface Claims {
  user: User;
  data: Record<string, unknown>;
  expires: Date;
  sessionId: string | undefined;
  fingerprint: string | undefined;
}

export function invalidToken(reason: string): HzError {
  return new HzError('invalid_token', `The token ${reason}.`);
}

export function digest(text: string): string {
  return createHash('sha256').update(text).digest('base64url');
}

/** `content` as it will come back out of a token. Throws if it is too large for one. */
export function asCarried<Content extends Pick<Claims, 'user' | 'data'>>(content: Content): Content {
  const json = JSON.stringify(content);
  if (Buffer.byteLength(json) <= MAX_CONTENT_BYTES) return JSON.parse(json);
  throw new UsageError('session_too_large', `A session holds at most ${MAX_CONTENT_BYTES} bytes of JSON.`, {
    hint: 'Keep the rest in the database or the cache.',
  });
}

/** What a token says, for a person to read. Never act on it. */
export function decodeUnchecked(token: string): { header?: object; claims?: object } {
  try {
    return { header: decodeProtectedHeader(token), claims: decodeJwt(token) };
  } catch {
    return {};
  }
}

/** Signs and checks access tokens. */
export class Jwt {
  readonly keys: Keys;
  readonly #settings: AuthSettings;

  constructor(settings: AuthSettings, config: Config) {
    this.#settings = settings;
    this.keys = loadKeys(settings, config);
  }

  /** Nothing if `fingerprintKeys` is empty. */
  fingerprintOf(headers: Headers = new Headers()): string | undefined {
    const values = this.#settings.fingerprintKeys.map((name) => headers.get(name));
    return values.length > 0 ? digest(JSON.stringify(values)) : undefined;
  }

  async sign({ user, data, expires, sessionId, fingerprint }: Claims): Promise<ExpiringToken> {
    const { alg, issuer, audience } = this.#settings;
    const { signing } = this.keys;
    if (!signing) throw new UsageError('no_secret', 'Signing a token needs auth.privateKey.');
    const { username, ...details } = user;
    const exp = Math.ceil(expires.getTime() / 1000);
    const token = await new SignJWT({
      sub: username,
      aud: audience,
      exp,
      sid: sessionId,
      fp: fingerprint,
      user: details,
      data,
    })
      .setProtectedHeader({ alg, typ: 'at+jwt', kid: signing.id })
      .setIssuer(issuer)
      .setIssuedAt()
      .sign(signing.key);
    return { token, expires: new Date(exp * 1000) };
  }

  /** `tolerance` is for how many milliseconds past its end the token is still read. */
  async verify(token: string, tolerance = 0): Promise<Claims> {
    if (token.length > MAX_TOKEN_LENGTH) throw invalidToken('is too long');
    const { alg, issuer, audience } = this.#settings;
    const options = {
      algorithms: [alg],
      issuer,
      audience,
      requiredClaims: ['exp', 'sub'],
      clockTolerance: tolerance / 1000,
    };
    for (const { key } of this.keys.checking) {
      try {
        const { payload } = await jwtVerify(token, key, options);
        if (payload.aud !== undefined && audience === undefined)
          throw invalidToken('is for another audience');
        return claimsOf(payload);
      } catch (error) {
        if (codeOf(error) !== 'ERR_JWS_SIGNATURE_VERIFICATION_FAILED') throw explain(error, alg);
      }
    }
    throw invalidToken('has a wrong signature');
  }
}

function claimsOf({ sub, exp = 0, sid, fp, user, data }: JWTPayload): Claims {
  if (typeof sub !== 'string' || sub === '') throw invalidToken('names nobody');
  return {
    user: { ...(isRecord(user) && user), username: sub },
    data: isRecord(data) ? data : {},
    expires: new Date(exp * 1000),
    sessionId: typeof sid === 'string' ? sid : undefined,
    fingerprint: typeof fp === 'string' ? fp : undefined,
  };
}

function explain(error: unknown, alg: string): HzError {
  if (error instanceof HzError) return error;
  switch (codeOf(error)) {
    case 'ERR_JWT_EXPIRED':
      return invalidToken('has expired');
    case 'ERR_JOSE_ALG_NOT_ALLOWED':
      return invalidToken(`is not signed with ${alg}`);
    case 'ERR_JWT_CLAIM_VALIDATION_FAILED':
      return invalidToken(`has a wrong or missing ${(error as { claim: string }).claim} claim`);
    default:
      return invalidToken('is no access token');
  }
}
