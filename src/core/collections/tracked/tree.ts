import { HzError } from '../../errors.ts';
import { isRecord } from '../../values.ts';
import { checkDepth, Descent } from '../nesting.ts';
import { OrderedMap } from '../ordered-map.ts';
import { describePlace, type Keys, toIndex } from '../paths.ts';

/** Named values. As a Map it keeps `__proto__` plain data, and numeric keys in their order. */
export class Fields extends OrderedMap<string, unknown> {}

/** What has keys in a tree. Any other value is a leaf. */
export type Level = Fields | unknown[];

export type Entry = [key: string, value: unknown];

/** A view or a map that stands for a level of some tree. */
export interface Proxied {
  node(): unknown;
  /** Its path. Throws if it is in the tree no more. */
  keys(): Keys;
  /** Its values as its readers get them. */
  contents(): object;
}

export const proxied = new WeakMap<object, Proxied>();

export function isLevel(node: unknown): node is Level {
  return node instanceof Fields || Array.isArray(node);
}

export function isSameKind(a: unknown, b: unknown): boolean {
  return isLevel(a) && isLevel(b) && Array.isArray(a) === Array.isArray(b);
}

export function emptyLike(node: unknown): Level {
  return Array.isArray(node) ? [] : new Fields();
}

export function sizeOf(node: unknown): number {
  if (Array.isArray(node)) return node.length;
  return node instanceof Fields ? node.size : 0;
}

export function entriesOf(node: unknown): Entry[] {
  if (Array.isArray(node)) return node.map((item, index) => [String(index), item]);
  return node instanceof Fields ? [...node] : [];
}

export function hasChild(node: unknown, key: string): boolean {
  if (Array.isArray(node)) return (toIndex(key) ?? Infinity) < node.length;
  return node instanceof Fields && node.has(key);
}

export function childOf(node: unknown, key: string): unknown {
  if (Array.isArray(node)) return hasChild(node, key) ? node[Number(key)] : undefined;
  return node instanceof Fields ? node.get(key) : undefined;
}

export function nodeAt(root: unknown, keys: Keys): unknown {
  return keys.reduce(childOf, root);
}

export function exists(root: unknown, keys: Keys): boolean {
  const last = keys.at(-1);
  return last === undefined || hasChild(nodeAt(root, keys.slice(0, -1)), last);
}

/** A level of the same kind as `like`, with these entries. */
export function levelOf(like: unknown, entries: Entry[]): Level {
  return Array.isArray(like) ? entries.map(([, value]) => value) : new Fields(entries);
}

/** A date can be changed in place, so each tree has its own. */
function copyLeaf(leaf: unknown): unknown {
  return leaf instanceof Date && leaf.constructor === Date ? new Date(leaf) : leaf;
}

export function copyTree(node: unknown): unknown {
  if (Array.isArray(node)) return node.map(copyTree);
  if (!(node instanceof Fields)) return copyLeaf(node);
  return new Fields([...node].map(([key, child]) => [key, copyTree(child)]));
}

export function toPlain(node: unknown): unknown {
  if (Array.isArray(node)) return node.map(toPlain);
  if (!(node instanceof Fields)) return copyLeaf(node);
  return Object.fromEntries([...node].map(([key, child]) => [key, toPlain(child)]));
}

/** Copies a user's value into a tree that will stand at `keys`. */
export function toTree(given: unknown, keys: Keys, descent = new Descent()): unknown {
  if (typeof given !== 'object' || given === null) return given;
  const source = proxied.get(given);
  const value = source ? source.contents() : given;
  if (!Array.isArray(value) && !isRecord(value)) return copyLeaf(value);
  const convert = (child: unknown, key: string | number) => toTree(child, [...keys, String(key)], descent);
  return descent.into(source?.node() ?? given, keys, () =>
    Array.isArray(value)
      ? Array.from(value, convert)
      : new Fields(Object.entries(value).map(([key, child]) => [key, convert(child, key)])),
  );
}

export function isSame(a: unknown, b: unknown): boolean {
  if (a instanceof Date && b instanceof Date) return Object.is(a.getTime(), b.getTime());
  if (!isSameKind(a, b)) return a === b || Object.is(a, b);
  if (sizeOf(a) !== sizeOf(b)) return false;
  return entriesOf(a).every(([key, child]) => hasChild(b, key) && isSame(child, childOf(b, key)));
}

/** Puts `node` at `keys`, below `root`, and makes the missing levels as they are in `model`. Returns how to undo it. */
export function putAt(root: Level, keys: Keys, node: unknown, model?: unknown): () => void {
  checkDepth(keys.slice(0, -1));
  let level = root;
  let depth = 0;
  for (const key of keys.slice(0, -1)) {
    const child = childOf(level, key);
    if (child === undefined || child === null) break;
    if (!isLevel(child)) throw notALevel(keys.slice(0, depth + 1));
    level = child;
    depth++;
  }

  let branch = node;
  for (let end = keys.length - 1; end > depth; end--) {
    const parent = emptyLike(nodeAt(model, keys.slice(0, end)));
    putChild(parent, keys.slice(0, end + 1), branch);
    branch = parent;
  }

  const place = keys.slice(0, depth + 1);
  const key = keys[depth] as string;
  const [existed, before] = [hasChild(level, key), childOf(level, key)];
  putChild(level, place, branch);
  return () => (existed ? putChild(level, place, before) : removeChild(level, key));
}

function putChild(level: Level, place: Keys, child: unknown): void {
  const key = place.at(-1) as string;
  const index = toIndex(key) ?? Infinity;
  if (level instanceof Fields) level.set(key, child);
  else if (index <= level.length) level[index] = child;
  else {
    const rule = `the list takes only the indexes up to ${level.length}`;
    throw new HzError('bad_path', `${describePlace(place)} cannot be set: ${rule}.`);
  }
}

/** In a list, the later items move up. */
export function removeChild(level: unknown, key: string): void {
  if (level instanceof Fields) level.delete(key);
  else if (Array.isArray(level) && hasChild(level, key)) level.splice(Number(key), 1);
}

export function notALevel(keys: Keys): HzError {
  return new HzError(
    'bad_path',
    `${describePlace(keys)} holds a single value, so nothing can be put in it.`,
    {
      hint: 'Delete or replace that value first.',
    },
  );
}
