import type { Keys } from '../paths.ts';
import { childOf, entriesOf, hasChild, isSame, isSameKind } from './tree.ts';

export interface Change {
  kind: 'changed' | 'new' | 'removed';
  /** In dot notation. */
  path: string;
  /** The default, unless the key is new. */
  from?: unknown;
  /** The value, unless the key was removed. */
  to?: unknown;
}

export type Difference = Omit<Change, 'path'> & { keys: Keys };

/** How the keys of one level differ from those of another. A level that is new or removed is one difference. */
export function* differences(defaults: unknown, values: unknown, above: Keys): Generator<Difference> {
  // The index of an item and the name of a field are different keys, however alike they read.
  const isComparable = isSameKind(defaults, values);
  for (const [key, to] of entriesOf(values)) {
    const from = childOf(defaults, key);
    if (!isComparable || !hasChild(defaults, key)) yield { kind: 'new', keys: [...above, key], to };
    else if (isSameKind(from, to)) yield* differences(from, to, [...above, key]);
    else if (!isSame(from, to)) yield { kind: 'changed', keys: [...above, key], from, to };
  }
  for (const [key, from] of entriesOf(defaults)) {
    if (!isComparable || !hasChild(values, key)) yield { kind: 'removed', keys: [...above, key], from };
  }
}
