import * as kysely from 'kysely';
import { messageOf } from '../../../core/errors.ts';
import { type Session, StatementError } from '../model/dialect.ts';
import { splitStatements, transactionControl } from '../sql/split.ts';
import type { MigrationFunction } from './program.ts';

const PARTS = {
  postgres: [kysely.PostgresAdapter, kysely.PostgresQueryCompiler, kysely.PostgresIntrospector],
  sqlite: [kysely.SqliteAdapter, kysely.SqliteQueryCompiler, kysely.SqliteIntrospector],
} as const;

/** Calls a migration's function with a Kysely instance on the migration's own connection, and gives its result. */
export async function runCode(
  session: Pick<Session, 'dialect' | 'query'>,
  code: MigrationFunction,
  place: string,
  inTransaction: boolean,
): Promise<unknown> {
  const dialect = session.dialect.name;
  let finished = false;
  let running = 0;
  const failedQueries = new WeakMap<Error, string>();

  async function run<Row>(sql: string, parameters: readonly unknown[] = []) {
    if (finished) throw new Error(`${place} sent a query after it had returned. Is an await missing?`);
    running++;
    try {
      return await session.query<Row>(sql, parameters);
    } catch (error) {
      // The migration may catch this and look at the driver's own fields.
      if (error instanceof Error) failedQueries.set(error, sql);
      throw error;
    } finally {
      running--;
    }
  }

  const connection: kysely.DatabaseConnection = {
    async executeQuery<Row>({ sql, parameters }: kysely.CompiledQuery): Promise<kysely.QueryResult<Row>> {
      if (
        inTransaction &&
        splitStatements(sql, dialect).some((item) => transactionControl(item.sql, dialect))
      ) {
        throw new Error(
          'It may not begin or end a transaction. Use db.transaction(), or export `transaction = false`.',
        );
      }
      const { rows, affected, insertId } = await run<Row>(sql, parameters);
      return { rows, insertId, numAffectedRows: affected === undefined ? undefined : BigInt(affected) };
    },
    async *streamQuery<Row>(query: kysely.CompiledQuery) {
      yield await this.executeQuery<Row>(query);
    },
  };

  // Inside the migration's transaction, the user's own become savepoints.
  const control = (nested: string, plain: string) => async () => {
    await run(inTransaction ? nested : plain);
  };
  const nothing = async () => {};
  const driver: kysely.Driver = {
    init: nothing,
    destroy: nothing,
    releaseConnection: nothing,
    acquireConnection: async () => connection,
    beginTransaction: control('SAVEPOINT hz_nested', 'BEGIN'),
    commitTransaction: control('RELEASE hz_nested', 'COMMIT'),
    rollbackTransaction: control('ROLLBACK TO hz_nested; RELEASE hz_nested', 'ROLLBACK'),
  };

  const [Adapter, Compiler, Introspector] = PARTS[dialect];
  const db = new kysely.Kysely<unknown>({
    dialect: {
      createDriver: () => driver,
      createAdapter: () => new Adapter(),
      createQueryCompiler: () => new Compiler(),
      createIntrospector: (instance) => new Introspector(instance),
    },
  });

  try {
    const result = await code(db);
    // Gives a query that was started and not awaited the time to show itself.
    await new Promise(setImmediate);
    if (running > 0) throw new Error('It returned while a query was still running. Is an await missing?');
    return result;
  } catch (error) {
    const sql = error instanceof Error ? failedQueries.get(error) : undefined;
    throw new StatementError({ sql: sql ?? '', place }, messageOf(error), error);
  } finally {
    finished = true;
  }
}
