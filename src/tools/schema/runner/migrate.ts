import { HzError } from '../../../core/errors.ts';
import { displayPath } from '../../../core/files.ts';
import { hazaarNumber, type Migration } from '../files/migration.ts';
import { missingFolder, readMigrations, type Workspace } from '../workspace.ts';
import {
  type HistoryItem,
  historyOf,
  refuseEdited,
  refuseInterrupted,
  titleOf,
  versionOf,
} from './history.ts';
import { entryFor } from './ledger.ts';
import {
  accessFor,
  confirmRollback,
  findVersion,
  listSome,
  type OpenRun,
  type RunOptions,
  type RunResult,
  runTasks,
  withRun,
} from './run.ts';
import { downTask, isResumable, type Task, upTask } from './tasks.ts';

export interface MigrateOptions extends RunOptions {
  /** Go up or down to this version; 0 is before the first. Default: apply all that are pending. */
  version?: number | undefined;
}

export async function migrate(workspace: Workspace, options: MigrateOptions): Promise<RunResult> {
  const folder = readMigrations(workspace);
  return withRun(workspace, folder, accessFor(options), async (opened) => {
    if (!folder.exists) {
      if (opened.history.length > 0) throw missingFolder(workspace);
      workspace.log('warn', `There is no folder ${displayPath(workspace.dir)}, so there are no migrations.`);
    }
    const adoption = planAdoption(opened.history);
    const run = { ...opened, history: adoption?.history ?? opened.history };
    const tasks = await planTasks(run, options.version);
    await confirmRollback(run, tasks, options, false);

    if (adoption && !options.dryRun) await adopt(run, adoption);
    const groups = tasks.map((task) => [task]);
    const result = await runTasks(run, groups, options);
    const adopted = adoption && findVersion(run.history, adoption.checkpoint.number);
    return { ...result, adopted: adopted ? versionOf(adopted) : null };
  });
}

export interface Adoption {
  checkpoint: Migration;
  /** The ledger's rows that it replaces. */
  replaced: number[];
  /** The history once it is adopted. */
  history: HistoryItem[];
}

/** A pending checkpoint runs on an empty database, and is adopted by one that has all that it replaces. */
export function planAdoption(history: readonly HistoryItem[]): Adoption | undefined {
  const checkpoint = history.find(({ migration, entry }) => migration?.replaces && !entry)?.migration;
  const entries = history.flatMap(({ entry }) => entry ?? []);
  if (!checkpoint?.replaces || entries.length === 0) return undefined;

  const complete = new Set(entries.filter(({ interrupted }) => !interrupted).map(({ number }) => number));
  const rowOf = (number: number) =>
    [number, hazaarNumber(number)].find((candidate) => complete.has(candidate));
  const lacking = checkpoint.replaces.filter((number) => rowOf(number) === undefined);
  if (lacking.length > 0) {
    throw new HzError(
      'behind_checkpoint',
      `${displayPath(checkpoint.path)} is a checkpoint, and this database is part-way through the migrations ` +
        `that it replaces: it lacks ${listSome(lacking.map(String))}.`,
      {
        hint: 'Nothing was changed. Run `hz migrate` from the commit before the checkpoint, then from this one.',
      },
    );
  }
  const replaced = new Set(checkpoint.replaces.flatMap((number) => rowOf(number) ?? []));
  const kept = entries.filter(({ number }) => !replaced.has(number));
  const migrations = history.flatMap(({ migration }) => migration ?? []);
  return {
    checkpoint,
    replaced: [...replaced],
    history: historyOf(migrations, [entryFor(checkpoint), ...kept]),
  };
}

export async function adopt(
  { ledger, workspace }: OpenRun,
  { checkpoint, replaced }: Adoption,
): Promise<void> {
  workspace.log('info', `Adopting the checkpoint ${checkpoint.number} without running it`);
  await ledger.write(ledger.remove(replaced), ledger.insert(entryFor(checkpoint)));
}

async function planTasks(run: OpenRun, version: number | undefined): Promise<Task[]> {
  const { workspace } = run;
  refuseEdited(run.history);
  const isCheckpoint = ({ migration }: HistoryItem) => migration?.replaces !== undefined;
  const history = [...run.history.filter(isCheckpoint), ...run.history.filter((item) => !isCheckpoint(item))];
  let wanted = history.length;
  if (version !== undefined) wanted = version === 0 ? 0 : history.indexOf(findVersion(history, version)) + 1;

  const tasks: Task[] = [];
  for (const item of history.slice(wanted).reverse()) {
    if (item.entry) tasks.push(await downTask(run, item, item.entry));
  }
  const kept = history.slice(0, wanted);
  for (const item of kept) {
    const isDue = item.state === 'pending' || item.state === 'interrupted';
    if (isDue && item.migration) tasks.push(await upTask(run, item, item.migration));
  }
  refuseUnresumable(run, tasks);

  const newest = kept.findLast((item) => item.entry && !isCheckpoint(item))?.number ?? 0;
  for (const item of kept) {
    if (item.state === 'missing') workspace.log('warn', `${titleOf(item)} is applied, but has no file.`);
    if (item.state === 'pending' && item.number < newest) {
      workspace.log(
        'warn',
        `${titleOf(item)} is older than ${newest}, which is applied. It runs now, out of order.`,
      );
    }
  }
  return tasks;
}

/** An interrupted migration stops everything, unless one of the tasks can safely take it up again. */
export function refuseUnresumable(run: OpenRun, tasks: readonly Task[]): void {
  for (const item of run.history) {
    const interrupted = item.entry?.interrupted;
    if (!interrupted) continue;
    const task = tasks.find(
      (candidate) => candidate.item === item && candidate.direction === interrupted.direction,
    );
    const resumes =
      interrupted.resumable && task && !task.program.transaction && isResumable(run.session, task.program);
    if (!resumes) refuseInterrupted(item);
  }
}
