import type { Action } from '../../model/actions.ts';
import { without } from '../../model/compare.ts';
import type { Round } from '../../model/dialect.ts';
import { pairsOf } from '../../model/kind.ts';
import { planStructure } from '../../plan/structure.ts';
import { columnKind } from '../kinds/column.ts';

/** A virtual column that becomes a plain one is stored first, so that it keeps the values that it showed. */
export function storeVirtualColumns({ kinds, current, target }: Round): Action[] {
  const columns = pairsOf({ current, target }, columnKind).filter(
    ({ before, after }) => before.spec.virtual && !after.spec.generated,
  );
  if (columns.length === 0) return [];
  const stored = new Map(current);
  for (const { before } of columns)
    stored.set(before.key, { ...before, spec: without(before.spec, 'virtual') });
  return planStructure(kinds, { current, target: stored }).actions;
}
