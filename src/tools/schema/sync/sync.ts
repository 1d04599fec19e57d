import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import type Sqlite from 'better-sqlite3';
import { HzError, UsageError } from '../../../core/errors.ts';
import { type Session, StatementError } from '../model/dialect.ts';
import { explainFailure } from '../runner/execute.ts';
import { retryWhileBlocked, takeMigrationLock } from '../runner/locks.ts';
import { recordSync, syncedChecksum } from '../runner/sync-record.ts';
import { type Workspace, withSession } from '../workspace.ts';
import { placed } from './context.ts';
import { type DataFile, givenData, readDataFile } from './data-file.ts';
import type { Engine } from './engine.ts';
import { PostgresEngine } from './postgres.ts';
import { SqliteEngine } from './sqlite.ts';
import { type Outcome, runStages } from './stages.ts';
import { Variables } from './variables.ts';

export interface SyncOptions {
  /** Count what would change, in a transaction that is rolled back. */
  dryRun?: boolean | undefined;
  /** Sync even if the data is the same as last time. */
  force?: boolean | undefined;
}

export interface SyncResult extends Outcome {
  /** The data is the same as at the last sync, so no stage ran. */
  skipped: boolean;
}

/** `data` is a file's path or the stages themselves. */
export function readData({ root, dataFile }: Workspace, data?: string | readonly object[]): DataFile {
  if (typeof data === 'object') return givenData(data, root);
  const path = data ?? dataFile;
  if (path !== undefined) return readDataFile(resolve(root, path), root);
  throw new UsageError(
    'bad_usage',
    'This database has migrations of its own, so db/data.json is not its data.',
    {
      hint: 'Name its file: `hz sync FILE`, or manager.data.',
    },
  );
}

function engineFor(session: Session, { settings, log }: Workspace, dryRun: boolean): Engine {
  return session.dialect.name === 'postgres'
    ? new PostgresEngine(session, dryRun, log)
    : new SqliteEngine(session.context as Sqlite.Database, dryRun, settings);
}

/** A dry run must not create an SQLite database. */
function rehearsal(workspace: Workspace): Workspace {
  const { target } = workspace.settings;
  if (target.dialect !== 'sqlite' || existsSync(target.path)) return workspace;
  return { ...workspace, settings: { ...workspace.settings, target: { ...target, path: ':memory:' } } };
}

export function sync(workspace: Workspace, data: DataFile, options: SyncOptions): Promise<SyncResult> {
  const { dryRun = false, force = false } = options;
  return withSession(dryRun ? rehearsal(workspace) : workspace, 'write', async (session) => {
    if (!dryRun) await takeMigrationLock(session, workspace);
    const isSynced = (await syncedChecksum(session, data.source)) === data.checksum;
    let outcome: Outcome = { tables: [], statements: 0 };
    if (isSynced && !force) return { skipped: true, ...outcome };

    const engine = engineFor(session, workspace, dryRun);
    let mayHaveCommitted = false;
    async function attempt(): Promise<void> {
      const context = { workspace, session, engine, variables: new Variables(), relations: new Map() };
      mayHaveCommitted = false;
      outcome = await runStages(context, data.stages);
      if (!dryRun) await recordSync(session, data.source, data.checksum);
      mayHaveCommitted = !dryRun;
    }
    try {
      await retryWhileBlocked(session, workspace, () =>
        engine.transaction(attempt).catch((error: unknown) => {
          throw placed(error, data.source || 'The data');
        }),
      );
    } catch (error) {
      if (!(error instanceof StatementError)) throw error;
      // Only a database that still answers has surely refused the commit.
      const isSure =
        !mayHaveCommitted ||
        (await session.query('SELECT 1').then(
          () => true,
          () => false,
        ));
      const hint = isSure ? 'No data was changed.' : 'Run it again: it is skipped if the commit got through.';
      const { message, cause } = explainFailure(error, hint) as HzError;
      throw new HzError('sync_failed', message, { hint, cause });
    }
    return { skipped: false, ...outcome };
  });
}
