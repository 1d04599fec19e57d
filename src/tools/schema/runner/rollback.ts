import { HzError, UsageError } from '../../../core/errors.ts';
import { plural } from '../../../core/words.ts';
import { readFolder } from '../files/folder.ts';
import type { Migration } from '../files/migration.ts';
import { readMigrations, type Workspace } from '../workspace.ts';
import { type HistoryItem, titleOf } from './history.ts';
import type { LedgerEntry } from './ledger.ts';
import { refuseUnresumable } from './migrate.ts';
import {
  accessFor,
  confirmRollback,
  findVersion,
  type OpenRun,
  type RunOptions,
  type RunResult,
  runTasks,
  withLedger,
  withRun,
} from './run.ts';
import { downTask, type Task, upTask } from './tasks.ts';

export interface RollbackOptions extends RunOptions {
  /** Roll back this one version, and no other. */
  version?: number | undefined;
  /** Roll back this many of the newest. Default: 1. */
  steps?: number | undefined;
}

export interface ReplayOptions extends RunOptions {
  /** Default: the newest applied version. */
  version?: number | undefined;
}

type Applied = HistoryItem & { entry: LedgerEntry };

export async function rollback(workspace: Workspace, options: RollbackOptions): Promise<RunResult> {
  if (options.version !== undefined && options.steps !== undefined) {
    throw new UsageError('bad_usage', 'Give a version or a number of steps, not both.');
  }
  return withLedger(workspace, readableFiles(workspace), accessFor(options), async (run) => {
    const tasks: Task[] = [];
    for (const item of choose(run, options)) tasks.push(await downTask(run, item, item.entry));
    refuseUnresumable(run, tasks);
    await confirmRollback(run, tasks, options, true);
    const groups = tasks.map((task) => [task]);
    return runTasks(run, groups, options);
  });
}

/** The ledger has all that a rollback needs, so a file that is half edited must not stand in its way. */
function readableFiles(workspace: Workspace): Migration[] {
  try {
    return readFolder(workspace.dir).migrations;
  } catch (error) {
    if (!(error instanceof HzError)) throw error;
    workspace.log('warn', `${error.message} Going on with the ledger alone.`);
    return [];
  }
}

function choose({ history }: OpenRun, { version, steps = 1 }: RollbackOptions): Applied[] {
  const isApplied = (item: HistoryItem): item is Applied => item.entry !== undefined;
  if (version !== undefined) {
    const item = findVersion(history, version);
    if (isApplied(item)) return [item];
    throw new HzError('not_applied', `Migration ${titleOf(item)} is not applied.`);
  }
  const applied = history.filter(isApplied).reverse();
  if (!Number.isInteger(steps) || steps < 1) throw new UsageError('bad_usage', 'Steps must be 1 or more.');
  if (applied.length > 0 && steps > applied.length) {
    throw new UsageError(
      'bad_usage',
      `Cannot go back ${steps} steps: the ledger has ${plural(applied.length, 'version')}.`,
    );
  }
  return applied.slice(0, steps);
}

/** Rolls a migration back by the ledger and applies its file, in one transaction. */
export async function replay(workspace: Workspace, options: ReplayOptions): Promise<RunResult> {
  const folder = readMigrations(workspace);
  return withRun(workspace, folder, accessFor(options), async (run) => {
    const [item] = choose(run, options);
    if (!item) throw new HzError('not_applied', 'No migration is applied, so there is none to replay.');
    if (!item.migration)
      throw new HzError('missing_file', `Migration ${titleOf(item)} has no file to apply again.`);
    refuseUnresumable(run, []);

    const tasks = [await downTask(run, item, item.entry), await upTask(run, item, item.migration)];
    if (tasks.some(({ program }) => !program.transaction)) {
      throw new HzError(
        'not_atomic',
        `Migration ${titleOf(item)} has no transaction, so a replay cannot be atomic.`,
        {
          hint: `Run \`hz rollback --version ${item.number}\`, then \`hz migrate\`.`,
        },
      );
    }
    await confirmRollback(run, tasks, options, false);
    return runTasks(run, [tasks], options);
  });
}
