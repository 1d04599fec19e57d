import { UsageError } from '../errors.ts';

/** Characters of a path in a message. */
const MAX_SHOWN = 100;

/** `'db.hosts.0'`, an index, or the keys one by one. In text, `\.` is a dot within a key and `\\` a backslash. */
export type Path = string | number | readonly (string | number)[];

export type Keys = readonly string[];

export function parsePath(path: Path): string[] {
  if (typeof path === 'string') return path.includes('\\') ? splitEscaped(path) : path.split('.');
  const keys: readonly unknown[] = Array.isArray(path) ? path : [path];
  if (keys.every((key) => typeof key === 'string' || typeof key === 'number')) return keys.map(String);
  throw new UsageError('bad_path', 'A path must be a string, a number or a list of these.');
}

function splitEscaped(path: string): string[] {
  const keys = [''];
  for (const [piece, escaped] of path.matchAll(/\\([\\.])|[^\\.]+|./gs)) {
    if (piece === '.') keys.push('');
    else keys[keys.length - 1] += escaped ?? piece;
  }
  return keys;
}

export function formatKeys(keys: Keys): string {
  return keys.map((key) => key.replace(/[\\.]/g, '\\$&')).join('.');
}

/** A place as the start of a message. */
export function describePlace(keys: Keys): string {
  if (keys.length === 0) return 'The map';
  const path = formatKeys(keys.slice(0, MAX_SHOWN));
  return `"${path.length > MAX_SHOWN ? `${path.slice(0, MAX_SHOWN)}…` : path}"`;
}

export function startsWith(keys: Keys, start: Keys): boolean {
  return start.every((key, index) => key === keys[index]);
}

/** The place in a list that `key` names, if it names one. */
export function toIndex(key: unknown): number | undefined {
  const index = typeof key === 'string' && /^(?:0|[1-9]\d*)$/.test(key) ? Number(key) : key;
  return typeof index === 'number' && Number.isSafeInteger(index) && index >= 0 ? index : undefined;
}
