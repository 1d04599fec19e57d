import { generateKeyPairSync, randomBytes } from 'node:crypto';
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';
import type { Config } from '../../../core/config/config.ts';
import { HzError, messageOf, UsageError } from '../../../core/errors.ts';
import { displayPath, writeFileAtomic } from '../../../core/files.ts';
import { encodeLike, lineEndOf, MAX_SETTINGS_BYTES, readToEdit } from '../../../core/text.ts';
import { isRecord } from '../../../core/values.ts';
import { suggest } from '../../../core/words.ts';
import { ALGORITHMS, type Algorithm, readAuthSettings } from '../settings.ts';
import { CURVES, isSymmetric } from './keys.ts';

export interface NewKey {
  /** A passphrase, or a private key in PEM. */
  secret: string;
  publicKey?: string;
}

/** `given`, else `auth.alg`. The other settings are left unread, as they may name the key that is yet to be made. */
export function algorithmFor(config: Config, given: string | undefined): Algorithm {
  if (given === undefined) {
    const alg = isRecord(config.values.auth) ? config.values.auth.alg : undefined;
    return readAuthSettings({ ...config, values: { auth: { alg } } }).alg;
  }
  const alg = ALGORITHMS.find((name) => name === given.toUpperCase());
  if (alg) return alg;
  throw new UsageError('bad_usage', `"${given}" is no algorithm. ${suggest(given, ALGORITHMS)}`);
}

export function generateKey(alg: Algorithm): NewKey {
  if (isSymmetric(alg)) return { secret: randomBytes(32).toString('hex') };
  const namedCurve = CURVES[alg];
  const pair = namedCurve
    ? generateKeyPairSync('ec', { namedCurve })
    : generateKeyPairSync('rsa', { modulusLength: 3072 });
  return {
    secret: String(pair.privateKey.export({ type: 'pkcs8', format: 'pem' })),
    publicKey: String(pair.publicKey.export({ type: 'spki', format: 'pem' })),
  };
}

function inTheWay(what: string): HzError {
  return new HzError('already_exists', `${what}.`, {
    hint: 'Nothing was written. A new key would sign everyone out: see auth.previousKeys.',
  });
}

function createPrivately(path: string, text: string): void {
  try {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text, { flag: 'wx', mode: 0o600, flush: true });
  } catch (cause) {
    throw new HzError('file_unwritable', `Cannot write ${displayPath(path)}: ${messageOf(cause)}`, { cause });
  }
}

function addToDotenv(path: string, secret: string, dryRun: boolean): void {
  const { bytes, text } = readToEdit(path, { name: displayPath(path), maxBytes: MAX_SETTINGS_BYTES });
  const line = `HZ_SECRET=${secret}`;
  const filled = text.replace(/^HZ_SECRET=(""|'')?[ \t]*$/m, line);
  if (/^\s*(export\s+)?HZ_SECRET\b/m.test(filled.replace(line, '')))
    throw inTheWay(`${displayPath(path)} already sets HZ_SECRET`);
  if (dryRun) return;
  const lineEnd = lineEndOf(text);
  const gap = text === '' || text.endsWith('\n') ? '' : lineEnd;
  const result = filled === text ? text + gap + line + lineEnd : filled;
  if (bytes) writeFileAtomic(path, encodeLike(bytes, result));
  else createPrivately(path, result);
}

/** Never replaces a key. `setting` is where the file is to be named. */
export function saveKey(
  { secret, publicKey }: NewKey,
  file: string,
  dryRun = false,
): { files: string[]; setting?: string } {
  const path = resolve(file);
  if (/^\.env\b|\.env$/.test(basename(path))) {
    if (publicKey)
      throw new UsageError('bad_usage', 'A key pair needs a file of its own, such as keys/auth.pem.');
    addToDotenv(path, secret, dryRun);
    return { files: [path] };
  }
  const contents = new Map([[path, `${secret.trim()}\n`]]);
  if (publicKey) contents.set(path.replace(/(\.pem)?$/, '.pub$1'), publicKey);
  const files = [...contents.keys()];
  const taken = files.find((candidate) => existsSync(candidate));
  if (taken) throw inTheWay(`${displayPath(taken)} already exists`);
  if (!dryRun) for (const [target, text] of contents) createPrivately(target, text);
  return { files, setting: publicKey ? 'auth.privateKey' : 'auth.passphraseFile' };
}
