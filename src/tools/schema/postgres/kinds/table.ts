import { alter, create, rename, verb } from '../../model/actions.ts';
import { changedFields } from '../../model/compare.ts';
import { ofKind, type Plan } from '../../model/kind.ts';
import { compact, type Key, nonEmpty, type SchemaObject, unless } from '../../model/objects.ts';
import { quoteName } from '../../sql/compose.ts';
import {
  addressOf,
  namedPlanning,
  namedVerbs,
  type PostgresKind,
  referenceTo,
  relationName,
  renameSql,
  retireByRename,
  typeName,
  USER_OID,
} from '../kind.ts';
import { type Names, optionChanges, toReference } from '../names.ts';
import {
  alterTableSchema,
  type CreateTable,
  createTableSchema,
  fillTableSchema,
  renameTableSchema,
} from '../table-spec.ts';
import { alterTableSql, createTableSql, fillTableSql } from '../table-sql.ts';
import { columnKind, columnsToWrite } from './column.ts';
import { constraintKind } from './constraint.ts';

export type TableSpec = Omit<CreateTable, 'columns' | 'like'>;

export interface TableFacts {
  /** The tables that it inherits from, or is a partition of. */
  parents: Key[];
  /** For a partition: the condition that its rows meet. */
  fits: string;
  /** For a partitioned table: the columns of its key. */
  keyColumns: string[];
}

export type Table = SchemaObject<TableSpec, TableFacts>;

interface Row {
  oid: string;
  schema: string;
  name: string;
  unlogged: boolean;
  using: string | null;
  options: string[] | null;
  toast_options: string[] | null;
  tablespace: string | null;
  partition_by: string | null;
  key_columns: string[] | null;
  bound: string | null;
  fits: string | null;
  ancestors: Record<string, string> | null;
  parents: { schema: string; name: string }[] | null;
}

/** The names of NOT NULL constraints that must be spelt out: unusual ones, and those that a retired table may hold. */
function notNullNames({ key, spec }: Table, parts: SchemaObject[], plan: Plan): Map<string, string> {
  const isReplacement = [...(plan.retired?.values() ?? [])].includes(key);
  const names = ofKind(parts, columnKind).flatMap(({ spec: { name }, facts: { notNullName } }) => {
    const isSpeltOut = notNullName && (isReplacement || notNullName !== `${spec.name}_${name}_not_null`);
    return isSpeltOut ? [[name, notNullName] as const] : [];
  });
  return new Map(names);
}

export const tableKind: PostgresKind<TableSpec, TableFacts, Row> = {
  name: 'table',
  sqlName: 'TABLE',
  rank: 40,
  verbs: {
    ...namedVerbs('TABLE'),
    create: verb(createTableSchema, createTableSql),
    alter: verb(alterTableSchema, alterTableSql),
    fill: verb(fillTableSchema, fillTableSql),
    rename: verb(renameTableSchema, (spec, names: Names) =>
      spec.column && spec.to
        ? `ALTER TABLE ${names.of(spec)} RENAME COLUMN ${quoteName(spec.column)} TO ${quoteName(spec.to)}`
        : renameSql('TABLE', spec, names),
    ),
  },

  query: `
    SELECT c.oid, n.nspname AS schema, c.relname AS name, c.relpersistence = 'u' AS unlogged, m.amname AS using,
      c.reloptions AS options, toast.reloptions AS toast_options, s.spcname AS tablespace,
      CASE WHEN c.relkind = 'p' THEN pg_get_partkeydef(c.oid) END AS partition_by,
      CASE WHEN c.relkind = 'p' THEN ARRAY(
        SELECT a.attname FROM pg_depend d JOIN pg_attribute a ON (a.attrelid, a.attnum) = (d.objid, d.objsubid)
        WHERE d.classid = 'pg_class'::regclass AND d.objid = c.oid AND d.deptype = 'i'
      ) END AS key_columns,
      CASE WHEN c.relispartition THEN pg_get_expr(c.relpartbound, c.oid) END AS bound,
      CASE WHEN c.relispartition THEN pg_get_partition_constraintdef(c.oid) END AS fits,
      CASE WHEN c.relispartition THEN (
        SELECT json_object_agg(relid::oid, quote_literal(relid::text)) FROM pg_partition_ancestors(c.oid)
      ) END AS ancestors,
      parents.list AS parents
    FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
    LEFT JOIN pg_am m ON m.oid = c.relam
    LEFT JOIN pg_class toast ON toast.oid = c.reltoastrelid
    LEFT JOIN pg_tablespace s ON s.oid = c.reltablespace
    LEFT JOIN (
      SELECT i.inhrelid, json_agg(json_build_object('schema', pn.nspname, 'name', p.relname) ORDER BY i.inhseqno) AS list
      FROM pg_inherits i JOIN pg_class p ON p.oid = i.inhparent JOIN pg_namespace pn ON pn.oid = p.relnamespace
      GROUP BY i.inhrelid
    ) parents ON parents.inhrelid = c.oid
    WHERE c.relkind IN ('r', 'p') AND c.oid >= ${USER_OID} AND n.nspname !~ '^pg_' ORDER BY n.nspname, c.relname`,
  read(row, catalog) {
    const parents = (row.parents ?? []).map(({ schema, name }) => catalog.named(schema, name));
    const [parent] = parents;
    const toastOptions = (row.toast_options ?? []).map((option) => `toast.${option}`);
    // The condition of a hash partition names its parent by oid, which differs from database to database.
    const fits = (row.fits ?? 'true').replace(/'(\d+)'::oid/g, (oid, id) => {
      return row.ancestors?.[id] ? `${row.ancestors[id]}::regclass` : oid;
    });
    return {
      key: catalog.key('table', row.schema, row.name),
      address: addressOf('pg_class', row.oid),
      schema: row.schema,
      claims: [relationName(row.schema, row.name), typeName(row.schema, row.name)],
      spec: compact({
        ...catalog.named(row.schema, row.name),
        unlogged: row.unlogged,
        inherits: row.bound === null && nonEmpty(parents.map(toReference)),
        partition_of:
          parent &&
          row.bound !== null &&
          compact({ schema: parent.schema, table: parent.name, bound: row.bound }),
        partition_by: row.partition_by,
        using: unless(row.using, 'heap'),
        options: nonEmpty([...(row.options ?? []), ...toastOptions]),
        tablespace: row.tablespace,
      }),
      facts: {
        parents: (row.parents ?? []).map(({ schema, name }) => catalog.key('table', schema, name)),
        fits,
        keyColumns: row.key_columns ?? [],
      },
    };
  },

  ...namedPlanning('table'),
  isPermanent: () => true,
  holdsData: () => true,
  retire: retireByRename('table'),
  describe: ({ spec }) =>
    spec.partition_of ? `partition of ${spec.partition_of.table} ${spec.partition_of.bound}` : '',

  // Last year's partition and next year's have the same columns, and are still different tables.
  signature: ({ spec }, parts) => [
    ofKind(parts, columnKind)
      .map((column) => `${column.spec.name} ${column.spec.type}`)
      .sort(),
    spec.partition_of?.bound,
    spec.inherits && ofKind(parts, constraintKind).flatMap((constraint) => constraint.spec.check ?? []),
  ],
  members: (_table, parts) =>
    ofKind(parts, columnKind).flatMap(({ spec, follows }) => (follows || spec.generated ? [] : [spec])),
  renameMember: ({ spec }, column, to) => rename('table', { ...referenceTo(spec), column, to }),

  create(table, parts, plan) {
    const { spec } = table;
    const names = notNullNames(table, parts, plan);
    const key = ofKind(parts, constraintKind).flatMap((constraint) => constraint.spec.column ?? []);
    const columns = columnsToWrite(parts).map((column) => {
      const flags = key.includes(column.name) && { not_null: undefined, primarykey: true };
      return compact({ ...column, ...flags, not_null_name: names.get(column.name) });
    });
    return create(
      'table',
      compact({ ...referenceTo(spec), columns: !spec.partition_of && columns, ...spec }),
    );
  },

  // Parents and partitioning are settled by stages of their own.
  alter(before, after) {
    const changes = {
      ...changedFields(before.spec, after.spec, ['unlogged', 'using', 'tablespace']),
      ...optionChanges(before.spec.options, after.spec.options),
    };
    return Object.keys(changes).length > 0 ? alter('table', { ...referenceTo(after.spec), ...changes }) : [];
  },
};
