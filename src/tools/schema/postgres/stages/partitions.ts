import { groupBy } from '../../../../core/values.ts';
import { type Action, create, drop, fill } from '../../model/actions.ts';
import type { Round } from '../../model/dialect.ts';
import { kindOf, ofKind, pairsOf } from '../../model/kind.ts';
import type { Key } from '../../model/objects.ts';
import { quoteName } from '../../sql/compose.ts';
import { referenceTo } from '../kind.ts';
import { columnKind } from '../kinds/column.ts';
import { constraintKind } from '../kinds/constraint.ts';
import { type Table, tableKind } from '../kinds/table.ts';
import { toReference } from '../names.ts';
import {
  afterNewSchemas,
  attach,
  detach,
  partitionsByParent,
  readyToJoin,
  tableAt,
  unforceRowSecurity,
  withPartitions,
} from './families.ts';
import { retiredTables, temporaryName } from './retire.ts';

const isDefault = ({ spec }: Table) => spec.partition_of?.bound === 'DEFAULT';

/** How the partitions of one table change. */
interface Layout {
  parent: Table;
  /** As they are now. */
  dropped: Table[];
  /** As they will be, like the rest. */
  added: Table[];
  joining: Table[];
  rebounded: Table[];
  /** The default partition, if it stays one. */
  fallback: Table | undefined;
}

/** Undoing a new partition returns its rows to the default one, which is where they came from. */
const givesBack = ({ direction }: Round, { dropped, fallback }: Layout) =>
  direction === 'down' && fallback !== undefined && dropped.length > 0;

/** Changes the partitions of one table where rows may have to move from one to another. */
export function movePartitionRows(round: Round): Action[] {
  const [current, target] = [partitionsByParent(round.current), partitionsByParent(round.target)];
  const joiners = groupBy(readyToJoin(round), ({ parent }) => parent.key);
  for (const { before: parent } of pairsOf(round, tableKind)) {
    if (!parent.spec.partition_by) continue;
    const [olds, news] = [current.get(parent.key) ?? [], target.get(parent.key) ?? []];
    const boundNow = new Map(olds.map(({ key, spec }) => [key, spec.partition_of?.bound]));
    const layout: Layout = {
      parent,
      dropped: olds.filter(({ key }) => !round.target.has(key)),
      added: news.filter(({ key }) => !round.current.has(key)),
      joining: (joiners.get(parent.key) ?? []).map(({ child }) => child),
      rebounded: news.filter(
        ({ key, spec }) => boundNow.has(key) && boundNow.get(key) !== spec.partition_of?.bound,
      ),
      fallback: news.find((child) => isDefault(child) && boundNow.get(child.key) === 'DEFAULT'),
    };
    const gainsRoom = layout.added.length + layout.joining.length > 0;
    const mayMove =
      layout.rebounded.length > 0 ||
      (gainsRoom && (layout.fallback || layout.dropped.length > 0)) ||
      layout.added.some(({ key }) => tableAt(key, round.initial)?.spec.partition_of) ||
      givesBack(round, layout);
    if (mayMove)
      return afterNewSchemas(round, rearrange(round, layout, withPartitions(parent, current), target));
  }
  return [];
}

function rearrange(
  round: Round,
  layout: Layout,
  family: Table[],
  targetPartitions: Map<Key | undefined, Table[]>,
): Action[] {
  const { parent, dropped, added, joining, rebounded, fallback } = layout;
  const own = ofKind(round.current.values(), columnKind).filter(({ owner }) => owner === parent.key);
  const holding = { ...referenceTo(parent.spec), name: temporaryName(parent, round, 'moving') };
  const newRoom = [...added, ...joining, ...rebounded].map(({ facts }) => `(${facts.fits})`).join(' OR ');
  const rowsOf = (from: Table) => ({
    ...holding,
    from: toReference(from.spec),
    columns: own.map(({ spec }) => spec.name),
  });
  const moveOut = (from: Table, where: string) =>
    where ? fill('table', { ...rowsOf(from), where, move: true }) : [];
  const created = added
    .flatMap((child) => withPartitions(child, targetPartitions))
    .filter(({ key }) => !round.current.has(key));
  const replaced = retiredTables(round).filter(({ replacement }) => created.includes(replacement));
  const table = [parent.spec.schema, parent.spec.name]
    .flatMap((part) => (part ? quoteName(part) : []))
    .join('.');

  return [
    // No row may arrive in a partition between its emptying and its removal.
    { action: 'sql', sql: `LOCK TABLE ${table}` },
    ...silence(round, family),
    create('table', { ...holding, like: toReference(parent.spec) }),
    // Rows of a dropped partition that no new one has room for go with it.
    ...dropped.flatMap((source) => moveOut(source, givesBack(round, layout) ? 'true' : newRoom)),
    ...(fallback ? [fallback] : []).flatMap((source) => moveOut(source, newRoom)),
    ...replaced.map(({ old }) => fill('table', rowsOf(old))),
    ...rebounded.flatMap((source) => moveOut(source, `(${source.facts.fits}) IS NOT TRUE`)),
    ...[...dropped, ...rebounded].map((child) => detach(child, parent)),
    ...created.map(({ spec }) => create('table', spec)),
    ...[...rebounded, ...joining].map(attach),
    fill('table', {
      ...referenceTo(parent.spec),
      from: toReference(holding),
      columns: own.flatMap(({ spec }) => (spec.generated ? [] : spec.name)),
    }),
    drop('table', holding),
  ];
}

/** Moving a row must not fire triggers, rules or ON DELETE actions. The main stage restores what is dropped here. */
function silence(round: Round, family: Table[]): Action[] {
  const keys = new Set(family.map(({ key }) => key));
  for (
    let table: Table | undefined = family[0];
    table;
    table = tableAt(table.facts.parents[0], round.current)
  ) {
    keys.add(table.key);
  }
  const all = [...round.current.values()];
  const reactions = all.filter(
    ({ kind, owner = '' }) => (kind === 'trigger' || kind === 'rule') && keys.has(owner),
  );
  const references = ofKind(all, constraintKind).filter(
    ({ spec, facts }) => spec.references && keys.has(facts.references ?? ''),
  );
  return [
    ...[...reactions, ...references].flatMap(
      (object) => kindOf(round.kinds, object).drop?.(object, round) ?? [],
    ),
    ...family.flatMap((table) => unforceRowSecurity(table, round)),
  ];
}
