import { groupBy } from '../../../../core/values.ts';
import { type Action, alter, create } from '../../model/actions.ts';
import { equal } from '../../model/compare.ts';
import type { Round } from '../../model/dialect.ts';
import { isKind, ofKind, type Plan, pairsOf } from '../../model/kind.ts';
import { type Key, partsByOwner, type SchemaObject, sibling } from '../../model/objects.ts';
import { referenceTo } from '../kind.ts';
import { columnKind } from '../kinds/column.ts';
import { constraintKind } from '../kinds/constraint.ts';
import { schemaKind } from '../kinds/schema.ts';
import { type Table, tableKind } from '../kinds/table.ts';
import { tableSettingsKind } from '../kinds/table-settings.ts';
import { toReference } from '../names.ts';

// Tables join and leave their parents in rounds of their own, as that changes which columns are theirs.

export function tableAt(key: Key | undefined, objects: Plan['current']): Table | undefined {
  const table = objects.get(key ?? '');
  return isKind(table, tableKind) ? table : undefined;
}

export function partitionsByParent(objects: Plan['current']): Map<Key | undefined, Table[]> {
  const partitions = ofKind(objects.values(), tableKind).filter(({ spec }) => spec.partition_of);
  return groupBy(partitions, ({ facts }) => facts.parents[0]);
}

/** A table and all the partitions below it, parents first. */
export function withPartitions(table: Table, partitions: Map<Key | undefined, Table[]>): Table[] {
  return [table, ...(partitions.get(table.key) ?? []).flatMap((child) => withPartitions(child, partitions))];
}

export function detach(child: Table, parent: Table): Action {
  return alter('table', { ...referenceTo(child.spec), detach_from: toReference(parent.spec) });
}

export function attach({ spec }: Table): Action {
  return alter('table', { ...referenceTo(spec), attach_to: spec.partition_of });
}

/** FORCE ROW LEVEL SECURITY would hide rows from a copy. The late settings put it back. */
export function unforceRowSecurity(table: Table, plan: Plan): Action[] {
  const settings = plan.current.get(sibling(table.key, 'table_settings'));
  const isForced = isKind(settings, tableSettingsKind) && settings.spec.force_row_security;
  return isForced ? [alter('table', { ...referenceTo(table.spec), force_row_security: false })] : [];
}

/** For stages that put things into schemas before the main one has made them. */
export function afterNewSchemas(plan: Plan, actions: Action[]): Action[] {
  if (actions.length === 0) return [];
  const missing = ofKind(plan.target.values(), schemaKind).filter(({ key }) => !plan.current.has(key));
  return [...missing.map(({ spec }) => create('schema', spec)), ...actions];
}

export function leaveParents(round: Round): Action[] {
  return pairsOf(round, tableKind).flatMap(({ before, after }) => {
    const changesManner = Boolean(before.spec.partition_of) !== Boolean(after.spec.partition_of);
    // The order of several parents counts, and a new one can only come last.
    const firstChange = before.facts.parents.findIndex((key, index) => key !== after.facts.parents[index]);
    if (!changesManner && firstChange < 0) return [];
    return before.facts.parents.slice(changesManner ? 0 : firstChange).flatMap((key) => {
      const parent = tableAt(key, round.current);
      if (!parent) return [];
      if (before.spec.partition_of) return detach(before, parent);
      return alter('table', { ...referenceTo(before.spec), no_inherit: toReference(parent.spec) });
    });
  });
}

/** The tables that stand on both sides and lack a parent that the target gives them. */
export function orphans(plan: Plan): { before: Table; after: Table }[] {
  return pairsOf(plan, tableKind).filter(
    ({ before, after }) => !equal(before.facts.parents, after.facts.parents),
  );
}

/** Those of the orphans that could join their next parent as both stand now. */
export function readyToJoin(plan: Plan): { child: Table; parent: Table }[] {
  const waiting = orphans(plan);
  if (waiting.length === 0) return [];
  const parts = partsByOwner(plan.current);
  return waiting.flatMap(({ before, after }) => {
    const parent = tableAt(after.facts.parents[before.facts.parents.length], plan.current);
    const isPartition = Boolean(after.spec.partition_of);
    if (!parent || isPartition !== Boolean(parent.spec.partition_by)) return [];
    const fits = hasAllOf(parts.get(before.key) ?? [], parts.get(parent.key) ?? [], isPartition);
    return fits ? [{ child: after, parent }] : [];
  });
}

function hasAllOf(child: SchemaObject[], parent: SchemaObject[], andNoMore: boolean): boolean {
  const [own, wanted] = [ofKind(child, columnKind), ofKind(parent, columnKind)];
  const hasColumns = wanted.every(({ spec }) =>
    own.some(({ spec: mine }) => {
      const isAlike = mine.name === spec.name && mine.type === spec.type && mine.collation === spec.collation;
      return isAlike && (mine.not_null || !spec.not_null) && equal(mine.generated, spec.generated);
    }),
  );
  const checkNames = (parts: SchemaObject[]) =>
    ofKind(parts, constraintKind).flatMap(({ spec }) =>
      spec.type === 'CHECK' && !spec.no_inherit ? [spec.name] : [],
    );
  const hasChecks = checkNames(parent).every((name) => checkNames(child).includes(name));
  return hasColumns && hasChecks && (!andNoMore || own.length === wanted.length);
}

export function joinParents(round: Round): Action[] {
  return readyToJoin(round).map(({ child, parent }) =>
    child.spec.partition_of
      ? attach(child)
      : alter('table', { ...referenceTo(child.spec), inherit: toReference(parent.spec) }),
  );
}
