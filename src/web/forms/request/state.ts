import { createCipheriv, createDecipheriv, randomBytes } from 'node:crypto';

const VERSION = 'v1';
const CIPHER = 'aes-256-gcm';
const IV_BYTES = 12;
const TAG_BYTES = 16;

/** What an open form carries from one request to the next, so that the server keeps nothing. */
export interface FormState {
  readonly params: object;
  /** When it was loaded, in milliseconds. */
  readonly opened: number;
  readonly fingerprint: string;
  readonly page: number;
  readonly draft: unknown;
}

/**
 * Encrypts and signs a state, as it may hold loaded values that are not shown. It opens only with the same
 * `binding`, which includes a cookie of the browser's: that makes it the CSRF token too.
 */
export function seal(state: FormState, key: Buffer, binding: readonly string[]): string {
  const iv = randomBytes(IV_BYTES);
  const cipher = createCipheriv(CIPHER, key, iv).setAAD(Buffer.from(JSON.stringify([VERSION, ...binding])));
  const secret = Buffer.concat([cipher.update(JSON.stringify(state)), cipher.final()]);
  return `${VERSION}.${Buffer.concat([iv, cipher.getAuthTag(), secret]).toString('base64url')}`;
}

/** Nothing if the token was changed, or made for something else. */
export function unseal(token: string, key: Buffer, binding: readonly string[]): FormState | undefined {
  if (!token.startsWith(`${VERSION}.`)) return undefined;
  const bytes = Buffer.from(token.slice(VERSION.length + 1), 'base64url');
  try {
    const decipher = createDecipheriv(CIPHER, key, bytes.subarray(0, IV_BYTES), { authTagLength: TAG_BYTES });
    decipher.setAAD(Buffer.from(JSON.stringify([VERSION, ...binding])));
    decipher.setAuthTag(bytes.subarray(IV_BYTES, IV_BYTES + TAG_BYTES));
    const text = Buffer.concat([decipher.update(bytes.subarray(IV_BYTES + TAG_BYTES)), decipher.final()]);
    return JSON.parse(text.toString());
  } catch {
    return undefined;
  }
}
