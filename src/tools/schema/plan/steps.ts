import { append } from '../../../core/values.ts';
import { type Action, create } from '../model/actions.ts';
import { isInherited } from '../model/compare.ts';
import { type Change, type Kinds, kindOf, type Plan } from '../model/kind.ts';
import type { Key, SchemaObject } from '../model/objects.ts';
import { type Alteration, asChanges, type Changes, dependenciesOf } from './changes.ts';
import type { Ordered } from './order.ts';

export interface Step extends Ordered {
  does: 'create' | 'alter' | 'drop';
  object: SchemaObject;
  /** The objects that it makes or removes along the way. */
  parts: SchemaObject[];
  actions: Action[];
}

const namesOf = (object: SchemaObject) => [object.key, ...(object.claims ?? [])];

/** `separate` holds the parts that get steps of their own, instead of going along with their owners. */
export function stepsFor(kinds: Kinds, plan: Plan, changes: Changes, separate: ReadonlySet<Key>): Step[] {
  return [
    ...dropSteps(kinds, plan, changes, separate),
    ...createSteps(kinds, plan, changes, separate),
    ...[...changes.altered.values()].flatMap((alteration) => alterSteps(kinds, plan, alteration)),
  ];
}

/** Groups objects under the one whose step covers them. `hostOf` gives the next one up, if any. */
function groupByHost(
  objects: ReadonlyMap<Key, SchemaObject>,
  hostOf: (object: SchemaObject) => SchemaObject | undefined,
): Map<SchemaObject, SchemaObject[]> {
  const groups = new Map<SchemaObject, SchemaObject[]>();
  for (const object of objects.values()) {
    let host = object;
    for (let next = hostOf(host); next; next = hostOf(host)) host = next;
    if (host !== object) append(groups, host, object);
    else if (!groups.has(host)) groups.set(host, []);
  }
  return groups;
}

function dropSteps(kinds: Kinds, plan: Plan, { gone }: Changes, separate: ReadonlySet<Key>): Step[] {
  const hostOf = ({ key, owner = '', follows = '' }: SchemaObject) =>
    separate.has(key) ? undefined : (gone.get(owner) ?? gone.get(follows));
  const steps: Step[] = [];
  for (const [object, parts] of groupByHost(gone, hostOf)) {
    const kind = kindOf(kinds, object);
    if (!kind.drop || (object.follows && !object.late)) continue;
    const all = [object, ...parts];
    steps.push({
      does: 'drop',
      object,
      parts,
      actions: [kind.drop(object, plan)],
      rank: -kind.rank,
      provides: [],
      needs: [],
      removes: all.flatMap(namesOf),
      releases: all.flatMap((item) => dependenciesOf(item, plan.current)),
    });
  }
  return steps;
}

function createSteps(kinds: Kinds, plan: Plan, { fresh }: Changes, separate: ReadonlySet<Key>): Step[] {
  const hostOf = ({ key, owner = '', inline }: SchemaObject) =>
    inline && !separate.has(key) ? fresh.get(owner) : undefined;
  const steps: Step[] = [];
  for (const [object, inline] of groupByHost(fresh, hostOf)) {
    if (isInherited(object)) continue;
    const kind = kindOf(kinds, object);
    const parts = inline.filter((part) => !isInherited(part));
    const [main, ...extras] = asChanges(kind.create?.(object, parts, plan) ?? create(kind.name, object.spec));
    if (!main) continue;
    const all = [object, ...parts];
    // A child's own declaration must come first, or the parent's copy would take its name.
    const rank = kind.rank - (object.local ? 0.5 : 0);
    const step = { ...stepOf('create', object, rank, main), parts, provides: all.flatMap(namesOf) };
    step.needs = [...step.needs, ...all.flatMap((item) => dependenciesOf(item, plan.target))];
    steps.push(step, ...extras.map((change) => stepOf('create', object, rank, change)));
  }
  return steps;
}

function alterSteps(kinds: Kinds, plan: Plan, { before, after, changes }: Alteration): Step[] {
  const [main, ...extras] = changes;
  if (!main) return [];
  const { rank } = kindOf(kinds, after);
  const wanted = dependenciesOf(after, plan.target);
  const abandoned = dependenciesOf(before, plan.current).filter((key) => !wanted.includes(key));
  const step = stepOf('alter', after, rank, main);
  return [
    {
      ...step,
      provides: namesOf(after),
      needs: [...step.needs, ...wanted.filter((key) => !main.ignores?.includes(key))],
      removes: main.retypes || main.afterDependants ? [before.key] : [],
      releases: [...step.releases, ...abandoned],
    },
    ...extras.map((change) => stepOf('alter', after, rank, change)),
  ];
}

function stepOf(does: Step['does'], object: SchemaObject, rank: number, change: Change): Step {
  const { actions, needs = [], releases = [] } = change;
  return { does, object, parts: [], actions, rank, provides: [], needs, removes: [], releases };
}
