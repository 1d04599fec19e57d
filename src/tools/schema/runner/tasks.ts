import { join } from 'node:path';
import { HzError, messageOf } from '../../../core/errors.ts';
import type { Direction, Migration, Script } from '../files/migration.ts';
import type { PlacedStatement, Session } from '../model/dialect.ts';
import { transactionControl } from '../sql/split.ts';
import type { Workspace } from '../workspace.ts';
import { explainFailure, runOtherStep, sendProgram, statementsOf } from './execute.ts';
import { type HistoryItem, titleOf } from './history.ts';
import { entryFor, type Interruption, type Ledger, type LedgerEntry } from './ledger.ts';
import { retryWhileBlocked } from './locks.ts';
import { compile, type Program } from './program.ts';

/** One migration to run in one direction. */
export interface Task {
  item: HistoryItem;
  direction: Direction;
  script: Script;
  program: Program;
  /** The row that it writes or removes. */
  entry: LedgerEntry;
}

/** A connection that holds the migration lock, or a read-only one for a dry run. */
export interface Run {
  workspace: Workspace;
  session: Session;
  ledger: Ledger;
}

export async function upTask({ session }: Run, item: HistoryItem, migration: Migration): Promise<Task> {
  const program = (await compile(session.dialect, migration.up, migration.path, 'up')) as Program;
  return { item, direction: 'up', script: migration.up, program, entry: entryFor(migration) };
}

/** Uses the `down` in the ledger, which belongs to what was really applied. */
export async function downTask(
  { session, workspace }: Run,
  item: HistoryItem,
  entry: LedgerEntry,
): Promise<Task> {
  const script = entry.down ?? (entry.checksum === undefined ? item.migration?.down : undefined);
  const path = item.migration?.path ?? join(workspace.dir, entry.file ?? `${item.number}.json`);
  const program = script && (await compile(session.dialect, script, path, 'down'));
  if (script && program) return { item, direction: 'down', script, program, entry };
  throw new HzError(
    'no_down',
    `Migration ${titleOf(item)} was applied without a "down", so it cannot be rolled back.`,
    {
      hint:
        `Nothing was changed. Add a "down" to the file and record it with \`hz mark ${item.number}\`, ` +
        `or undo it by hand and run \`hz mark ${item.number} --forget\`.`,
    },
  );
}

function ledgerChange(ledger: Ledger, { direction, entry }: Task): PlacedStatement {
  return direction === 'up' ? ledger.insert(entry) : ledger.remove([entry.number]);
}

/** Runs the tasks and their ledger changes in one transaction. */
export async function runTogether(run: Run, tasks: readonly Task[], durable = true): Promise<void> {
  const { session, workspace, ledger } = run;
  const work = async () => {
    for (const task of tasks) {
      // The row goes first: its key stops a rival even where a pooler defeats the advisory lock.
      session.send(ledgerChange(ledger, task));
      await sendProgram(session, task.program, workspace.log);
    }
  };
  try {
    await retryWhileBlocked(session, workspace, () => session.transaction(work, { durable }));
  } catch (error) {
    throw explainFailure(
      error,
      'Its transaction was rolled back, so the database and the ledger still agree.',
    );
  }
}

export function isResumable(session: Session, program: Program): boolean {
  return program.steps.every((step) => {
    if (!('statements' in step)) return 'level' in step;
    if (session.dialect.name === 'sqlite') return false;
    return statementsOf(step, session.context).every(({ sql }) => session.dialect.isResumable(sql));
  });
}

/** Runs a task without a transaction. The ledger says "interrupted" until it has ended well. */
export async function runAlone(run: Run, task: Task): Promise<void> {
  const { session, ledger } = run;
  const { direction, entry, program } = task;
  const earlier = task.item.entry?.interrupted;
  const interrupted: Interruption = { direction, resumable: isResumable(session, program) };
  const marked = { ...entry, interrupted };
  await ledger.write(direction === 'up' && !earlier ? ledger.insert(marked) : ledger.update(marked));

  const progress = { step: 0 };
  try {
    await runSteps(run, program, progress, earlier ? (earlier.step ?? Number.POSITIVE_INFINITY) : 0);
  } catch (error) {
    const reason = `${program.steps[progress.step]?.place}: ${messageOf(error)}`;
    const failed = { ...entry, interrupted: { ...interrupted, step: progress.step, reason } };
    // If the connection is gone, the row still says "interrupted", only not why.
    await session
      .recover()
      .then(() => ledger.write(ledger.update(failed)))
      .catch(() => {});
    const next = interrupted.resumable
      ? 'Fix the cause and run it again.'
      : 'See `hz status` for the way out.';
    throw explainFailure(error, `It ran without a transaction, and is recorded as interrupted. ${next}`);
  }
  await ledger.write(direction === 'up' ? ledger.update(entry) : ledger.remove([entry.number]));
}

/** Runs each statement by itself. Those of steps before `doneBefore` may have been run already. */
export async function runSteps(
  { session, workspace }: Pick<Run, 'session' | 'workspace'>,
  program: Program,
  progress = { step: 0 },
  doneBefore = 0,
): Promise<void> {
  session.prepare(program.form === 'actions');
  await session.flush();
  let inOwnTransaction = false;
  for (const [index, step] of program.steps.entries()) {
    progress.step = index;
    if (!('statements' in step)) await runOtherStep(session, step, false, workspace.log);
    for (const statement of statementsOf(step, session.context)) {
      const attempt = () => session.runAlone(statement, index < doneBefore);
      // A failure aborts the script's own transaction, so there is nothing to try again.
      await (inOwnTransaction ? attempt() : retryWhileBlocked(session, workspace, attempt));
      const control = transactionControl(statement.sql, session.dialect.name);
      if (control) inOwnTransaction = control === 'begin';
    }
  }
}
