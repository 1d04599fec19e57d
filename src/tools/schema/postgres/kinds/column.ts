import { alter } from '../../model/actions.ts';
import { changedFields, without } from '../../model/compare.ts';
import { type Change, ofKind, type Plan } from '../../model/kind.ts';
import { compact, type SchemaObject } from '../../model/objects.ts';
import { joinLines, toLines } from '../../model/specs.ts';
import { quoteName, words } from '../../sql/compose.ts';
import { unwrap } from '../../sql/cursor.ts';
import {
  COLUMN_OPTIONS,
  collationName,
  shortType,
  TYPE_COLUMNS,
  type TypeFacts,
  type TypeRow,
  typeFacts,
} from '../column-type.ts';
import { type Conversion, conversion } from '../conversion.ts';
import { addressOf, type PostgresKind, probeExpressions, referenceTo, USER_OID } from '../kind.ts';
import { type OnTable, optionChanges } from '../names.ts';
import type { Column, ColumnChange } from '../table-spec.ts';

export type ColumnSpec = OnTable & Omit<Column, 'default' | 'identity' | 'primarykey' | 'length'>;

interface Facts extends TypeFacts {
  usualStorage: Column['storage'];
  /** Set when its constraint is read, from PostgreSQL 18. */
  notNullName?: string;
}

export type ColumnObject = SchemaObject<ColumnSpec, Facts>;

interface Row extends TypeRow {
  table: string;
  number: number;
  name: string;
  not_null: boolean;
  generation: '' | 's' | 'v';
  generated: string | null;
  storage: keyof typeof STORAGE;
  usual_storage: keyof typeof STORAGE;
  compression: '' | 'p' | 'l';
  statistics: number | null;
  options: string[] | null;
  local: boolean;
  parent: string | null;
}

const STORAGE = { p: 'PLAIN', e: 'EXTERNAL', x: 'EXTENDED', m: 'MAIN' } as const;
const COMPRESSION = { '': undefined, p: 'pglz', l: 'lz4' } as const;

const tableOf = ({ schema, table }: OnTable) => referenceTo({ schema, name: table });

export function alterColumn(spec: OnTable & { name: string }, change: Omit<ColumnChange, 'name'>) {
  return alter('table', { ...tableOf(spec), alter: [{ name: spec.name, ...change }] });
}

export function columnConversion(before: ColumnObject, after: ColumnObject, plan: Plan): Conversion {
  const typeOf = ({ spec, facts, dependsOn }: ColumnObject) => ({ ...facts, type: spec.type, dependsOn });
  return conversion(quoteName(before.spec.name), typeOf(before), typeOf(after), plan);
}

/** What a default, an identity or a serial's sequence adds to the definition of its column. */
export interface ColumnPartFacts {
  writes: Partial<Column>;
}

/** The definitions of the columns among `objects`, with the parts of them that are there too. */
export function columnsToWrite(objects: readonly SchemaObject[]): Column[] {
  const additions = new Map<string | undefined, Partial<Column>>();
  for (const { owner, facts } of objects) {
    const { writes } = (facts ?? {}) as Partial<ColumnPartFacts>;
    if (writes) additions.set(owner, { ...additions.get(owner), ...writes });
  }
  return ofKind(objects, columnKind).map(({ key, spec }) => {
    const [, length] = /^varchar\((\d+)\)$/.exec(spec.type) ?? [];
    const type = length ? { type: 'varchar', length: Number(length) } : { type: spec.type };
    const column = {
      name: spec.name,
      ...type,
      ...without(spec, 'schema', 'table', 'name', 'type'),
      ...additions.get(key),
    };
    const isNumbered = column.identity !== undefined || column.type !== type.type;
    return compact(isNumbered ? { ...column, not_null: undefined, default: undefined } : column) as Column;
  });
}

export const columnKind: PostgresKind<ColumnSpec, Facts, Row> = {
  name: 'column',
  rank: 45,

  query: (version) => `
    SELECT a.attrelid AS table, a.attnum AS number, a.attname AS name, ${TYPE_COLUMNS},
      a.attnotnull ${version >= 180_000 ? `AND NOT EXISTS (${UNUSUAL_NOT_NULL})` : ''} AS not_null,
      a.attgenerated AS generation, a.attstorage AS storage, t.typstorage AS usual_storage,
      a.attcompression AS compression, nullif(a.attstattarget, -1) AS statistics, a.attislocal AS local,
      ${COLUMN_OPTIONS} AS options,
      CASE WHEN a.attgenerated <> '' THEN (
        SELECT pg_get_expr(adbin, adrelid) FROM pg_attrdef WHERE (adrelid, adnum) = (a.attrelid, a.attnum)
      ) END AS generated,
      CASE WHEN a.attinhcount > 0 THEN (
        SELECT i.inhparent FROM pg_inherits i JOIN pg_attribute p ON (p.attrelid, p.attname) = (i.inhparent, a.attname)
        WHERE i.inhrelid = a.attrelid ORDER BY i.inhseqno LIMIT 1
      ) END AS parent
    FROM pg_attribute a JOIN pg_class c ON c.oid = a.attrelid JOIN pg_type t ON t.oid = a.atttypid
    WHERE a.attrelid >= ${USER_OID} AND a.attnum > 0 AND NOT a.attisdropped AND c.relkind IN ('r', 'p')
    ORDER BY c.relname, c.oid, a.attnum`,
  read(row, catalog) {
    const table = catalog.relation(row.table);
    if (!table) return undefined;
    const parent = row.parent === null ? undefined : catalog.relation(row.parent);
    return {
      key: catalog.key('column', table.schema, table.name, row.name),
      address: addressOf('pg_class', row.table, row.number),
      owner: table.object.key,
      inline: true,
      follows: parent && catalog.key('column', parent.schema, parent.name, row.name),
      local: parent !== undefined && row.local,
      spec: compact({
        // Spelt out, as V8 is many times slower to add fields to an object that starts with a spread.
        schema: table.on.schema,
        table: table.on.table,
        name: row.name,
        type: shortType(row.type),
        collation: collationName(row.collation),
        not_null: row.not_null,
        generated: row.generated !== null && toLines(unwrap(row.generated, 'postgres')),
        virtual: row.generation === 'v',
        storage: row.storage !== row.usual_storage && STORAGE[row.storage],
        compression: COMPRESSION[row.compression],
        statistics: row.statistics,
        options: row.options,
      }),
      facts: { usualStorage: STORAGE[row.usual_storage], ...typeFacts(row) },
    };
  },

  holdsData: ({ spec }) => !spec.generated,
  isPermanent: ({ spec }) => !spec.generated,
  describe: ({ spec }) => words(spec.type, spec.not_null && 'not null', spec.generated && 'generated'),
  probe: ({ spec }, names) =>
    probeExpressions(
      without(spec, 'generated'),
      [spec.generated && joinLines(spec.generated)],
      names.table(spec),
    ),

  create: (column, parts) =>
    alter('table', { ...tableOf(column.spec), add: columnsToWrite([column, ...parts]) }),
  drop({ key, spec }, plan) {
    const isKeptByChild = (heir: SchemaObject) =>
      heir.follows === key && !heir.local && plan.target.has(heir.key);
    const only = !plan.target.has(key) && [...plan.current.values()].some(isKeptByChild);
    return alter('table', compact({ ...tableOf(spec), drop: [spec.name], only }));
  },

  alter(before, after, plan): Change[] | undefined {
    const generation = changedFields(before.spec, after.spec, ['generated', 'virtual']);
    if (generation.generated || 'virtual' in generation) return undefined;

    // A child's type is changed through its parent.
    const retypes =
      !before.follows &&
      Object.keys(changedFields(before.spec, after.spec, ['type', 'collation'])).length > 0;
    const { using, loses, gentle } = retypes ? columnConversion(before, after, plan) : ({} as Conversion);
    if (after.spec.generated && using) return undefined;

    const { not_null, storage, ...tuning } = changedFields(before.spec, after.spec, [
      'not_null',
      'storage',
      'compression',
      'statistics',
    ]);
    const change = {
      ...(generation.generated === null && { generated: null }),
      ...(retypes &&
        compact({ type: after.spec.type, collation: after.spec.collation, using, refuse_if: loses })),
      ...(not_null !== undefined && { not_null: Boolean(not_null) }),
      ...(storage !== undefined && { storage: storage ?? after.facts.usualStorage }),
      ...tuning,
      ...optionChanges(before.spec.options, after.spec.options),
    };
    if (Object.keys(change).length === 0) return [];
    const manner = gentle ? 'gently' : 'fully';
    return [
      {
        actions: [alterColumn(after.spec, change)],
        afterDependants: true,
        retypes: retypes ? manner : undefined,
      },
    ];
  },
};

/** From PostgreSQL 18, NOT NULL is a constraint, and these forms of it are more than a column's flag. */
const UNUSUAL_NOT_NULL = `
  SELECT FROM pg_constraint k
  WHERE k.conrelid = a.attrelid AND k.contype = 'n' AND k.conkey[1] = a.attnum AND (NOT k.convalidated OR k.connoinherit)`;
