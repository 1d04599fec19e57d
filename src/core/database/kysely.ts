import { Kysely, PostgresDialect, SqliteDialect } from 'kysely';
import { createPostgresPool } from './postgres.ts';
import { openSqlite } from './sqlite.ts';
import type { DatabaseTarget } from './target.ts';

/** A Kysely instance that connects on its first query. Import this module lazily: Kysely is slow to load. */
export function createKysely<Database>(target: DatabaseTarget): Kysely<Database> {
  const dialect =
    target.dialect === 'postgres'
      ? new PostgresDialect({ pool: () => createPostgresPool(target) })
      : new SqliteDialect({ database: async () => openSqlite(target) });
  return new Kysely<Database>({ dialect });
}
