import { createHash } from 'node:crypto';
import { mkdirSync, readdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';

const KEEP_MILLISECONDS = 30 * 86_400_000;

const hash = (text: string) => createHash('sha256').update(text).digest('hex').slice(0, 32);

/** The cache only saves time, so a read-only or full disk must not stop the work. */
function attempt<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}

/** The user's own cache folder, unless someone else could write to it: what is read from there gets run. */
function privateFolder(): string | undefined {
  const base = process.env.XDG_CACHE_HOME || process.env.LOCALAPPDATA || join(homedir(), '.cache');
  const folder = join(base, 'hz', 'modules');
  mkdirSync(folder, { recursive: true, mode: 0o700 });
  if (!process.getuid) return folder;
  const { uid, mode } = statSync(folder);
  return uid === process.getuid() && (mode & 0o077) === 0 ? folder : undefined;
}

/** The entry for `key` in the user's cache. It reads as nothing unless it was written whole, for the same `input`. */
export function cacheEntry(
  key: string,
  input: string,
): { read(): string | undefined; write(text: string): void } {
  const folder = attempt(privateFolder);
  if (!folder) return { read: () => undefined, write() {} };
  const entry = join(folder, hash(key));
  // At the end, so that an entry that a crash cut short is no match.
  const seal = hash(input);
  return {
    read() {
      const stored = attempt(() => readFileSync(entry, 'utf8'));
      return stored?.endsWith(seal) ? stored.slice(0, -seal.length) : undefined;
    },
    write: (text) =>
      attempt(() => {
        writeFileSync(`${entry}.${process.pid}`, text + seal);
        renameSync(`${entry}.${process.pid}`, entry);
        // About one write in 256 clears out old entries.
        if (seal.endsWith('00')) prune(folder);
      }),
  };
}

function prune(folder: string): void {
  for (const name of readdirSync(folder)) {
    const path = join(folder, name);
    if (statSync(path).mtimeMs < Date.now() - KEEP_MILLISECONDS) rmSync(path);
  }
}
