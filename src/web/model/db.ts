import type { Kysely, QueryResult } from 'kysely';
import type { TransactionOptions } from '../../core/database/shared.ts';
import { currentDatabase } from './connection.ts';
import { explain } from './errors.ts';
import { rawSql, type SqlText } from './raw-sql.ts';

/** One of the running project's databases. It connects when it is first used. */
export class Db {
  readonly #entry: string | undefined;

  constructor(entry?: string) {
    this.#entry = entry;
  }

  /** Another entry of `dbi`. */
  named(entry: string): Db {
    return new Db(entry);
  }

  /** The rows of a statement. Write `?` for each value, or use it as a template's tag. */
  async query<Row = Record<string, unknown>>(text: SqlText, ...values: unknown[]): Promise<Row[]> {
    return (await this.#run<Row>(text, values)).rows;
  }

  /** The first column of the first row, if there is one. */
  async value<Value = unknown>(text: SqlText, ...values: unknown[]): Promise<Value | undefined> {
    const [row] = await this.query<Record<string, Value>>(text, ...values);
    return row && Object.values(row)[0];
  }

  /** Runs a statement, and gives the number of rows that it changed. */
  async execute(text: SqlText, ...values: unknown[]): Promise<number> {
    const { numAffectedRows, rows } = await this.#run(text, values);
    return Number(numAffectedRows ?? rows.length);
  }

  /** Every model and query that `work` uses on this database takes part. If it throws, their changes are taken back. */
  async transaction<Result>(work: () => Result, options?: TransactionOptions): Promise<Awaited<Result>> {
    const database = await currentDatabase(this.#entry);
    return await database.transaction(work, options).catch(explain);
  }

  /** Kysely on the models' connection. Its queries join the running transaction. */
  async kysely<Database>(): Promise<Kysely<Database>> {
    return (await currentDatabase(this.#entry)).kysely();
  }

  /** Disconnects. A process ends without this; a later query connects again. */
  async close(): Promise<void> {
    await (await currentDatabase(this.#entry)).close();
  }

  async #run<Row>(text: SqlText, values: unknown[]): Promise<QueryResult<Row>> {
    const database = await currentDatabase(this.#entry);
    return rawSql<Row>(text, values, database.target.dialect).execute(database.kysely()).catch(explain);
  }
}

/** The default database: `DATABASE_URL`, else `dbi.default`. */
export const db = new Db();
