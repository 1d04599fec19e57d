import { UsageError } from '../../errors.ts';
import { parseJson } from '../../json.ts';
import { Descent } from '../nesting.ts';
import { type Keys, toIndex } from '../paths.ts';
import type { Write } from './store.ts';
import {
  childOf,
  copyTree,
  entriesOf,
  Fields,
  hasChild,
  isLevel,
  isSameKind,
  type Level,
  levelOf,
  proxied,
  sizeOf,
  toTree,
} from './tree.ts';

/** Which of the given keys are taken. */
export interface Rule {
  /** Those that the map lacks. */
  adds: boolean;
  /** Those that it has. */
  replaces: boolean;
  /** Whether an object is combined with the level that it meets, key by key. */
  recursive: boolean;
}

export const EXTEND: Rule = { adds: true, replaces: true, recursive: true };
export const UPDATE: Rule = { adds: false, replaces: true, recursive: true };
export const MODIFY: Rule = { adds: false, replaces: true, recursive: false };
export const ENHANCE: Rule = { adds: true, replaces: false, recursive: false };

/** The writes that combine `given` with the level `present`, which is at `keys`. */
export function combine(present: unknown, given: unknown, keys: Keys, rule: Rule): Write[] {
  const isVacant = isLevel(present) ? sizeOf(present) === 0 : (present ?? null) === null;
  const takesWholeList = rule.adds && (isVacant || (rule.replaces && Array.isArray(present)));
  if (Array.isArray(given) && takesWholeList) return [{ keys, node: given }];
  return [...combineKeys(present, given, keys, rule)];
}

function* combineKeys(present: unknown, given: unknown, above: Keys, rule: Rule): Generator<Write> {
  for (const [key, node] of entriesOf(given)) {
    const keys = [...above, key];
    const met = childOf(present, key);
    if (rule.recursive && node instanceof Fields && meets(node, met))
      yield* combineKeys(met, node, keys, rule);
    else if (takes(rule, present, key)) yield { keys, node };
  }
}

/** An object reaches into another, and into a list if its keys are indexes. */
function meets(given: Fields, met: unknown): boolean {
  if (!Array.isArray(met)) return met instanceof Fields;
  return given.size > 0 && [...given.keys()].every((key) => toIndex(key) !== undefined);
}

export function takes(rule: Rule, present: unknown, key: string): boolean {
  return hasChild(present, key) ? rule.replaces : rule.adds;
}

/** Values that are given as a whole, as a level that will stand at `keys`. */
export function readSource(source: unknown, keys: Keys, around: readonly Level[]): Level {
  let value = source;
  if (typeof source === 'string') value = parseJson(source.replace(/^\uFEFF/, ''), 'The text');
  else if (source instanceof Map) value = recordOf(source);
  // A level may be given as the source of its own values, though not as one of them.
  const own = proxied.get(value as object)?.node();
  const level = toTree(value, keys, new Descent(around.filter((outer) => outer !== own)));
  if (isLevel(level)) return level;
  throw new UsageError(
    'bad_collection',
    'Expected a plain object, an array, a Map, a TrackedMap, or JSON of an object or array.',
  );
}

function recordOf(map: Map<unknown, unknown>): object {
  const entries = [...map].filter(([key]) => typeof key === 'string' || typeof key === 'number');
  const record = Object.fromEntries(entries);
  if (Object.keys(record).length === map.size) return record;
  throw new UsageError(
    'bad_collection',
    'The keys of a tracked map are text, and those of this Map are not all distinct strings or numbers.',
  );
}

/** A copy of `node` that has the levels of `other` in place of its own, where both have one. */
export function withLevelsOf(other: unknown, node: unknown): unknown {
  if (!isSameKind(other, node)) return copyTree(node);
  const pick = (key: string, child: unknown) =>
    isSameKind(child, childOf(other, key)) ? childOf(other, key) : copyTree(child);
  return levelOf(
    node,
    entriesOf(node).map(([key, child]) => [key, pick(key, child)]),
  );
}
