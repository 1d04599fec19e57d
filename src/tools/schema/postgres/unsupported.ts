import { quoteName } from '../sql/compose.ts';
import { COLUMN_OPTIONS } from './column-type.ts';
import type { AddressBook } from './dependencies.ts';
import { addressOf, USER_OID } from './kind.ts';
import { literal } from './names.ts';

// Whatever the catalogs hold and no kind has claimed is unsupported, so a new sort of object cannot go unnoticed.

/** Rows of these are parts of other objects, or data. */
const NOT_OBJECTS = "'pg_enum', 'pg_amop', 'pg_amproc', 'pg_largeobject_metadata'";

export const CATALOGS_QUERY = `
  SELECT c.relname AS name FROM pg_class c JOIN pg_attribute a ON a.attrelid = c.oid AND a.attname = 'oid'
  WHERE c.relnamespace = 'pg_catalog'::regnamespace AND c.relkind = 'r' AND NOT c.relisshared
    AND c.relname NOT IN (${NOT_OBJECTS}) AND has_table_privilege(c.oid, 'SELECT')`;

/** The rows of each catalog that stand for themselves: no internal part, member of an extension or inherited copy. */
export function inventoryQuery(catalogs: readonly string[]): string {
  const rowsOf = (catalog: string) => `
    SELECT ${literal(catalog)} AS catalog, ARRAY(
      SELECT x.oid FROM pg_catalog.${quoteName(catalog)} x WHERE x.oid >= ${USER_OID} ${FILTERS[catalog] ?? ''}
      EXCEPT SELECT objid FROM pg_depend
      WHERE classid = ${literal(catalog)}::regclass AND objsubid = 0 AND deptype IN ('i', 'e', 'P')
    ) AS oids`;
  return catalogs.map(rowsOf).join(' UNION ALL ');
}

const FILTERS: Record<string, string> = {
  pg_class: "AND x.relnamespace <> 'pg_toast'::regnamespace AND x.relpersistence <> 't'",
  pg_namespace: "AND x.nspname !~ '^pg_'",
  // NOT NULL has rows in recent versions, and is read as a flag of its column or domain.
  pg_constraint: "AND x.contype <> 'n'",
};

export interface InventoryRow {
  catalog: string;
  oids: string[];
}

/** Settings of objects that hz knows, for which its specs have no field. */
export const ODDITIES_QUERY = `
  SELECT c.relnamespace::regnamespace::text AS schema, format('the type of the typed table %s', c.oid::regclass) AS description
  FROM pg_class c WHERE c.reloftype <> 0
  UNION ALL
  SELECT c.relnamespace::regnamespace::text, format('the settings of column %I of %s', a.attname, c.oid::regclass)
  FROM pg_attribute a JOIN pg_class c ON c.oid = a.attrelid JOIN pg_type t ON t.oid = a.atttypid
  WHERE c.oid >= ${USER_OID} AND c.relkind IN ('m', 'i', 'I') AND a.attnum > 0
    AND (a.attstattarget >= 0 OR c.relkind = 'm' AND (a.attstorage <> t.typstorage OR a.attcompression <> '' OR ${COLUMN_OPTIONS} IS NOT NULL))
  UNION ALL
  SELECT c.relnamespace::regnamespace::text, format('the firing of trigger %I on the partition %s', g.tgname, c.oid::regclass)
  FROM pg_trigger g JOIN pg_trigger p ON p.oid = g.tgparentid JOIN pg_class c ON c.oid = g.tgrelid
  WHERE g.tgenabled <> p.tgenabled AND NOT p.tgisinternal
  UNION ALL
  SELECT DISTINCT c.relnamespace::regnamespace::text, format('the switched-off checks of %I on %s', k.conname, c.oid::regclass)
  FROM pg_trigger g JOIN pg_constraint k ON k.oid = g.tgconstraint JOIN pg_class c ON c.oid = g.tgrelid
  WHERE g.tgisinternal AND g.tgenabled IN ('D', 'R')
  UNION ALL
  SELECT c.relnamespace::regnamespace::text, format('the TOAST settings of %s', c.oid::regclass)
  FROM pg_class c JOIN pg_class toast ON toast.oid = c.reltoastrelid WHERE c.relkind = 'm' AND toast.reloptions IS NOT NULL
  UNION ALL
  SELECT c.relnamespace::regnamespace::text, format('the type or logging of the sequence %s', c.oid::regclass)
  FROM pg_sequence s JOIN pg_class c ON c.oid = s.seqrelid
  JOIN pg_depend d ON d.classid = 'pg_class'::regclass AND d.objid = c.oid AND d.deptype = 'i'
  JOIN pg_attribute a ON (a.attrelid, a.attnum) = (d.refobjid, d.refobjsubid) JOIN pg_class t ON t.oid = a.attrelid
  WHERE s.seqtypid <> a.atttypid OR c.relpersistence = 'u' AND t.relpersistence = 'p'
  UNION ALL
  SELECT o.schema, format('the comment on %s %s', o.type, o.identity)
  FROM pg_description x, pg_identify_object(x.classoid, x.objoid, 0) o
  WHERE x.objoid >= ${USER_OID} AND x.classoid IN ('pg_type'::regclass, 'pg_proc'::regclass, 'pg_trigger'::regclass)
    AND (SELECT bool_or(deptype IN ('i', 'P')) AND NOT bool_or(deptype = 'e') FROM pg_depend WHERE (classid, objid) = (x.classoid, x.objoid))
  UNION ALL
  SELECT c.relnamespace::regnamespace::text, format('the grants on the row type of %s', c.oid::regclass)
  FROM pg_type t JOIN pg_class c ON c.oid = t.typrelid WHERE t.typacl IS NOT NULL AND c.relkind <> 'c'
  UNION ALL
  SELECT o.schema, format('the security label on %s %s', o.type, o.identity)
  FROM pg_seclabel l, pg_identify_object(l.classoid, l.objoid, l.objsubid) o`;

export interface Unsupported {
  /** As SQL writes it. */
  schema: string | null;
  description: string;
}

/** A query that names what is left over. It runs even for nothing, so that the number of queries is fixed. */
export function leftoversQuery(inventory: readonly InventoryRow[], book: AddressBook): string {
  const all = inventory.flatMap(({ catalog, oids }) =>
    oids.map((oid) => ({ catalog, oid, address: addressOf(catalog, oid) })),
  );
  const unclaimed = all.filter(({ address }) => !book.containing(address));
  const parts = book.partsWithin(new Set(unclaimed.map(({ address }) => address)));
  const leftovers = unclaimed.filter(({ address }) => !parts.has(address));
  // The parts of an extension's tables and of temporary tables hang on nothing that hz manages.
  return `
    SELECT o.schema, CASE WHEN x.indisvalid = false THEN 'invalid ' ELSE '' END || o.type || ' ' || o.identity AS description
    FROM json_to_recordset(${literal(JSON.stringify(leftovers))}) AS l (catalog regclass, oid oid)
    CROSS JOIN pg_identify_object(l.catalog, l.oid, 0) o
    LEFT JOIN pg_index x ON l.catalog = 'pg_class'::regclass AND x.indexrelid = l.oid
    WHERE o.identity IS NOT NULL AND coalesce(o.schema, '') !~ '^pg_(toast_)?temp' AND NOT EXISTS (
      SELECT FROM pg_depend d JOIN pg_class t ON d.refclassid = 'pg_class'::regclass AND t.oid = d.refobjid
      WHERE (d.classid, d.objid, d.deptype) = (l.catalog, l.oid, 'a') AND (t.relpersistence = 't' OR EXISTS (
        SELECT FROM pg_depend e WHERE (e.classid, e.objid, e.deptype) = (d.refclassid, t.oid, 'e')))
    )`;
}
