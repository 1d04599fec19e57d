import { HzError, messageOf } from '../../../core/errors.ts';
import { suggest } from '../../../core/words.ts';
import { readRelations } from '../catalog/read.ts';
import type { Column, Relation } from '../catalog/relation.ts';
import { type Session, StatementError } from '../model/dialect.ts';
import { present } from '../sql/compose.ts';
import type { Workspace } from '../workspace.ts';
import type { Engine } from './engine.ts';
import { DataError } from './values.ts';
import type { Variables } from './variables.ts';

/** Milliseconds to spend on finding a refused row. The tables are locked meanwhile. */
const SEARCH_TIME = 3000;

/** What one attempt at a sync works with. */
export interface Context {
  workspace: Workspace;
  session: Session;
  engine: Engine;
  variables: Variables;
  /** The tables that were looked up since users' SQL last ran. */
  relations: Map<string, Relation>;
}

/** The one of that name, or else the only one that differs in letter case. */
function named<T>(name: string, items: T[], nameOf: (item: T) => string): T | undefined {
  const asIs = (text: string) => text;
  const inLowerCase = (text: string) => text.toLowerCase();
  const withUnderscores = (text: string) => text.normalize().toLowerCase().replace(/\s+/g, '_');
  for (const fold of [asIs, inLowerCase, withUnderscores]) {
    const wanted = fold(name);
    const alike = items.filter((item) => fold(nameOf(item)) === wanted);
    if (alike.length === 1) return alike[0];
  }
  return undefined;
}

export async function findRelation(
  { session, workspace, relations }: Context,
  name: string,
): Promise<Relation> {
  let relation = relations.get(name) ?? (await readRelations(session, workspace, name))[0];
  if (!relation) {
    const all = (await readRelations(session, workspace)).filter(({ isListed }) => isListed);
    relation = named(name, all, ({ id }) => id);
    const advice =
      all.length > 0
        ? suggest(
            name,
            all.map(({ id }) => id),
          )
        : 'Run `hz migrate` first.';
    if (!relation) throw new DataError(`there is no table "${name}". ${advice}`);
  }
  relations.set(name, relation);
  return relation;
}

export function findColumn({ id, columns }: Relation, name: string): Column {
  const column = named(name, columns, (candidate) => candidate.name);
  if (column) return column;
  throw new DataError(
    `${id} has no column "${name}". ${suggest(
      name,
      columns.map((other) => other.name),
    )}`,
  );
}

export function writableColumn(table: Relation, name: string): Column {
  const column = findColumn(table, name);
  if (!column.writable)
    throw new DataError(`${table.id}.${column.name} is generated, so it cannot be given a value.`);
  return column;
}

function reasonOf(error: unknown): string {
  const { detail } = error as { detail?: string };
  return present(messageOf(error), detail).join('\n  ');
}

/** Gives an error its place in the data, unless it has one. */
export function placed(error: unknown, place: string, sql = ''): unknown {
  const isPlaced =
    error instanceof StatementError || (error instanceof HzError && !(error instanceof DataError));
  return isPlaced ? error : new StatementError({ sql, place }, reasonOf(error), error);
}

/**
 * Runs `attempt` on all of `count` rows. A database does not say which row of a batch it refused,
 * so after a failure this finds the fewest leading rows that fail in the same way.
 */
export async function blamingRow(
  { session }: Context,
  count: number,
  placeOf: (index: number) => string,
  attempt: (count: number) => Promise<void>,
  isTraceable = (_reason: string) => true,
): Promise<void> {
  const undo = () =>
    session.query('ROLLBACK TO hz_batch').then(
      () => true,
      () => false,
    );
  await session.query('SAVEPOINT hz_batch');
  try {
    await attempt(count);
  } catch (error) {
    if (session.blockerOf(error) !== undefined || !isTraceable(messageOf(error)) || !(await undo()))
      throw error;
    const reasonAt = async (rows: number) => {
      const reason = await attempt(rows).then(() => undefined, messageOf);
      if (!(await undo())) throw error;
      return reason;
    };
    if ((await reasonAt(0)) === messageOf(error)) throw error;
    let [passing, failing] = [0, count];
    const deadline = performance.now() + SEARCH_TIME;
    while (failing - passing > 1 && performance.now() < deadline) {
      const middle = Math.floor((passing + failing) / 2);
      if ((await reasonAt(middle)) === messageOf(error)) failing = middle;
      else passing = middle;
    }
    const [first, last] = [placeOf(passing), placeOf(failing - 1)];
    throw placed(error, first === last ? last : `Between ${first} and ${last}`);
  }
  await session.query('RELEASE hz_batch');
}
