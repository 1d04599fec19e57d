import { realpathSync, statSync } from 'node:fs';
import type Sqlite from 'better-sqlite3';
import { Retries } from '../../../core/backoff.ts';
import { openSqlite } from '../../../core/database/sqlite.ts';
import { describeTarget, type SqliteTarget } from '../../../core/database/target.ts';
import { codeOf, HzError, messageOf } from '../../../core/errors.ts';

const BUSY_PATIENCE = 30_000;
const BUSY_BACKOFF = { initial: 1, max: 10, jitter: 0.9 };

/** SQLite's own way to wait for a lock blocks the thread, so the waiting is done here. */
async function whenFree<T>(name: string, work: () => T): Promise<T> {
  const retries = new Retries(BUSY_BACKOFF, { patience: BUSY_PATIENCE });
  for (;;) {
    try {
      return work();
    } catch (error) {
      const code = codeOf(error instanceof HzError ? error.cause : error) ?? '';
      if (code.startsWith('SQLITE_BUSY') && (await retries.again())) continue;
      if (error instanceof HzError || code === 'SQLITE_CONSTRAINT_UNIQUE') throw error;
      throw new HzError('store_failed', `${name}: ${messageOf(error)}`, { cause: error });
    }
  }
}

export class SqliteConnection {
  readonly name: string;
  /** With links resolved, so that everyone who opens the file agrees on it. */
  readonly path: string;
  readonly database: Sqlite.Database;
  readonly #inode: number;
  readonly #statements = new Map<string, Sqlite.Statement>();

  private constructor(target: SqliteTarget, database: Sqlite.Database) {
    this.name = describeTarget(target);
    this.path = realpathSync(target.path);
    this.database = database;
    this.#inode = statSync(this.path).ino;
  }

  static async open(target: SqliteTarget): Promise<SqliteConnection> {
    const database = await whenFree(describeTarget(target), () => openSqlite(target, { timeout: 0 }));
    return new SqliteConnection(target, database);
  }

  statement(sql: string): Sqlite.Statement {
    let statement = this.#statements.get(sql);
    if (!statement) {
      statement = this.database.prepare(sql);
      this.#statements.set(sql, statement);
    }
    return statement;
  }

  /** Runs a statement whose parameters are `$1`, `$2` and so on. */
  rows<Row>(sql: string, ...values: unknown[]): Row[] {
    const statement = this.statement(sql);
    const named = Object.fromEntries(values.map((value, index) => [index + 1, value]));
    if (statement.reader) return statement.all(named) as Row[];
    statement.run(named);
    return [];
  }

  use<T>(work: () => T): Promise<T> {
    return whenFree(this.name, work);
  }

  transaction<T>(work: () => T): Promise<T> {
    return this.use(() => this.database.transaction(work).immediate());
  }

  /** SQLite goes on writing to a deleted file without a word. */
  checkStillThere(): void {
    if (statSync(this.path, { throwIfNoEntry: false })?.ino === this.#inode) return;
    throw new HzError('store_removed', `${this.name} was deleted or replaced while it was open.`, {
      hint: 'Restart this process.',
    });
  }
}
