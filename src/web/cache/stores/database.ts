import { existsSync } from 'node:fs';
import { type Kysely, sql } from 'kysely';
import { hasTable } from '../../../core/database/columns.ts';
import { type SharedDatabase, sharedDatabase } from '../../../core/database/shared.ts';
import { type DatabaseTarget, describeTarget } from '../../../core/database/target.ts';
import { codeOf, messageOf } from '../../../core/errors.ts';
import type { Store } from './store.ts';

const TABLE = '_hz_cache';

type Database = Kysely<{ [TABLE]: { prefix: string; id: string; entry: Buffer; expires: number } }>;

function isMissingTable(error: unknown): boolean {
  return codeOf(error) === '42P01' || messageOf(error).startsWith('no such table');
}

/** The table is made by the first write. Inside a transaction, the cache's queries are part of it. */
export class DatabaseStore implements Store {
  readonly name: string;
  readonly #shared: SharedDatabase;
  #hasTable = false;

  constructor(target: DatabaseTarget) {
    this.name = describeTarget(target);
    this.#shared = sharedDatabase(target);
  }

  async get(prefix: string, id: string): Promise<Buffer | undefined> {
    const row = await this.#ifThereIsATable((db) =>
      db
        .selectFrom(TABLE)
        .select('entry')
        .where('prefix', '=', prefix)
        .where('id', '=', id)
        .executeTakeFirst(),
    );
    return row?.entry;
  }

  async set(prefix: string, id: string, entry: Buffer, expires: number): Promise<void> {
    const write = (db: Database) =>
      db
        .insertInto(TABLE)
        .values({ prefix, id, entry, expires })
        .onConflict((conflict) =>
          conflict.columns(['prefix', 'id']).doUpdateSet({ entry: sql`excluded.entry`, expires }),
        )
        .execute();
    if (await this.#ifThereIsATable(write)) return;
    await this.#createTable();
    await write(this.#shared.kysely());
  }

  async delete(prefix: string, id: string): Promise<void> {
    await this.#ifThereIsATable((db) =>
      db.deleteFrom(TABLE).where('prefix', '=', prefix).where('id', '=', id).execute(),
    );
  }

  async clear(prefix: string | undefined): Promise<number> {
    const result = await this.#ifThereIsATable((db) => {
      const all = db.deleteFrom(TABLE);
      return (prefix === undefined ? all : all.where('prefix', '=', prefix)).executeTakeFirst();
    });
    return Number(result?.numDeletedRows ?? 0);
  }

  async sweep(): Promise<void> {
    await this.#ifThereIsATable((db) => db.deleteFrom(TABLE).where('expires', '<=', Date.now()).execute());
  }

  /** Looks before it queries: on PostgreSQL a failed query would end the caller's transaction. */
  async #ifThereIsATable<Result>(query: (db: Database) => Promise<Result>): Promise<Result | undefined> {
    const db: Database = this.#shared.kysely();
    if (!this.#hasTable) {
      if (!(await this.#findTable())) return undefined;
      // A table that a transaction has made may yet be rolled back.
      this.#hasTable ||= !this.#shared.isInTransaction;
    }
    try {
      return await query(db);
    } catch (error) {
      if (!isMissingTable(error)) throw error;
      this.#hasTable = false;
      if (this.#shared.isInTransaction) throw error;
      return undefined;
    }
  }

  async #findTable(): Promise<boolean> {
    const { target } = this.#shared;
    // Connecting would make the file.
    if (target.dialect === 'sqlite' && target.path !== ':memory:' && !existsSync(target.path)) return false;
    return hasTable(this.#shared, TABLE);
  }

  async #createTable(): Promise<void> {
    const isPostgres = this.#shared.target.dialect === 'postgres';
    const create = async () => {
      const db = this.#shared.kysely();
      if (isPostgres) {
        // IF NOT EXISTS alone fails when two sessions race.
        await sql`SELECT pg_advisory_xact_lock(hashtext(${TABLE}))`.execute(db);
        if (await this.#findTable()) return;
      }
      await db.schema
        .createTable(TABLE)
        .ifNotExists()
        .addColumn('prefix', 'text', (column) => column.notNull())
        .addColumn('id', 'text', (column) => column.notNull())
        .addColumn('expires', 'bigint', (column) => column.notNull())
        .addColumn('entry', isPostgres ? 'bytea' : 'blob', (column) => column.notNull())
        .addPrimaryKeyConstraint(`${TABLE}_pkey`, ['prefix', 'id'])
        .execute();
      await db.schema.createIndex(`${TABLE}_expires`).ifNotExists().on(TABLE).column('expires').execute();
    };
    await (isPostgres ? this.#shared.transaction(create) : create());
  }
}
