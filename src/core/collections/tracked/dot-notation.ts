import { HzError } from '../../errors.ts';
import { checkDepth } from '../nesting.ts';
import { describePlace, formatKeys, type Keys, parsePath, toIndex } from '../paths.ts';
import { childOf, entriesOf, Fields, isLevel, type Level, sizeOf, toPlain, toTree } from './tree.ts';

/** Each leaf with its path. An empty level counts as one, or it would be lost. */
export function* leavesOf(level: unknown, above: Keys = []): Generator<[keys: Keys, plain: unknown]> {
  for (const [key, child] of entriesOf(level)) {
    if (sizeOf(child) > 0) yield* leavesOf(child, [...above, key]);
    else yield [[...above, key], toPlain(child)];
  }
}

export function toDotted(level: unknown): Record<string, unknown> {
  return Object.fromEntries([...leavesOf(level)].map(([keys, value]) => [formatKeys(keys), value]));
}

/** The levels that dotted paths describe. Keys that count from 0 make a list, unless they address a level of `present`. */
export function fromDotted(flat: Level, base: Keys, present: unknown): Level {
  const root = new Fields();
  const made = new Set<unknown>([root]);
  for (const [path, node] of entriesOf(flat)) {
    const keys = parsePath(path);
    checkDepth([...base, ...keys.slice(0, -1)]);
    let level = root;
    for (const [depth, key] of keys.entries()) {
      const isLast = depth === keys.length - 1;
      if (level.has(key) && (isLast || !made.has(level.get(key)))) {
        const place = describePlace(keys.slice(0, depth + 1));
        throw new HzError('bad_path', `${place} is given both as a value and as the start of another path.`);
      }
      // The value is read again to check its depth at its real place.
      if (isLast) level.set(key, toTree(toPlain(node), [...base, ...keys]));
      else level = levelBelow(level, key, made);
    }
  }
  return withLists(root, present, made, []) as Level;
}

function levelBelow(level: Fields, key: string, made: Set<unknown>): Fields {
  const below = (level.get(key) as Fields | undefined) ?? new Fields();
  level.set(key, below);
  made.add(below);
  return below;
}

function withLists(node: unknown, present: unknown, made: ReadonlySet<unknown>, keys: Keys): unknown {
  if (!(node instanceof Fields && made.has(node))) return node;
  for (const [key, child] of node) {
    if (Array.isArray(present) && toIndex(key) === undefined) {
      throw new HzError(
        'bad_path',
        `${describePlace([...keys, key])} cannot be set: a list takes only indexes.`,
      );
    }
    node.set(key, withLists(child, childOf(present, key), made, [...keys, key]));
  }
  const indexes = Array.from({ length: node.size }, (_, index) => String(index));
  const isList = node.size > 0 && !isLevel(present) && indexes.every((index) => node.has(index));
  return isList ? indexes.map((index) => node.get(index)) : node;
}
