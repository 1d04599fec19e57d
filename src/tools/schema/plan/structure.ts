import { HzError } from '../../../core/errors.ts';
import type { Action } from '../model/actions.ts';
import { sameSpec } from '../model/compare.ts';
import { type Kinds, kindOf, type Plan } from '../model/kind.ts';
import type { Key, SchemaObject } from '../model/objects.ts';
import { asChanges, dependenciesOf, findChanges } from './changes.ts';
import { mergeActions } from './merge.ts';
import { order } from './order.ts';
import { type Step, stepsFor } from './steps.ts';

export interface StructureOptions {
  late?: boolean;
  forced?: Iterable<Key>;
  /** Lets a dialect add steps or constraints before they are sorted. */
  amend?(steps: Step[]): Step[];
}

export interface Structure {
  actions: Action[];
  /** The target, with stubs where a cycle leaves work for another round. */
  reached: ReadonlyMap<Key, SchemaObject>;
}

/** The actions that turn one schema into another, in an order that the dependencies allow. */
export function planStructure(kinds: Kinds, plan: Plan, options: StructureOptions = {}): Structure {
  const { late = false, amend = (steps: Step[]) => steps } = options;
  const forced = new Set(options.forced);
  const separate = new Set<Key>();
  const target = new Map(plan.target);
  const attempt = { ...plan, target };

  for (;;) {
    const changes = findChanges(kinds, attempt, { late, forced });
    const { sorted, cyclic } = order(amend(stepsFor(kinds, attempt, changes, separate)));
    if (cyclic.length === 0)
      return { actions: mergeActions(sorted.flatMap((step) => step.actions)), reached: target };

    // The ways out of a cycle, from the cheapest to the dearest.
    if (addAll(separate, partsInCycle(kinds, attempt, cyclic))) continue;
    if (addAll(forced, alteredInCycle(kinds, cyclic))) continue;

    const stubs = stubsInCycle(kinds, cyclic);
    const leaving = stubs.filter(({ step }) => step.does === 'drop');
    if (leaving.length > 0) {
      const hollowed = leaving.map(
        ({ step, stub }) => kindOf(kinds, stub).alter?.(step.object, stub, attempt) ?? [],
      );
      return {
        actions: hollowed.flatMap(asChanges).flatMap((change) => change.actions),
        reached: plan.current,
      };
    }
    if (stubs.length === 0) {
      const keys = [...new Set(cyclic.map((step) => step.object.key))].slice(0, 10).join(', ');
      throw new HzError('unplannable', `These changes wait for each other in a cycle: ${keys}.`, {
        hint: 'Make the change in two steps, with a snapshot after each.',
      });
    }
    for (const { stub } of stubs) target.set(stub.key, stub);
  }
}

/** Whether that added anything. */
function addAll(set: Set<Key>, keys: Key[]): boolean {
  const { size } = set;
  for (const key of keys) set.add(key);
  return set.size > size;
}

/** The parts that tie their owner's step to another one in the cycle. */
function partsInCycle(kinds: Kinds, plan: Plan, cyclic: Step[]): Key[] {
  const provider = new Map(cyclic.flatMap((step) => step.provides.map((key) => [key, step] as const)));
  const remover = new Map(cyclic.flatMap((step) => step.removes.map((key) => [key, step] as const)));

  return cyclic.flatMap((step) => {
    const isDrop = step.does === 'drop';
    const [objects, peers, namesakes] = isDrop
      ? [plan.current, remover, provider]
      : [plan.target, provider, remover];
    const ties = (part: SchemaObject) =>
      dependenciesOf(part, objects).some((key) => (peers.get(key) ?? step) !== step) ||
      (part.claims ?? []).some((claim) => namesakes.has(claim));
    const canStandAlone = (part: SchemaObject) => !part.follows && !kindOf(kinds, part).isPermanent?.(part);
    return step.parts.filter((part) => canStandAlone(part) && ties(part)).map((part) => part.key);
  });
}

function alteredInCycle(kinds: Kinds, cyclic: Step[]): Key[] {
  const canBeRemade = ({ does, object }: Step) =>
    does === 'alter' && !kindOf(kinds, object).isPermanent?.(object);
  return cyclic.filter(canBeRemade).map((step) => step.object.key);
}

function stubsInCycle(kinds: Kinds, cyclic: Step[]): { step: Step; stub: SchemaObject }[] {
  return cyclic.flatMap((step) => {
    const stub = kindOf(kinds, step.object).stub?.(step.object);
    return stub && !sameSpec(kinds, stub, step.object) ? [{ step, stub }] : [];
  });
}
