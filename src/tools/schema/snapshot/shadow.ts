import { codeOf, HzError } from '../../../core/errors.ts';
import type { Migration } from '../files/migration.ts';
import type { Action } from '../model/actions.ts';
import { compareSchemas, sameSpec } from '../model/compare.ts';
import { type Log, type Planner, type Session, StatementError } from '../model/dialect.ts';
import { indexByKey, type Key, partsByOwner, type SchemaModel, type SchemaObject } from '../model/objects.ts';
import { explainFailure, sendProgram } from '../runner/execute.ts';
import { compile, compileData, type Program } from '../runner/program.ts';
import { runSteps } from '../runner/tasks.ts';
import type { Workspace } from '../workspace.ts';

const OUT_OF_LOCK_SLOTS = '53200';

/** A scratch database in which migrations are replayed and tried out. */
export class Shadow {
  readonly session: Session;
  readonly planner: Planner;
  readonly #workspace: Workspace;

  private constructor(session: Session, planner: Planner, workspace: Workspace) {
    this.session = session;
    this.planner = planner;
    // What migrations say while they are replayed is not news.
    const log: Log = (_level, message) => workspace.log('debug', message);
    this.#workspace = { ...workspace, log };
  }

  /** Runs `work` on an empty shadow that has what the managed part of `live` needs from other schemas. */
  static async with<T>(
    workspace: Workspace,
    session: Session,
    live: SchemaModel | undefined,
    work: (shadow: Shadow) => Promise<T>,
  ): Promise<T> {
    const planner = await session.dialect.planner();
    const shadow = new Shadow(await session.openShadow(), planner, workspace);
    try {
      const needed = live ? planner.build({ ...live, objects: neededFromOutside(live) }) : [];
      if (needed.length > 0) await shadow.run(shadow.compile(needed, 'unmanaged schemas'));
      return await work(shadow);
    } finally {
      await shadow.session.close();
    }
  }

  /** Takes actions the way that a file would: through JSON, validation and the same SQL. */
  compile(
    actions: readonly Action[],
    name: string,
    direction: 'up' | 'down' = 'up',
    transaction = true,
  ): Program {
    const script = { form: 'actions' as const, actions: JSON.parse(JSON.stringify(actions)), transaction };
    return compileData(this.session.dialect, script, name, direction);
  }

  /** Runs a program inside the transaction that is open, or else each statement by itself. */
  async continueWith(program: Program, inTransaction: boolean): Promise<void> {
    if (!inTransaction) return runSteps({ session: this.session, workspace: this.#workspace }, program);
    await sendProgram(this.session, program, this.#workspace.log);
    await this.session.flush();
  }

  /**
   * Calls `work` in a transaction. If that takes more locks than the server has room for, calls it again
   * without one and returns false.
   */
  async atomically(work: (inTransaction: boolean) => Promise<void>): Promise<boolean> {
    try {
      await this.session.transaction(() => work(true), { durable: false });
      return true;
    } catch (error) {
      if (codeOf(error instanceof StatementError ? error.cause : error) !== OUT_OF_LOCK_SLOTS) throw error;
      await work(false);
      return false;
    }
  }

  async run(program: Program): Promise<void> {
    if (program.transaction)
      await this.atomically((inTransaction) => this.continueWith(program, inTransaction));
    else await this.continueWith(program, false);
  }

  async replay(migrations: readonly Migration[]): Promise<void> {
    for (const migration of migrations) {
      try {
        await this.run((await compile(this.session.dialect, migration.up, migration.path, 'up')) as Program);
      } catch (error) {
        throw replayFailure(error);
      }
    }
  }

  /** Its schema, with the wording of `other` wherever the database merely prints the same thing differently. */
  async read(other: SchemaModel): Promise<SchemaModel> {
    const model = await this.session.introspect();
    const objects = new Map(model.objects);
    const { kinds } = this.session.dialect;
    for (const { key, before, after } of compareSchemas(kinds, model.objects, other.objects)) {
      if (!before || !after || sameSpec(kinds, before, after)) continue;
      if (await this.session.isReprint(before, after)) objects.set(key, { ...before, spec: after.spec });
    }
    return { ...model, objects };
  }
}

export function replayFailure(error: unknown): unknown {
  const failure = explainFailure(
    error,
    'Migrations must be able to build an empty database. Your own was not touched.',
  );
  if (!(failure instanceof HzError)) return failure;
  return new HzError(
    'replay_failed',
    `Replaying in the shadow database failed at ${failure.message}`,
    failure,
  );
}

/** Objects of unmanaged schemas that managed ones depend on: a table that a foreign key refers to, say. */
function neededFromOutside({ objects, outside }: SchemaModel): Map<Key, SchemaObject> {
  const parts = partsByOwner(outside);
  const needed = new Set<Key>();
  const wanted = [...objects.values()].flatMap(({ dependsOn }) => dependsOn);
  for (const key of wanted) {
    const object = outside.get(key);
    if (!object || needed.has(key)) continue;
    needed.add(key);
    const columns = (parts.get(key) ?? []).filter(({ kind }) => kind === 'column');
    wanted.push(...object.dependsOn, ...columns.map((column) => column.key));
  }
  return indexByKey([...outside.values()].filter(({ key }) => needed.has(key)));
}
