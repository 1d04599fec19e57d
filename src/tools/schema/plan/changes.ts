import { append } from '../../../core/values.ts';
import type { Action } from '../model/actions.ts';
import { sameSpec } from '../model/compare.ts';
import { type Change, type Kinds, kindOf, type Plan } from '../model/kind.ts';
import type { Key, SchemaObject } from '../model/objects.ts';

export interface Alteration {
  before: SchemaObject;
  after: SchemaObject;
  changes: Change[];
}

/** What must happen to each object. One that is made again is in both `gone` and `fresh`. */
export interface Changes {
  gone: Map<Key, SchemaObject>;
  fresh: Map<Key, SchemaObject>;
  altered: Map<Key, Alteration>;
}

export interface ChangeOptions {
  /** Also settle the late objects, and those that follow a parent table. */
  late: boolean;
  /** Objects to drop and create again, whatever else would do. */
  forced: ReadonlySet<Key>;
}

export function asChanges(result: Action | Change[]): Change[] {
  return Array.isArray(result) ? result : [{ actions: [result] }];
}

/** To depend on what a table inherits is to depend on the table, and on the parent's original. */
export function dependenciesOf(object: SchemaObject, objects: ReadonlyMap<Key, SchemaObject>): Key[] {
  const keys = [...object.dependsOn];
  for (const key of object.dependsOn) {
    for (let heir = objects.get(key); heir?.follows; heir = objects.get(heir.follows)) {
      keys.push(heir.follows, heir.owner ?? heir.follows);
    }
  }
  return keys;
}

export function findChanges(kinds: Kinds, plan: Plan, options: ChangeOptions): Changes {
  const changes: Changes = { gone: new Map(), fresh: new Map(), altered: new Map() };
  const isPlanned = (object: SchemaObject) => kindOf(kinds, object).drop !== undefined;

  for (const [key, before] of plan.current) {
    if (!plan.target.has(key) && isPlanned(before) && (options.late || !before.late))
      changes.gone.set(key, before);
  }
  for (const [key, after] of plan.target) {
    if (!isPlanned(after) || (after.late && !options.late)) continue;
    const before = plan.current.get(key);
    if (!before) changes.fresh.set(key, after);
    else if (options.forced.has(key)) remake(changes, before, after);
    else if (!sameSpec(kinds, before, after) && (options.late || !(before.follows || before.late))) {
      const result = kindOf(kinds, after).alter?.(before, after, plan);
      if (result) changes.altered.set(key, { before, after, changes: asChanges(result) });
      else remake(changes, before, after);
    }
  }
  if (changes.gone.size > 0 || changes.altered.size > 0) makeWay(kinds, plan, changes, options);
  return changes;
}

function remake(changes: Changes, before: SchemaObject, after: SchemaObject | undefined): void {
  changes.altered.delete(before.key);
  changes.gone.set(before.key, before);
  if (after) changes.fresh.set(after.key, after);
}

/** What hangs on something that goes or changes its type is dropped, and restored afterwards. */
function makeWay(kinds: Kinds, plan: Plan, changes: Changes, options: ChangeOptions): void {
  const dependants = new Map<Key, SchemaObject[]>();
  for (const object of plan.current.values()) {
    for (const key of dependenciesOf(object, plan.current)) append(dependants, key, object);
  }

  const causes: { key: Key; retypes?: Change['retypes'] }[] = [];
  for (const [key, object] of changes.gone) if (!object.follows) causes.push({ key });
  for (const [key, alteration] of changes.altered) {
    const retypes = alteration.changes[0]?.retypes;
    if (retypes) causes.push({ key, retypes });
  }

  for (const { key, retypes } of causes) {
    for (const object of dependants.get(key) ?? []) {
      const kind = kindOf(kinds, object);
      if (changes.gone.has(object.key) || object.follows || !kind.drop || kind.isPermanent?.(object))
        continue;
      if (retypes && kind.survivesTypeChange?.(object, retypes === 'gently')) continue;
      const after = plan.target.get(object.key);
      const letsGoByItself =
        changes.altered.has(object.key) && after && !dependenciesOf(after, plan.target).includes(key);
      if (letsGoByItself) continue;
      remake(changes, object, after?.late && !options.late ? undefined : after);
      causes.push({ key: object.key });
    }
  }
}
