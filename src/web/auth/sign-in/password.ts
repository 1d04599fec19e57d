import { randomBytes, scrypt, timingSafeEqual } from 'node:crypto';
import { HttpError } from '../../../core/http-error.ts';

const MIN_CHARACTERS = 8;
export const MAX_PASSWORD_LENGTH = 1024;
/** One of OWASP's settings for scrypt: 32 MB, three times over. */
const COST = { ln: 15, r: 8, p: 3 };
const MAX_MEMORY = 288 * 1024 * 1024;
const HASH = /^\$scrypt\$ln=(\d\d?),r=(\d\d?),p=(\d\d?)\$([\w+/]+)=*\$([\w+/]{22,})=*$/;

const base64 = (bytes: Buffer) => bytes.toString('base64').replace(/=+$/, '');

function derive(password: string, salt: Buffer, length: number, { ln, r, p } = COST): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    // Keyboards differ in how they compose the same letters.
    scrypt(
      password.normalize('NFKC'),
      salt,
      length,
      { N: 2 ** ln, r, p, maxmem: MAX_MEMORY },
      (error, key) => (error ? reject(error) : resolve(key)),
    );
  });
}

export function passwordProblem(password: unknown): string | undefined {
  const isText = typeof password === 'string' && password.length <= MAX_PASSWORD_LENGTH;
  if (isText && [...password].length >= MIN_CHARACTERS) return undefined;
  return `A password needs ${MIN_CHARACTERS} to ${MAX_PASSWORD_LENGTH} characters.`;
}

export function checkNewPassword(password: unknown): asserts password is string {
  const problem = passwordProblem(password);
  if (problem) throw new HttpError(422, problem);
}

/** A salted scrypt hash of 88 characters, in the PHC format. */
export async function hashPassword(password: string): Promise<string> {
  const salt = randomBytes(16);
  const key = await derive(password, salt, 32);
  return `$scrypt$ln=${COST.ln},r=${COST.r},p=${COST.p}$${base64(salt)}$${base64(key)}`;
}

export function isPasswordHash(text: unknown): boolean {
  return typeof text === 'string' && HASH.test(text);
}

/** Takes as long without a usable hash as with one, so the time does not tell whether an account exists. */
export async function verifyPassword(password: string, hash: unknown): Promise<boolean> {
  const [, ln, r, p, salt, key] = (typeof hash === 'string' && HASH.exec(hash)) || [];
  if (!salt || !key) {
    await hashPassword(password);
    return false;
  }
  const expected = Buffer.from(key, 'base64');
  const cost = { ln: Number(ln), r: Number(r), p: Number(p) };
  return timingSafeEqual(
    expected,
    await derive(password, Buffer.from(salt, 'base64'), expected.length, cost),
  );
}
