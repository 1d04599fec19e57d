import type { Session, Settings } from '../model/dialect.ts';
import { shortType } from '../postgres/column-type.ts';
import type { Relation } from './relation.ts';

const idOf = (schema: string, name: string) =>
  `CASE WHEN ${schema} = $1 THEN ${name}::text ELSE ${schema} || '.' || ${name} END`;

const keyColumns = (table: string, numbers: string) => `ARRAY(
  SELECT attname FROM unnest(${numbers}) WITH ORDINALITY key (number, position)
  JOIN pg_attribute ON (attrelid, attnum) = (${table}, key.number) ORDER BY position)`;

/** Goes down through the domains of column `a`, and gathers what they add. */
const BASE_TYPE = `
  WITH RECURSIVE layer (depth, oid, modifier, not_null, fallback) AS (
    SELECT 0, a.atttypid, a.atttypmod, false, NULL::text COLLATE "C"
    UNION ALL
    SELECT depth + 1, typbasetype, typtypmod, not_null OR typnotnull, coalesce(fallback, pg_get_expr(typdefaultbin, 0))
    FROM layer JOIN pg_type USING (oid) WHERE typtype = 'd'
  ) SELECT * FROM layer ORDER BY depth DESC LIMIT 1`;

const TYPE = `json_build_object(
  'declared', format_type(a.atttypid, a.atttypmod),
  'stored', format_type(base.oid, base.modifier),
  'builtIn', CASE WHEN t.typnamespace = 'pg_catalog'::regnamespace THEN t.typname END,
  'family', CASE
    WHEN t.typname IN ('json', 'jsonb') THEN 'json' WHEN t.typname IN ('float4', 'float8') THEN 'float'
    WHEN t.typname IN ('int2', 'int4', 'int8', 'numeric') THEN 'number' WHEN t.typname = 'bytea' THEN 'bytes'
    WHEN t.typcategory = 'A' THEN 'array' WHEN t.typcategory = 'B' THEN 'boolean' WHEN t.typcategory = 'D' THEN 'time'
    ELSE 'other' END,
  'attributes', CASE WHEN t.typtype = 'c' OR t.typcategory = 'A' THEN (
    SELECT json_agg(part.attname) FROM pg_type whole JOIN pg_attribute part ON part.attrelid = whole.typrelid
    WHERE whole.oid IN (t.oid, t.typelem) AND part.attnum > 0 AND NOT part.attisdropped) END,
  'choices', (
    SELECT json_build_object('name', ${idOf('en.nspname', 'e.typname')}, 'comment', obj_description(e.oid, 'pg_type'),
      'labels', ARRAY(SELECT enumlabel FROM pg_enum WHERE enumtypid = e.oid ORDER BY enumsortorder))
    FROM pg_type e JOIN pg_namespace en ON en.oid = e.typnamespace WHERE e.oid IN (t.oid, t.typelem) AND e.typtype = 'e'))`;

/** The sequence of an identity, or the one that a default draws from, whichever table owns it. */
const SEQUENCE = `
  SELECT s.*, format('%I.%I', sn.nspname, sc.relname) AS sql, pg_has_role(sc.relowner, 'USAGE') AS owned
  FROM pg_sequence s JOIN pg_class sc ON sc.oid = s.seqrelid JOIN pg_namespace sn ON sn.oid = sc.relnamespace
  WHERE s.seqrelid = ANY (ARRAY(
    SELECT refobjid FROM pg_depend WHERE (classid, objid, refclassid) = (d.tableoid, d.oid, 'pg_class'::regclass)
    UNION ALL SELECT objid FROM pg_depend
    WHERE (refclassid, refobjid, refobjsubid, classid, deptype) = (c.tableoid, c.oid, a.attnum, c.tableoid, 'i')))
  LIMIT 1`;

const COLUMNS = `
  SELECT a.attname AS name, ${TYPE} AS type, col_description(c.oid, a.attnum) AS comment,
    CASE WHEN a.attcollation <> t.typcollation THEN a.attcollation::regcollation::text END AS collation,
    c.relkind NOT IN ('v', 'm') AND (a.attnotnull OR base.not_null) AND NOT EXISTS (
      SELECT FROM pg_constraint WHERE conrelid = c.oid AND contype = 'n' AND conkey[1] = a.attnum AND NOT convalidated
    ) AS "notNull",
    CASE WHEN a.attidentity <> '' THEN format('nextval(%L)', sequence.sql)
      ELSE coalesce(pg_get_expr(d.adbin, d.adrelid), base.fallback) END AS default,
    CASE a.attidentity WHEN 'a' THEN 'always' WHEN 'd' THEN 'default' END AS numbered,
    CASE WHEN sequence.sql IS NOT NULL THEN json_build_object('sql', sequence.sql, 'isOwned', sequence.owned,
      'increment', seqincrement::text, 'min', seqmin::text, 'max', seqmax::text) END AS sequence,
    CASE WHEN c.relkind IN ('v', 'm') THEN pg_column_is_updatable(c.oid, a.attnum, true) ELSE a.attgenerated = '' END AS writable
  FROM pg_attribute a
  CROSS JOIN LATERAL (${BASE_TYPE}) base
  CROSS JOIN LATERAL (SELECT * FROM pg_type WHERE oid = base.oid LIMIT 1) t
  LEFT JOIN pg_attrdef d ON (d.adrelid, d.adnum) = (a.attrelid, a.attnum)
  LEFT JOIN LATERAL (${SEQUENCE}) sequence ON true
  WHERE a.attrelid = c.oid AND a.attnum > 0 AND NOT a.attisdropped ORDER BY a.attnum`;

const RELATIONS = `
  SELECT ${idOf('n.nspname', 'c.relname')} AS id, format('%I.%I', n.nspname, c.relname) AS sql,
    c.relkind IN ('v', 'm') AS "isView", obj_description(c.oid, 'pg_class') AS comment,
    NOT c.relispartition AND c.relname !~ '^_hz_' AND n.nspname <> '_hz' AND c.oid IS DISTINCT FROM to_regclass($2)
      AND (cardinality($3::text[]) = 0 OR n.nspname = ANY ($3))
      AND NOT EXISTS (SELECT FROM pg_depend WHERE (classid, objid, deptype) = (c.tableoid, c.oid, 'e')) AS "isListed",
    c.relhasrules OR c.relhassubclass OR EXISTS (SELECT FROM pg_trigger WHERE tgrelid = c.oid AND NOT tgisinternal) AS "hasTriggers",
    (SELECT coalesce(json_agg(q), '[]') FROM (${COLUMNS}) q) AS columns,
    coalesce((SELECT to_json(${keyColumns('c.oid', 'conkey')}) FROM pg_constraint WHERE conrelid = c.oid AND contype = 'p'), '[]') AS "primaryKey",
    (SELECT coalesce(json_agg(${keyColumns('c.oid', 'indkey[0:indnkeyatts - 1]')}), '[]') FROM pg_index
      WHERE indrelid = c.oid AND indisunique AND indisvalid AND NOT indisprimary AND indpred IS NULL AND indexprs IS NULL) AS "uniqueKeys",
    (SELECT coalesce(json_agg(DISTINCT jsonb_build_object(
        'columns', ${keyColumns('k.conrelid', 'k.conkey')}, 'target', ${idOf('fn.nspname', 'f.relname')},
        'targetColumns', ${keyColumns('k.confrelid', 'k.confkey')})), '[]')
      FROM pg_constraint k JOIN pg_class f ON f.oid = k.confrelid JOIN pg_namespace fn ON fn.oid = f.relnamespace
      WHERE k.conrelid = ANY (c.oid || ARRAY(SELECT relid::oid FROM pg_partition_tree(c.oid)))
        AND k.contype = 'f' AND k.conparentid = 0) AS "foreignKeys",
    ARRAY(SELECT pg_get_expr(conbin, conrelid) FROM pg_constraint WHERE conrelid = c.oid AND contype = 'c' ORDER BY conname) AS checks
  FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
  WHERE c.relkind IN ('r', 'p', 'f', 'v', 'm') AND n.nspname !~ '^(pg_|information_schema$)'
    AND ($4::text IS NULL OR $4 IN (${idOf('n.nspname', 'c.relname')}, n.nspname || '.' || c.relname))`;

export async function readRelations(
  session: Session,
  settings: Settings,
  only?: string,
): Promise<Relation[]> {
  const { schemas, table } = settings;
  // Compiling the query would take longer than running it.
  await session.query('SET LOCAL jit = off');
  const { rows } = await session.query<Relation>(RELATIONS, [
    schemas[0] ?? 'public',
    session.ownTable(table),
    schemas,
    only ?? null,
  ]);
  for (const { type } of rows.flatMap(({ columns }) => columns)) type.declared = shortType(type.declared);
  return rows;
}
