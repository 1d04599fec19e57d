import { AsyncLocalStorage } from 'node:async_hooks';
import type Sqlite from 'better-sqlite3';
import {
  CompiledQuery,
  type DatabaseConnection,
  type Dialect,
  type Driver,
  Kysely,
  PostgresDialect,
  SqliteDialect,
} from 'kysely';
import { UsageError } from '../errors.ts';
import { canonicalJson, ensure } from '../values.ts';
import { createPostgresPool } from './postgres.ts';
import { databases } from './shared-registry.ts';
import { openSqlite } from './sqlite.ts';
import { withExactValues } from './sqlite-values.ts';
import type { DatabaseTarget } from './target.ts';
import { rolledBack, TransactionScope } from './transaction-scope.ts';

export interface TransactionOptions {
  /** For PostgreSQL, and not for a nested transaction. SQLite's are always serializable. */
  isolation?: 'read committed' | 'repeatable read' | 'serializable' | undefined;
  /** Takes the changes back even if all went well, as a test or a dry run wants. */
  rollback?: boolean | undefined;
}

/** A connection that is the holder's alone until it is released. */
interface Lease {
  connection: DatabaseConnection;
  /** The transaction that it belongs to. */
  scope: TransactionScope | undefined;
  release(): Promise<void>;
}

const run = (connection: DatabaseConnection, sql: string) => connection.executeQuery(CompiledQuery.raw(sql));

/** The one connection pool that an application's models, cache and sign-in share for a database. */
export class SharedDatabase {
  readonly target: DatabaseTarget;
  readonly #dialect: Dialect;
  readonly #kysely: Kysely<unknown>;
  readonly #scopes = new AsyncLocalStorage<TransactionScope>();
  #driver: Promise<Driver> | undefined;
  #sqlite: Sqlite.Database | undefined;

  constructor(target: DatabaseTarget) {
    this.target = target;
    const dialect =
      target.dialect === 'postgres'
        ? new PostgresDialect({ pool: () => createPostgresPool(target, { allowExitOnIdle: true }) })
        : new SqliteDialect({
            database: async () => {
              this.#sqlite = openSqlite(target);
              return withExactValues(this.#sqlite);
            },
          });
    this.#dialect = dialect;
    this.#kysely = new Kysely({
      dialect: {
        createDriver: () => joiningDriver(() => this.#lease()),
        createAdapter: () => dialect.createAdapter(),
        createQueryCompiler: () => dialect.createQueryCompiler(),
        createIntrospector: (kysely) => dialect.createIntrospector(kysely),
      },
    });
  }

  /** Its queries join the transaction that is running when they are executed, if any. */
  kysely<Tables>(): Kysely<Tables> {
    return this.#kysely as Kysely<Tables>;
  }

  /** Whether the caller's queries would join a transaction. */
  get isInTransaction(): boolean {
    let scope = this.#scopes.getStore();
    while (scope?.state === 'committed') scope = scope.parent;
    return scope?.state === 'open';
  }

  /** Runs `work` in a transaction, or within one in a savepoint. If it throws, its changes are taken back. */
  async transaction<Result>(work: () => Result, options: TransactionOptions = {}): Promise<Awaited<Result>> {
    const lease = await this.#lease();
    try {
      const scope = new TransactionScope(lease.connection, lease.scope);
      await this.#begin(scope, options);
      return await this.#complete(scope, work, options);
    } finally {
      await lease.release();
    }
  }

  /** Calls `undo` if what the running transaction has done so far is taken back. */
  onRollback(undo: () => void): void {
    let scope = this.#scopes.getStore();
    while (scope?.state === 'committed') scope = scope.parent;
    if (scope?.state === 'open') scope.undo.push(undo);
    else if (scope) undo();
  }

  /** Waits for running queries and transactions, and disconnects. A later query connects again. */
  async close(): Promise<void> {
    if (this.#scopes.getStore()?.state === 'open') {
      throw new UsageError('bad_usage', 'A database cannot be closed inside one of its transactions.');
    }
    const opening = this.#driver;
    const driver = await opening?.catch(() => undefined);
    if (!driver) return;
    // PostgreSQL's pool waits by itself; SQLite's one connection is waited for here.
    const last = this.target.dialect === 'sqlite' ? await driver.acquireConnection() : undefined;
    if (this.#driver === opening) this.#driver = undefined;
    await driver.destroy();
    if (last) await driver.releaseConnection(last);
  }

  #connect(): Promise<Driver> {
    if (this.#driver) return this.#driver;
    const driver = this.#dialect.createDriver();
    this.#driver = driver.init().then(
      () => driver,
      (error) => {
        this.#driver = undefined;
        throw error;
      },
    );
    return this.#driver;
  }

  /** Work that outlives its transaction goes on outside it, but not after a rollback: half of it would be stored. */
  async #lease(): Promise<Lease> {
    for (let scope = this.#scopes.getStore(); scope; scope = scope.parent) {
      const release = await scope.turn();
      if (scope.state === 'open' && !this.#sqliteRolledBack()) {
        return { connection: scope.connection, scope, release: async () => release() };
      }
      release();
      if (scope.state !== 'committed') throw rolledBack();
    }
    const driver = await this.#connect();
    const connection = await driver.acquireConnection();
    return { connection, scope: undefined, release: () => driver.releaseConnection(connection) };
  }

  /** SQLite ends a transaction by itself on a full disk, or for `ON CONFLICT ROLLBACK`. */
  #sqliteRolledBack(): boolean {
    return this.#sqlite?.inTransaction === false;
  }

  async #begin({ connection, depth }: TransactionScope, { isolation }: TransactionOptions): Promise<void> {
    if (depth > 0 && isolation)
      throw new UsageError('bad_usage', 'A nested transaction cannot set the isolation.');
    if (isolation && !/^(read committed|repeatable read|serializable)$/.test(isolation)) {
      throw new UsageError('bad_usage', `There is no isolation level "${isolation}".`);
    }
    if (depth > 0) await run(connection, `SAVEPOINT hz_${depth}`);
    // A transaction that reads first and asks for the write lock later would fail at once instead of waiting.
    else if (this.target.dialect === 'sqlite') await run(connection, 'BEGIN IMMEDIATE');
    else await run(connection, isolation ? `BEGIN ISOLATION LEVEL ${isolation}` : 'BEGIN');
  }

  async #complete<Result>(
    scope: TransactionScope,
    work: () => Result,
    { rollback }: TransactionOptions,
  ): Promise<Awaited<Result>> {
    const [outcome] = await Promise.allSettled([this.#scopes.run(scope, async () => work())]);
    const release = await scope.turn();
    try {
      if (outcome.status === 'rejected') throw outcome.reason;
      if (!rollback) await this.#commit(scope);
      return outcome.value;
    } finally {
      if (scope.state === 'open') await this.#rollBack(scope).finally(release);
      else release();
    }
  }

  async #commit(scope: TransactionScope): Promise<void> {
    if (this.#sqliteRolledBack()) throw rolledBack();
    const sql = scope.depth > 0 ? `RELEASE SAVEPOINT hz_${scope.depth}` : 'COMMIT';
    const { rows } = await run(scope.connection, sql);
    // After an error that the work caught, PostgreSQL answers COMMIT with ROLLBACK.
    if ((rows[0] as { command?: string } | undefined)?.command === 'ROLLBACK') throw rolledBack();
    scope.committed();
  }

  async #rollBack(scope: TransactionScope): Promise<void> {
    const { connection, depth } = scope;
    scope.rolledBack();
    try {
      await run(connection, depth > 0 ? `ROLLBACK TO SAVEPOINT hz_${depth}` : 'ROLLBACK');
      if (depth > 0) await run(connection, `RELEASE SAVEPOINT hz_${depth}`);
    } catch {
      // The connection is lost or the transaction has ended, which takes it back too. The first error says why.
    }
  }
}

/** Gives Kysely its connections through `lease`. */
function joiningDriver(lease: () => Promise<Lease>): Driver {
  const leases = new WeakMap<DatabaseConnection, Lease>();
  const refuse = async () => {
    // Models could not see such a transaction, and on SQLite's one connection they would wait for it for ever.
    throw new UsageError('bad_usage', "Use db.transaction() instead of Kysely's own transactions.");
  };
  return {
    async init() {},
    async destroy() {},
    async acquireConnection() {
      const taken = await lease();
      const connection: DatabaseConnection = {
        executeQuery: (query) => taken.connection.executeQuery(query),
        streamQuery: (query, size) => taken.connection.streamQuery(query, size),
      };
      leases.set(connection, taken);
      return connection;
    },
    releaseConnection: async (connection) => leases.get(connection)?.release(),
    beginTransaction: refuse,
    commitTransaction: refuse,
    rollbackTransaction: refuse,
  };
}

/** Connects on the first query, and never keeps the process alive. Import this module lazily: Kysely is slow to load. */
export function sharedDatabase(target: DatabaseTarget): SharedDatabase {
  return ensure(databases, canonicalJson(target), () => new SharedDatabase(target));
}
