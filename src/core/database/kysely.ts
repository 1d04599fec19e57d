import { Kysely, PostgresDialect, SqliteDialect } from 'kysely';
import { dialectFor } from './dialect.ts';
import type { DatabaseTarget } from './target.ts';

/** A Kysely instance that connects on its first query. Import this module lazily: Kysely is slow to load. */
export function createKysely<Database>(target: DatabaseTarget): Kysely<Database> {
  return new Kysely<Database>({ dialect: dialectFor(target, { PostgresDialect, SqliteDialect }) });
}
