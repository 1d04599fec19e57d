import { sql } from 'kysely';
import { UsageError } from '../errors.ts';
import type { SharedDatabase } from './shared.ts';
import { describeTarget } from './target.ts';

/** What an application must know of a column at run time, when the types are gone. */
export interface LiveColumn {
  name: string;
  /** In lower case: PostgreSQL's name of the type below any domains, such as `_int4`, or as SQLite declares it. */
  type: string;
  /** In SQL. */
  fallback: string | null;
  required: boolean | number;
  /** Its place in the primary key, from 1. */
  keyPlace: number | null;
}

function postgresColumns(table: string) {
  const quoted = table.split('.').map((part) => `"${part.replaceAll('"', '""')}"`);
  return sql<LiveColumn>`
    SELECT attname AS name, pg_get_expr(adbin, adrelid) AS fallback, attnotnull AS required,
      (WITH RECURSIVE layer AS (
        SELECT typname, typbasetype FROM pg_type WHERE oid = atttypid
        UNION ALL SELECT t.typname, t.typbasetype FROM layer JOIN pg_type t ON t.oid = layer.typbasetype
      ) SELECT typname FROM layer WHERE typbasetype = 0) AS type,
      (SELECT array_position(conkey, attnum) FROM pg_constraint WHERE conrelid = attrelid AND contype = 'p') AS "keyPlace"
    FROM pg_attribute LEFT JOIN pg_attrdef ON (adrelid, adnum) = (attrelid, attnum)
    WHERE attrelid = to_regclass(${quoted.join('.')}) AND attnum > 0 AND NOT attisdropped ORDER BY attnum`;
}

function sqliteColumns(table: string) {
  return sql<LiveColumn>`
    SELECT name, lower(type) AS type, dflt_value AS fallback, "notnull" AS required, nullif(pk, 0) AS "keyPlace"
    FROM pragma_table_xinfo(${table}) WHERE hidden <> 1`;
}

/** None if there is no such table. Asking does not fail then, so it is safe within a transaction. */
export async function findColumns(database: SharedDatabase, table: string): Promise<LiveColumn[]> {
  const query = database.target.dialect === 'postgres' ? postgresColumns(table) : sqliteColumns(table);
  return (await query.execute(database.kysely())).rows;
}

export async function hasTable(database: SharedDatabase, table: string): Promise<boolean> {
  return (await findColumns(database, table)).length > 0;
}

export async function readColumns(database: SharedDatabase, table: string): Promise<Map<string, LiveColumn>> {
  const rows = await findColumns(database, table);
  if (rows.length > 0) return new Map(rows.map((column) => [column.name, column]));
  throw new UsageError('unknown_table', `${describeTarget(database.target)} has no table "${table}".`, {
    hint: 'Run `hz migrate`, or check which database the configuration names.',
  });
}
