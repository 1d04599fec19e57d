import { createPrivateKey, createPublicKey, createSecretKey, type KeyObject } from 'node:crypto';
import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { type Config, configError } from '../../../core/config/config.ts';
import { checkSecret, deriveKey, requireSecret } from '../../../core/secret.ts';
import { normalizeNewlines, readText } from '../../../core/text.ts';
import type { Algorithm, AuthSettings } from '../settings.ts';

const MIN_RSA_BITS = 2048;
const MAX_KEY_BYTES = 1024 * 1024;
export const CURVES: Record<string, string> = { ES256: 'prime256v1', ES384: 'secp384r1', ES512: 'secp521r1' };

export interface Key {
  /** The `kid` of its tokens. */
  id: string;
  key: KeyObject;
}

export interface Keys {
  /** Nothing if there is only a public key. */
  signing: Key | undefined;
  /** The current key first. */
  checking: Key[];
}

export function isSymmetric(alg: Algorithm): boolean {
  return alg.startsWith('HS');
}

export function loadKeys(settings: AuthSettings, config: Config): Keys {
  return isSymmetric(settings.alg) ? loadPassphrases(settings, config) : loadKeyPairs(settings, config);
}

function identify(key: KeyObject): Key {
  const bytes = key.type === 'secret' ? key.export() : key.export({ type: 'spki', format: 'der' });
  return { id: deriveKey(bytes, 'key id').toString('base64url', 0, 6), key };
}

/** Messages name the setting, never its value: what is no path may be a key. */
function readKeyFile(path: string, name: string, config: Config): string {
  let isFile = false;
  try {
    isFile = statSync(resolve(config.root, path)).isFile();
  } catch {
    // The system's message would hold the value.
  }
  if (!isFile) throw configError(config, `${name} names no file.`);
  return readText(resolve(config.root, path), { name, maxBytes: MAX_KEY_BYTES }).trim();
}

function passphraseOf({ passphrase, passphraseFile }: AuthSettings, config: Config): string | undefined {
  if (passphraseFile === undefined) return passphrase;
  if (passphrase !== undefined)
    throw configError(config, 'set auth.passphrase or auth.passphraseFile, not both.');
  return readKeyFile(passphraseFile, 'auth.passphraseFile', config);
}

function loadPassphrases(settings: AuthSettings, config: Config): Keys {
  const { alg, privateKey, publicKey, previousKeys } = settings;
  const passphrase = passphraseOf(settings, config);
  if (privateKey || publicKey || passphrase?.includes('-----BEGIN')) {
    throw configError(config, `auth.alg is ${alg}, which takes a passphrase and no key pair. Set auth.alg.`);
  }
  // RFC 7518 wants a key at least as long as the hash.
  const minBytes = Number(alg.slice(2)) / 8;
  const secrets = [
    requireSecret(passphrase, 'auth.passphrase', minBytes),
    ...previousKeys.map((secret, index) => {
      const name = `auth.previousKeys[${index}]`;
      // Anyone could sign with a public key as the passphrase.
      if (secret.includes('-----BEGIN'))
        throw configError(config, `${name} is a PEM key, and auth.alg is ${alg}.`);
      return checkSecret(secret, name, minBytes);
    }),
  ];
  const checking = secrets.map((secret) => identify(createSecretKey(Buffer.from(secret))));
  return { signing: checking[0], checking };
}

function loadKeyPairs(settings: AuthSettings, config: Config): Keys {
  const { alg, previousKeys } = settings;

  function read(value: string, name: string, parse: (pem: string) => KeyObject): KeyObject {
    // Environment variables often hold a key on one line.
    const pem = value.includes('-----BEGIN')
      ? value.replaceAll('\\n', '\n')
      : normalizeNewlines(readKeyFile(value, name, config));
    let key: KeyObject;
    try {
      key = parse(pem);
    } catch {
      const problem = pem.includes('ENCRYPTED')
        ? 'is encrypted, and auth.passphrase does not open it'
        : 'is not such a key in PEM';
      throw configError(config, `${name} ${problem}.`);
    }
    const misfit = misfitOf(key, alg);
    if (misfit) throw configError(config, `${name} does not suit ${alg}, which needs ${misfit}.`);
    return key;
  }

  const passphrase = passphraseOf(settings, config) ?? '';
  const privateKey = settings.privateKey
    ? read(settings.privateKey, 'auth.privateKey', (key) => createPrivateKey({ key, passphrase }))
    : undefined;
  const derived = privateKey && createPublicKey(privateKey);
  const publicKey = settings.publicKey
    ? read(settings.publicKey, 'auth.publicKey', createPublicKey)
    : derived;
  if (!publicKey) {
    throw configError(config, `${alg} needs auth.privateKey. Make one with \`hz auth keygen --alg ${alg}\`.`);
  }
  if (derived && !derived.equals(publicKey)) {
    throw configError(config, 'auth.publicKey does not belong to auth.privateKey.');
  }
  const current = identify(publicKey);
  const earlier = previousKeys.map((key, index) => read(key, `auth.previousKeys[${index}]`, createPublicKey));
  return {
    signing: privateKey && { id: current.id, key: privateKey },
    checking: [current, ...earlier.map(identify)],
  };
}

/** What the key would have to be, if it is not. */
function misfitOf(
  { asymmetricKeyType, asymmetricKeyDetails }: KeyObject,
  alg: Algorithm,
): string | undefined {
  const curve = CURVES[alg];
  if (curve)
    return asymmetricKeyDetails?.namedCurve === curve ? undefined : `an EC key on the curve ${curve}`;
  const isLong = (asymmetricKeyDetails?.modulusLength ?? 0) >= MIN_RSA_BITS;
  return asymmetricKeyType === 'rsa' && isLong ? undefined : `an RSA key of ${MIN_RSA_BITS} bits or more`;
}
