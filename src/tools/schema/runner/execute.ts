import { HzError, messageOf } from '../../../core/errors.ts';
import { unstartedWork } from '../../../core/unstarted.ts';
import { indent } from '../../../core/words.ts';
import {
  type Log,
  type PlacedStatement,
  type Recorder,
  type Session,
  StatementError,
} from '../model/dialect.ts';
import { terminated } from '../sql/compose.ts';
import type { Program, Step } from './program.ts';

const LONGEST_SHOWN_SQL = 2000;

export function statementsOf(step: Step, context: unknown): PlacedStatement[] {
  if (!('statements' in step)) return [];
  try {
    return step.statements(context).map((statement) => ({ ...statement, place: step.place }));
  } catch (error) {
    throw new StatementError({ sql: '', place: step.place }, messageOf(error), error);
  }
}

/** Runs a step that is a message or code. */
export async function runOtherStep(
  session: Session,
  step: Step,
  inTransaction: boolean,
  log: Log,
): Promise<void> {
  await session.flush();
  if ('code' in step) {
    const { runCode } = await import('./kysely.ts');
    const problem = unstartedWork(await runCode(session, step.code, step.place, inTransaction));
    // No error, since a history that holds such a migration must still replay.
    if (problem) log('warn', `${step.place}: ${problem}`);
  } else if ('level' in step) {
    if (step.level === 'raise') throw new StatementError({ sql: '', place: step.place }, step.message);
    log(step.level === 'warn' ? 'warn' : 'info', step.message);
  }
}

/** Sends a program into the session's open transaction. */
export async function sendProgram(session: Session, program: Program, log: Log): Promise<void> {
  session.prepare(program.form === 'actions');
  for (const step of program.steps) {
    if (!('statements' in step)) await runOtherStep(session, step, true, log);
    for (const statement of statementsOf(step, session.context)) session.send(statement);
  }
}

/** The error to show for a statement that failed. `outcome` says what state that leaves the database in. */
export function explainFailure(error: unknown, outcome: string): unknown {
  if (!(error instanceof StatementError)) return error;
  const { sql, place } = error.statement;
  const shown = sql.length > LONGEST_SHOWN_SQL ? `${sql.slice(0, LONGEST_SHOWN_SQL)} …` : sql;
  const message = `${place}: ${error.message}${shown && `\n${indent(shown, '    ')}`}`;
  return new HzError('migration_failed', message, { hint: outcome, cause: error.cause });
}

export interface ScriptWriter {
  /** The SQL that `program` would run, after all those before it. */
  write(program: Program): string;
  close(): Promise<void>;
}

export function scriptWriter(session: Session): ScriptWriter {
  let lines: string[] = [];
  const comment = (text: string) => lines.push(text.replace(/^/gm, '-- '));
  const recorder: Recorder<unknown> = session.recorder(({ sql, refusal }) => {
    if (refusal) comment(`hz stops if this finds a row: ${refusal}`);
    lines.push(terminated(sql));
  });
  return {
    write(program) {
      lines = [];
      for (const step of program.steps) {
        if ('code' in step) comment(`${step.place} is code: its SQL is known only when it runs.`);
        if ('level' in step) comment(`${step.level}: ${step.message}`);
        try {
          for (const statement of statementsOf(step, recorder.context)) recorder.send(statement);
        } catch (error) {
          comment(`${step.place}: its SQL is known only when it runs (${messageOf(error)})`);
        }
      }
      return lines.join('\n');
    },
    close: () => recorder.close(),
  };
}
