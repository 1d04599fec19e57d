import { type Action, fill } from '../model/actions.ts';
import { type Plan, pairsOf } from '../model/kind.ts';
import { fold } from './kind.ts';
import { tableKind } from './kinds/table.ts';
import { contentTable, virtualTableKind } from './kinds/virtual-table.ts';
import { rowidAlias } from './rebuild.ts';

/** A column that becomes a table's rowid renumbers its rows, under the indexes that know them by number. */
export function refillIndexes(plan: Plan): Action[] {
  const renumbered = pairsOf(plan, tableKind)
    .filter(({ before, after }) => {
      const alias = rowidAlias(after.spec);
      return alias && alias.name !== rowidAlias(before.spec)?.name;
    })
    .map(({ after }) => fold(after.spec.name));
  return pairsOf(plan, virtualTableKind)
    .filter(({ after }) => renumbered.includes(fold(contentTable(after.spec) ?? '')))
    .map(({ after }) => fill('virtual_table', { name: after.spec.name }));
}
