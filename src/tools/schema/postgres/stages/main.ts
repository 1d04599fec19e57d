import { groupBy } from '../../../../core/values.ts';
import { type Action, fill } from '../../model/actions.ts';
import type { Round } from '../../model/dialect.ts';
import { isKind, ofKind, type Plan, pairsOf } from '../../model/kind.ts';
import { compact, type Key, partKey, type SchemaObject } from '../../model/objects.ts';
import { joinLines } from '../../model/specs.ts';
import { dependenciesOf } from '../../plan/changes.ts';
import type { Step } from '../../plan/steps.ts';
import { planStructure } from '../../plan/structure.ts';
import { referenceTo } from '../kind.ts';
import { columnConversion, columnKind } from '../kinds/column.ts';
import { continueNumbering } from '../kinds/column-default.ts';
import { constraintKind } from '../kinds/constraint.ts';
import { functionKind } from '../kinds/routine.ts';
import { type Table, tableKind } from '../kinds/table.ts';
import { toReference } from '../names.ts';
import { orphans, partitionsByParent, withPartitions } from './families.ts';
import { retiredTables } from './retire.ts';

/** Creates, alters and drops everything in the order of its dependencies. */
export function mainStage(round: Round): Action[] {
  const plan = { ...round, target: treatOrphansAsLoners(round) };
  const copies = (steps: Step[]) => withCopies(round, steps);
  return planStructure(round.kinds, plan, {
    forced: [...keysAcrossLogging(round), ...outdatedIndexes(round)],
    amend: copies,
  }).actions;
}

/** Comments, grants, and what a child table has differently from its parent. */
export function lateStage(round: Round): Action[] {
  return planStructure(round.kinds, round, { late: true }).actions;
}

/** A table that has yet to join its parent inherits nothing, so it must be given all that joining needs. */
function treatOrphansAsLoners(plan: Plan): Plan['target'] {
  const waiting = new Set(orphans(plan).map(({ after }) => after.key));
  if (waiting.size === 0) return plan.target;
  const target = new Map(plan.target);
  for (const [key, object] of plan.target) {
    const followsParent = object.follows && target.get(object.follows)?.owner !== object.owner;
    const isInheritedNow = plan.current.get(key)?.follows;
    if (waiting.has(object.owner ?? '') && followsParent && !isInheritedNow)
      target.set(key, { ...object, follows: undefined });
  }
  return target;
}

/** A logged table may not refer to an unlogged one, not even for a moment. */
function keysAcrossLogging(plan: Plan): Key[] {
  const changing = pairsOf(plan, tableKind).filter(
    ({ before, after }) => before.spec.unlogged !== after.spec.unlogged,
  );
  const keys = new Set(changing.map(({ before }) => before.key));
  return ofKind(plan.current.values(), constraintKind)
    .filter(
      ({ owner = '', facts }) =>
        keys.has(owner) && facts.references !== owner && keys.has(facts.references ?? ''),
    )
    .map(({ key }) => key);
}

/** An index holds what its functions gave when each row was written, and would miss rows under their new bodies. */
function outdatedIndexes({ current, target }: Plan): Key[] {
  const bodyOf = (object: SchemaObject | undefined) =>
    isKind(object, functionKind)
      ? joinLines(object.spec.body ?? object.spec.sql_body ?? '')
          .trim()
          .replace(/\s+/g, ' ')
      : undefined;
  const isRewritten = (key: Key) => bodyOf(current.get(key)) !== bodyOf(target.get(key));
  return [...current.values()]
    .filter(({ kind, follows, dependsOn }) => kind === 'index' && !follows && dependsOn.some(isRewritten))
    .map(({ key }) => key);
}

/** Adds the steps that copy the rows of retired tables into their replacements. */
function withCopies(round: Round, steps: Step[]): Step[] {
  const copies = retiredTables(round).map(({ old, replacement }) => copyRows(round, old, replacement));
  for (const copy of copies) {
    const family = new Set(copy.needs.filter((key) => key.startsWith('table ')));
    const reactsToRows = ({ does, object }: Step) =>
      does !== 'drop' &&
      ['trigger', 'rule', 'constraint', 'index'].includes(object.kind) &&
      object.dependsOn.some((key) => family.has(key));
    for (const step of steps.filter(reactsToRows)) step.needs.push(...copy.provides);
  }
  return [...steps, ...copies];
}

function copyRows(round: Round, old: Table, replacement: Table): Step {
  const ownedBy = (table: Table) => (object: SchemaObject) => object.owner === table.key;
  const columns = ofKind(round.target.values(), columnKind).filter(ownedBy(replacement));
  const shared = columns.flatMap((after) => {
    const before = round.current.get(partKey('column', old.key, after.spec.name));
    return isKind(before, columnKind) && !after.spec.generated
      ? [{ before, after, ...columnConversion(before, after, round) }]
      : [];
  });
  const copy = fill(
    'table',
    compact({
      ...referenceTo(replacement.spec),
      from: toReference(old.spec),
      columns: shared.map(({ after: { spec }, using }) =>
        using ? { name: spec.name, value: using } : spec.name,
      ),
      refuse_if: shared.flatMap(({ loses }) => loses ?? []).join(' OR ') || undefined,
    }),
  );
  const numbering = shared.flatMap(({ before, after }) => continueNumbering(after.key, before.key, round));
  // Child tables that stay have left the old table by now. The rows of the others count as its own.
  const children = groupBy(ofKind(round.current.values(), tableKind), ({ facts }) => facts.parents[0]);
  const keysOf = (table: Table, below: typeof children) => withPartitions(table, below).map(({ key }) => key);
  return {
    does: 'create',
    object: replacement,
    parts: [],
    actions: [copy, ...numbering.flatMap(({ actions }) => actions)],
    rank: tableKind.rank + 1,
    provides: [`rows of ${replacement.key}`],
    needs: [
      ...keysOf(replacement, partitionsByParent(round.target)),
      ...dependenciesOf({ ...replacement, dependsOn: columns.map(({ key }) => key) }, round.target),
      ...numbering.flatMap(({ needs }) => needs ?? []),
    ],
    removes: [],
    releases: [
      ...keysOf(old, children),
      ...dependenciesOf({ ...old, dependsOn: shared.map(({ before }) => before.key) }, round.current),
      ...numbering.flatMap(({ releases }) => releases ?? []),
    ],
  };
}
