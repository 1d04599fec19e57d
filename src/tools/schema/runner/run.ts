import { HzError, UsageError } from '../../../core/errors.ts';
import { formatDuration } from '../../../core/time/duration.ts';
import { plural } from '../../../core/words.ts';
import type { MigrationFolder } from '../files/folder.ts';
import type { Migration } from '../files/migration.ts';
import type { Dialect } from '../model/dialect.ts';
import { type Workspace, withSession } from '../workspace.ts';
import { tablesAtStake } from './data-at-stake.ts';
import { scriptWriter } from './execute.ts';
import { type HistoryItem, historyOf, titleOf, type Version, versionOf } from './history.ts';
import { Ledger } from './ledger.ts';
import { takeMigrationLock } from './locks.ts';
import { compileData } from './program.ts';
import { forgetSyncs } from './sync-record.ts';
import { type Run, runAlone, runTogether, type Task } from './tasks.ts';

/** Called before data is destroyed, with a description of it. Throw to stop. */
export type Confirm = (warning: string) => Promise<void> | void;

export interface RunOptions {
  /** Work out the SQL, and change nothing. */
  dryRun?: boolean | undefined;
  confirm?: Confirm | undefined;
}

export interface RunResult {
  applied: Version[];
  rolledBack: Version[];
  /** A checkpoint that was recorded without running, because the database had all that it replaces. */
  adopted: Version | null;
  /** The highest applied version afterwards. */
  current: number | null;
  /** A dry run's SQL; otherwise null. */
  sql: string | null;
}

export interface OpenRun extends Run {
  history: HistoryItem[];
}

/** Reports a mistake in the actions or the SQL of any of the files, in either direction. */
export function checkFiles(dialect: Dialect, migrations: readonly Migration[]): void {
  for (const migration of migrations) {
    for (const direction of ['up', 'down'] as const) {
      const script = migration[direction];
      if (script && script.form !== 'code') compileData(dialect, script, migration.path, direction);
    }
  }
}

/** Connects, takes the migration lock unless only reading, and reads the ledger. */
export function withLedger<T>(
  workspace: Workspace,
  migrations: readonly Migration[],
  access: 'read' | 'write',
  work: (run: OpenRun) => Promise<T>,
): Promise<T> {
  return withSession(workspace, access, async (session) => {
    if (access === 'write') await takeMigrationLock(session, workspace);
    const ledger = new Ledger(session, workspace.settings.table);
    return work({ workspace, session, ledger, history: historyOf(migrations, await ledger.read()) });
  });
}

/** Like `withLedger`, and first checks every file but those that were checked when they were applied. */
export function withRun<T>(
  workspace: Workspace,
  folder: MigrationFolder,
  access: 'read' | 'write',
  work: (run: OpenRun) => Promise<T>,
): Promise<T> {
  return withLedger(workspace, folder.migrations, access, (run) => {
    const unchecked = run.history.flatMap(({ state, migration }) => (state !== 'applied' && migration) || []);
    checkFiles(run.session.dialect, unchecked);
    return work(run);
  });
}

export function accessFor(options: RunOptions): 'read' | 'write' {
  return options.dryRun ? 'read' : 'write';
}

export function findVersion(history: readonly HistoryItem[], number: number): HistoryItem {
  const item = history.find((candidate) => candidate.number === number);
  if (item) return item;
  throw new UsageError('unknown_version', `There is no migration ${number}.`, {
    hint: '`hz status` lists the versions.',
  });
}

/** Asks before rolling back: `always`, or only if tables with rows are at stake. */
export async function confirmRollback(
  run: Run,
  tasks: Task[],
  options: RunOptions,
  always: boolean,
): Promise<void> {
  const down = tasks.filter(({ direction }) => direction === 'down');
  if (options.dryRun || !options.confirm || down.length === 0) return;
  const scripts = down.map(({ script }) => script);
  const tables = await tablesAtStake(run.session, scripts);
  if (!always && tables.length === 0) return;
  const risk = tables.length > 0 ? ` That may destroy data in ${listSome(tables)}.` : '';
  await options.confirm(`This rolls back ${listSome(down.map(({ item }) => titleOf(item)))}.${risk}`);
}

export function listSome(names: readonly string[], shown = 8): string {
  const more = names.length > shown ? ` and ${names.length - shown} more` : '';
  return names.slice(0, shown).join(', ') + more;
}

/** Runs each group of tasks in a transaction of its own, or describes them for a dry run. */
export async function runTasks(run: OpenRun, groups: Task[][], options: RunOptions): Promise<RunResult> {
  const tasks = groups.flat();
  const sql = options.dryRun ? await describeTasks(run, groups) : null;
  if (!options.dryRun && tasks.length > 0) await runGroups(run, groups);

  const inDatabase = new Set(run.history.filter(({ entry }) => entry).map(({ number }) => number));
  for (const { direction, item } of tasks) {
    if (direction === 'up') inDatabase.add(item.number);
    else inDatabase.delete(item.number);
  }
  const versions = (wanted: Task['direction'], state: Version['state'], appliedOn: Date | null) =>
    tasks
      .filter(({ direction }) => direction === wanted)
      .map(({ item }) => (options.dryRun ? versionOf(item) : { ...versionOf(item), state, appliedOn }));
  return {
    applied: versions('up', 'applied', new Date()),
    rolledBack: versions('down', 'pending', null),
    adopted: null,
    current: [...inDatabase].sort((a, b) => a - b).at(-1) ?? null,
    sql,
  };
}

async function runGroups(run: Run, groups: Task[][]): Promise<void> {
  const { workspace, ledger } = run;
  await ledger.ensure();
  let unflushed: Task | undefined;
  let finished = 0;
  try {
    for (const group of groups) {
      const [task] = group;
      if (!task) continue;
      for (const { direction, item } of group) {
        workspace.log('info', `${direction === 'up' ? 'Applying' : 'Rolling back'} ${titleOf(item)}`);
      }
      const start = performance.now();
      // The last commit's flush covers all before it, and nothing is reported as done until then.
      const durable = group === groups.at(-1) || task.direction === 'down';
      if (task.program.transaction) await runTogether(run, group, durable);
      else await runAlone(run, task);
      if (task.direction === 'down') await forgetSyncs(run.session);
      unflushed = durable ? undefined : task;
      finished += group.length;
      workspace.log('debug', `Took ${formatDuration(performance.now() - start)}`);
    }
  } catch (error) {
    const flushed = !unflushed || (await flush(run, unflushed));
    if (finished === 0 || !(error instanceof HzError)) throw error;
    const before = flushed
      ? `The ${plural(finished, 'migration')} before it ran to the end.`
      : 'Run `hz status` to see which of the migrations before it are applied.';
    throw new HzError(error.code, error.message, {
      hint: `${error.hint ?? ''} ${before}`.trim(),
      cause: error.cause,
    });
  }
}

function flush({ ledger }: Run, last: Task): Promise<boolean> {
  return ledger.write(ledger.touch(last.entry.number)).then(
    () => true,
    () => false,
  );
}

async function describeTasks({ session }: Run, groups: Task[][]): Promise<string> {
  const writer = scriptWriter(session);
  try {
    const scripts = groups.map((group) => {
      const parts = group.map(({ item, direction, program }) => {
        const title = `-- ${titleOf(item).replace(/\s+/g, ' ')} (${direction})`;
        return `${title}\n${writer.write(program)}`.trimEnd();
      });
      const body = parts.join('\n');
      return group[0]?.program.transaction ? `BEGIN;\n${body}\nCOMMIT;` : body;
    });
    return scripts.join('\n\n');
  } finally {
    await writer.close();
  }
}
