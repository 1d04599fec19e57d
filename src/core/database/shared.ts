import { AsyncLocalStorage } from 'node:async_hooks';
import { Kysely, PostgresDialect, SqliteDialect } from 'kysely';
import { canonicalJson, ensure } from '../values.ts';
import { createPostgresPool } from './postgres.ts';
import { openSqlite } from './sqlite.ts';
import type { DatabaseTarget } from './target.ts';

/** The one connection pool that an application's models, cache and sign-in share for a database. */
export class SharedDatabase {
  readonly target: DatabaseTarget;
  readonly #pool: Kysely<unknown>;
  readonly #transaction = new AsyncLocalStorage<{ open: Kysely<unknown> | undefined }>();

  constructor(target: DatabaseTarget) {
    this.target = target;
    const dialect =
      target.dialect === 'postgres'
        ? new PostgresDialect({ pool: () => createPostgresPool(target, { allowExitOnIdle: true }) })
        : new SqliteDialect({ database: async () => openSqlite(target) });
    this.#pool = new Kysely({ dialect });
  }

  /** The running transaction, if any: on SQLite's one connection, a query beside it would wait for ever. */
  kysely<Tables>(): Kysely<Tables> {
    return (this.#transaction.getStore()?.open ?? this.#pool) as Kysely<Tables>;
  }

  /** Runs `work` in a transaction, or in the one that is already running. */
  async transaction<Result>(work: () => Promise<Result>): Promise<Result> {
    if (this.#transaction.getStore()?.open) return work();
    return this.#pool.transaction().execute(async (open) => {
      const scope: { open: Kysely<unknown> | undefined } = { open };
      try {
        return await this.#transaction.run(scope, work);
      } finally {
        scope.open = undefined;
      }
    });
  }
}

const databases = new Map<string, SharedDatabase>();

/** Connects on the first query, and never keeps the process alive. Import this module lazily: Kysely is slow to load. */
export function sharedDatabase(target: DatabaseTarget): SharedDatabase {
  return ensure(databases, canonicalJson(target), () => new SharedDatabase(target));
}
