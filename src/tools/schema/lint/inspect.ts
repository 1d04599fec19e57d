import { codeOf, messageOf } from '../../../core/errors.ts';
import { displayPath } from '../../../core/files.ts';
import type { Migration } from '../files/migration.ts';
import { compareSchemas } from '../model/compare.ts';
import { type PlacedStatement, type QueryResult, StatementError } from '../model/dialect.ts';
import type { SchemaModel } from '../model/objects.ts';
import { runOtherStep, statementsOf } from '../runner/execute.ts';
import { runCode } from '../runner/kysely.ts';
import { compile, type Program } from '../runner/program.ts';
import { listSome } from '../runner/run.ts';
import type { Shadow } from '../snapshot/shadow.ts';
import { describeDifferences, formatChange } from '../snapshot/summary.ts';
import { transactionControl } from '../sql/split.ts';
import { breakingChanges } from './breaking.ts';
import { type PlacedHazard, SAFE_WAYS } from './rules.ts';
import { Watch } from './watch.ts';

const CANNOT_RUN_IN_TRANSACTION = '25001';

export interface Inspection {
  hazards: PlacedHazard[];
  /** The shadow's schema after the migration; undefined if trying its `down` has spoilt the shadow. */
  after: SchemaModel | undefined;
}

/** Applies a migration to the shadow under watch, and tries its `down`. */
export async function inspect(
  shadow: Shadow,
  migration: Migration,
  before: SchemaModel,
): Promise<Inspection> {
  const { session } = shadow;
  const observer = await session.observer();
  const watch = new Watch(observer, session.dialect.name, await observer.tables());
  const up = (await compile(session.dialect, migration.up, migration.path, 'up')) as Program;
  const file = displayPath(migration.path);

  if (up.transaction) await session.transaction(() => runWatched(shadow, up, watch), { durable: false });
  else await runWatched(shadow, up, watch);
  const after = await session.introspect();

  const down = migration.down && (await compile(session.dialect, migration.down, migration.path, 'down'));
  const hazards = [...watch.hazards(), ...breakingChanges(before, after, watch, file)];
  if (!down) {
    hazards.push({
      rule: 'missing-down',
      message: 'Has no "down", so it cannot be rolled back.',
      safeWay: SAFE_WAYS.down,
      place: file,
    });
    return { hazards, after };
  }

  const fault = await tryDown(shadow, down, before);
  if (fault)
    hazards.push({
      rule: 'bad-down',
      safeWay: SAFE_WAYS.down,
      place: down.steps[0]?.place ?? file,
      ...fault,
    });
  if (down.transaction) return { hazards, after };
  if (!fault) await shadow.run(up);
  return { hazards, after: fault ? undefined : after };
}

async function runWatched({ session }: Shadow, program: Program, watch: Watch): Promise<void> {
  const forActions = program.form === 'actions';

  async function watched(statement: PlacedStatement, run: () => Promise<void>): Promise<void> {
    if (program.transaction) return watch.statement(statement, run, true);
    if (transactionControl(statement.sql, session.dialect.name)) return;
    // A transaction of its own keeps the statement's locks in view; what cannot have one runs without.
    if (session.dialect.name === 'sqlite') return watch.statement(statement, run, false);
    await session.query('BEGIN');
    try {
      await watch.statement(statement, run, true);
      await session.query('COMMIT');
    } catch (error) {
      await session.recover();
      if (codeOf(error instanceof StatementError ? error.cause : error) !== CANNOT_RUN_IN_TRANSACTION)
        throw error;
      await watch.statement(statement, run, false);
    }
  }

  session.prepare(forActions);
  for (const step of program.steps) {
    if ('code' in step) {
      async function query<Row>(sql: string, parameters?: readonly unknown[]): Promise<QueryResult<Row>> {
        let result: QueryResult<Row> = { rows: [] };
        await watched({ sql, place: step.place }, async () => {
          result = await session.query<Row>(sql, parameters);
        });
        return result;
      }
      await runCode({ dialect: session.dialect, query }, step.code, step.place, program.transaction);
    } else if ('level' in step) {
      await runOtherStep(session, step, program.transaction, () => {});
    }
    for (const statement of statementsOf(step, session.context)) {
      await watched(statement, async () => {
        session.send(statement);
        await session.flush();
      });
    }
  }
}

/** What is wrong with a `down`, if anything. One with a transaction leaves no trace in the shadow. */
async function tryDown(
  shadow: Shadow,
  down: Program,
  before: SchemaModel,
): Promise<(Partial<PlacedHazard> & { message: string }) | undefined> {
  const { session } = shadow;
  const { kinds } = session.dialect;
  const undo = new Error('Rolling the trial back');
  let left: string[] = [];

  async function attempt(inTransaction: boolean): Promise<void> {
    await shadow.continueWith(down, inTransaction);
    const restored = await shadow.read(before);
    const unsupported = restored.unsupported
      .filter((name) => !before.unsupported.includes(name))
      .map((name) => `- ${name}`);
    left = [
      ...describeDifferences(kinds, compareSchemas(kinds, restored.objects, before.objects)).map(
        formatChange,
      ),
      ...unsupported,
    ];
    if (inTransaction) throw undo;
  }

  try {
    await (down.transaction ? session.transaction(() => attempt(true)) : attempt(false));
  } catch (error) {
    if (error instanceof StatementError)
      return { message: `Its "down" fails: ${messageOf(error)}`, place: error.statement.place };
    if (error !== undo) throw error;
  }
  return left.length > 0
    ? { message: `Its "down" does not restore the schema. Still to do after it: ${listSome(left, 5)}` }
    : undefined;
}
