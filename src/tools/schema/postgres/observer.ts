import type { Session } from '../model/dialect.ts';
import type { Effects, Observer, TableState } from '../model/observation.ts';
import { shortType } from './column-type.ts';
import { conversionRisk } from './conversion.ts';
import { USER_OID } from './kind.ts';

/** The lock modes that keep writers out. */
const BLOCKING = ['ShareLock', 'ShareRowExclusiveLock', 'ExclusiveLock', 'AccessExclusiveLock'];

const TABLES = `
  SELECT c.oid::text AS id, CASE n.nspname WHEN $2 THEN '' ELSE n.nspname || '.' END || c.relname AS name,
    c.relfilenode::text AS storage, c.relkind <> 'm' AS "holdsData",
    (SELECT coalesce(json_agg(q), '[]') FROM (
      SELECT a.attnum::text AS id, a.attname AS name, format_type(a.atttypid, a.atttypmod) AS type,
        (SELECT array_agg(enumlabel) FROM pg_enum WHERE enumtypid IN (t.oid, t.typelem, t.typbasetype)) AS values,
        a.attnotnull AND NOT EXISTS (
          SELECT FROM pg_constraint WHERE conrelid = c.oid AND contype = 'n' AND conkey[1] = a.attnum AND NOT convalidated
        ) AS "notNull",
        a.atthasdef OR a.attidentity <> '' OR t.typdefault IS NOT NULL AS fills,
        a.attgenerated <> '' AS generated
      FROM pg_attribute a JOIN pg_type t ON t.oid = a.atttypid
      WHERE a.attrelid = c.oid AND a.attnum > 0 AND NOT a.attisdropped ORDER BY a.attnum
    ) q) AS columns,
    (SELECT coalesce(json_agg(q), '[]') FROM (
      SELECT x.indexrelid::text AS id, i.relname AS name,
        CASE WHEN x.indisexclusion THEN 'exclusion' WHEN x.indisunique THEN 'unique' ELSE 'index' END AS kind,
        substring(pg_get_indexdef(x.indexrelid) FROM ' USING .*') AS definition,
        (x.indkey::smallint[])[0:x.indnkeyatts - 1]::text[] AS columns, x.indisvalid AS validated
      FROM pg_index x JOIN pg_class i ON i.oid = x.indexrelid WHERE x.indrelid = c.oid AND NOT i.relispartition
      UNION ALL
      SELECT k.oid::text, k.conname, CASE k.contype WHEN 'c' THEN 'check' ELSE 'foreign key' END,
        regexp_replace(pg_get_constraintdef(k.oid), ' NOT VALID$', ''), coalesce(k.conkey, '{}')::text[], k.convalidated
      FROM pg_constraint k WHERE k.conrelid = c.oid AND k.contype IN ('c', 'f') AND k.conislocal AND k.conparentid = 0
    ) q) AS rules
  FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
  WHERE c.relkind IN ('r', 'p', 'm') AND c.oid >= ${USER_OID} AND c.relpersistence <> 't'
    AND ($1::oid[] IS NULL OR c.oid = ANY ($1))`;

/** A partition's scans count for the tables above it too. */
const SCANS = `
  SELECT coalesce(a.relid::oid, c.oid)::text AS id, sum(pg_stat_get_xact_numscans(c.oid))::text AS scans
  FROM pg_class c LEFT JOIN pg_partition_ancestors(c.oid) a ON true
  WHERE c.oid >= ${USER_OID} AND c.relkind IN ('r', 'm') AND pg_stat_get_xact_numscans(c.oid) > 0 GROUP BY 1`;

const LOCKS = `
  SELECT relation::text AS id, bool_or(mode = ANY ($1)) AS blocks FROM pg_locks
  WHERE pid = pg_backend_pid() AND locktype = 'relation' AND relation >= ${USER_OID} AND mode <> 'AccessShareLock'
  GROUP BY relation`;

/** Watches the server's own books: the locks that the session holds, its scan counters, and files of tables. */
export function createObserver(session: Session, defaultSchema: string): Observer {
  const known = new Set<string>();

  async function read(ids: string[] | null): Promise<TableState[]> {
    const { rows } = await session.query<TableState>(TABLES, [ids, defaultSchema]);
    for (const table of rows) {
      known.add(table.id);
      for (const column of table.columns) column.type = shortType(column.type);
    }
    return rows;
  }

  async function scanCounts(): Promise<Map<string, string>> {
    const { rows } = await session.query<{ id: string; scans: string }>(SCANS);
    return new Map(rows.map(({ id, scans }) => [id, scans]));
  }

  async function observe(run: () => Promise<void>, inTransaction: boolean): Promise<Effects> {
    const scansBefore = await scanCounts();
    await run();
    const scans = await scanCounts();
    const { rows: locks } = await session.query<{ id: string; blocks: boolean }>(LOCKS, [BLOCKING]);

    // Nothing changes without a lock, so only the locked tables need a second look.
    const suspects = inTransaction ? locks.map(({ id }) => id) : null;
    const tables: Effects['tables'] = new Map(
      (suspects ?? [...known]).filter((id) => known.has(id)).map((id) => [id, null]),
    );
    for (const table of await read(suspects)) tables.set(table.id, table);
    return {
      tables,
      blocked: new Set(locks.filter(({ blocks }) => blocks).map(({ id }) => id)),
      scanned: new Set([...scans.keys()].filter((id) => scans.get(id) !== scansBefore.get(id))),
    };
  }

  return { tables: () => read(null), observe, conversionRisk };
}
