import { groupDigits, plural } from '../../../core/words.ts';
import type { SyncResult } from '../../../tools/schema/index.ts';
import { type Output, printable } from '../../output.ts';
import { formatTable } from '../../table.ts';

export function formatSync(
  { style }: Output,
  { skipped, tables, statements }: SyncResult,
  dryRun = false,
): string {
  if (skipped)
    return 'The data file has not changed since the last sync. --force checks the rows all the same.';
  const changed = tables.filter(({ inserted, updated, deleted }) => inserted + updated + deleted > 0);
  const total = changed.reduce(
    (sum, { inserted, updated, deleted }) => sum + inserted + updated + deleted,
    0,
  );
  const header = ['Table', 'Inserted', 'Updated', 'Deleted'].map((title) => style.bold(title));
  const rows = changed.map(({ table, inserted, updated, deleted }) => [
    printable(table),
    ...[inserted, updated, deleted].map(groupDigits),
  ]);
  const sql = statements > 0 ? ` and ${dryRun ? 'run' : 'ran'} ${plural(statements, 'SQL statement')}` : '';
  const summary = dryRun
    ? `A sync would change ${plural(total, 'row')}${sql}. Nothing was changed.`
    : `${style.green('Synced the data.')} It changed ${plural(total, 'row')}${sql}.`;
  return rows.length > 0 ? `${formatTable([header, ...rows])}\n${summary}` : summary;
}
