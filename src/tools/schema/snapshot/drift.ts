import { titleOf } from '../runner/history.ts';
import { planAdoption } from '../runner/migrate.ts';
import { withRun } from '../runner/run.ts';
import { readMigrations, type Workspace } from '../workspace.ts';
import { appliedMigrations, compareLive, reportUnsupported } from './known.ts';
import { describeDifferences, type SchemaChange } from './summary.ts';

export interface DriftOptions {
  /** Fail if the database holds something that hz cannot represent and no migration creates. */
  strict?: boolean | undefined;
}

export interface DriftResult {
  drifted: boolean;
  /** What was done to the database besides its migrations. */
  changes: SchemaChange[];
  warnings: string[];
}

/** Compares the live schema with the migrations that the ledger lists. Pending ones do not count. */
export async function drift(workspace: Workspace, options: DriftOptions): Promise<DriftResult> {
  const folder = readMigrations(workspace);
  return withRun(workspace, folder, 'read', async ({ session, history: found }) => {
    const history = planAdoption(found)?.history ?? found;
    for (const item of history)
      if (item.state === 'pending') workspace.log('debug', `Leaving out ${titleOf(item)}, which is pending`);
    const live = await session.introspect();
    const { known, differences } = await compareLive(workspace, session, appliedMigrations(history), live);
    return {
      drifted: differences.length > 0,
      changes: describeDifferences(session.dialect.kinds, differences),
      warnings: reportUnsupported(workspace, known, live, options.strict),
    };
  });
}
