import { hkdfSync } from 'node:crypto';
import { UsageError } from './errors.ts';

const MIN_BYTES = 32;
const MIN_DIFFERENT_CHARACTERS = 10;
/** Words of the placeholders that manuals and templates print, which anyone can look up. */
const PLACEHOLDER =
  /change[\W_]?(me|this|it)|replace[\W_]?(me|this)|your[\W_].*(secret|pass)|passphrase|password/i;
const HINT = 'Make one with `hz auth keygen`.';

function weakness(secret: string, minBytes: number): string | undefined {
  if (Buffer.byteLength(secret) < minBytes) return `it has fewer than ${minBytes} bytes`;
  if (PLACEHOLDER.test(secret)) return 'it is a placeholder';
  const period = (secret + secret).indexOf(secret, 1);
  const repeats = period < secret.length || new Set(secret).size < MIN_DIFFERENT_CHARACTERS;
  return repeats ? 'it repeats itself' : undefined;
}

/** Refuses a secret that could be guessed. `name` says where it was set. */
export function checkSecret(secret: string, name: string, minBytes = MIN_BYTES): string {
  const reason = weakness(secret, minBytes);
  if (reason) throw new UsageError('weak_secret', `${name} is too weak: ${reason}.`, { hint: HINT });
  return secret;
}

/** The value of the setting `name`, else `HZ_SECRET`. There is no default. */
export function requireSecret(value: string | undefined, name: string, minBytes = MIN_BYTES): string {
  if (value !== undefined) return checkSecret(value, name, minBytes);
  const { HZ_SECRET } = process.env;
  if (HZ_SECRET) return checkSecret(HZ_SECRET, 'HZ_SECRET', minBytes);
  throw new UsageError('no_secret', `Set HZ_SECRET or ${name}: hz has no default secret.`, { hint: HINT });
}

/** A key for one purpose, so that what is signed for it is worthless for any other. */
export function deriveKey(secret: string | Uint8Array, purpose: string): Buffer {
  return Buffer.from(hkdfSync('sha256', secret, '', `hz ${purpose}`, 32));
}
