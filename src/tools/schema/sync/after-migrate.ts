import { existsSync } from 'node:fs';
import { HzError, messageOf } from '../../../core/errors.ts';
import { plural } from '../../../core/words.ts';
import { type MigrateOptions, migrate } from '../runner/migrate.ts';
import type { RunResult } from '../runner/run.ts';
import { readMigrations, type Workspace } from '../workspace.ts';
import type { SyncResult } from './sync.ts';

export interface MigrateAndSyncOptions extends MigrateOptions {
  /** False leaves the data file alone. */
  sync?: boolean | undefined;
}

export interface MigrateResult extends RunResult {
  /** Null if no sync was due: no data file, a dry run, or a version other than the newest. */
  sync: SyncResult | null;
}

/** The data is written for the newest schema, so no other is synced. */
function isSyncDue(workspace: Workspace, { sync, dryRun, version }: MigrateAndSyncOptions): boolean {
  const { dataFile, dataFileIsChosen } = workspace;
  if (sync === false || dryRun || dataFile === undefined || !(dataFileIsChosen || existsSync(dataFile)))
    return false;
  return version === undefined || version === readMigrations(workspace).migrations.at(-1)?.number;
}

export async function migrateAndSync(
  workspace: Workspace,
  options: MigrateAndSyncOptions,
): Promise<MigrateResult> {
  if (!isSyncDue(workspace, options)) return { ...(await migrate(workspace, options)), sync: null };

  const { readData, sync } = await import('./sync.ts');
  // A mistake in the file is reported before any migration runs.
  const data = readData(workspace);
  const result = await migrate(workspace, options);
  if (result.rolledBack.length > 0) return { ...result, sync: null };
  try {
    return { ...result, sync: await sync(workspace, data, {}) };
  } catch (cause) {
    const { length } = result.applied;
    const done = length > 0 ? `Applied ${plural(length, 'migration')}` : 'The schema is up to date';
    const hint = cause instanceof HzError && cause.hint ? `${cause.hint} ` : '';
    throw new HzError('sync_failed', `${done}, but the data sync failed.\n${messageOf(cause)}`, {
      hint: `${hint}The migrations stay applied, and \`hz migrate\` or \`hz sync\` tries the data again.`,
      cause,
    });
  }
}
