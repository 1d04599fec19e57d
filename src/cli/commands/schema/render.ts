import { plural } from '../../../core/words.ts';
import type { Manager, RunResult, SchemaChange } from '../../../tools/schema/index.ts';
import { type Output, printable } from '../../output.ts';

/** Prints the result of migrate, rollback or replay. */
export function printRun(out: Output, manager: Manager, result: RunResult, whenIdle: string): void {
  const { applied, rolledBack, adopted, current, sql } = result;
  const value = { database: manager.database, ...result };
  if (sql !== null) {
    const adoption = adopted
      ? `-- The checkpoint ${adopted.number} would be recorded without running.\n`
      : '';
    out.document(value, `${adoption + sql || `-- ${whenIdle}`}\n`);
    return;
  }
  out.done(value, () => {
    const done = [
      adopted && `Adopted the checkpoint ${adopted.number}.`,
      rolledBack.length > 0 && `Rolled back ${plural(rolledBack.length, 'migration')}.`,
      applied.length > 0 && `Applied ${plural(applied.length, 'migration')}.`,
    ].filter(Boolean);
    const position = current === null ? 'No version is applied.' : `The database is at version ${current}.`;
    return `${out.style.green(done.join(' ') || whenIdle)} ${position}`;
  });
}

/** The changes as the lines of a diff. */
export async function formatChanges(
  { style }: Output,
  changes: readonly SchemaChange[],
  markLosses: boolean,
): Promise<string> {
  const { formatChange } = await import('../../../tools/schema/snapshot/summary.ts');
  const colours = { create: style.green, alter: style.yellow, drop: style.red, rename: style.cyan };
  const lines = changes.map((change) => {
    const mark = markLosses && change.dropsData ? `  ${style.bold.red('! drops data')}` : '';
    return colours[change.change](printable(formatChange(change))) + mark;
  });
  return lines.join('\n');
}
