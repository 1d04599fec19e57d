import type * as Library from 'kysely';
import { createPostgresPool } from './postgres.ts';
import { openSqlite } from './sqlite.ts';
import type { DatabaseTarget } from './target.ts';

/** Kysely's dialect for a database. The caller brings the library, and so decides when it is loaded. */
export function dialectFor(
  target: DatabaseTarget,
  { PostgresDialect, SqliteDialect }: Pick<typeof Library, 'PostgresDialect' | 'SqliteDialect'>,
): Library.Dialect {
  return target.dialect === 'postgres'
    ? new PostgresDialect({ pool: () => createPostgresPool(target) })
    : new SqliteDialect({ database: async () => openSqlite(target) });
}
