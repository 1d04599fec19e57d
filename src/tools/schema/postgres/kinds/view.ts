import * as v from 'valibot';
import { alter, create, verb } from '../../model/actions.ts';
import { equal, without } from '../../model/compare.ts';
import { compact, type SchemaObject, unless } from '../../model/objects.ts';
import { flag, joinLines, lines, text, toLines } from '../../model/specs.ts';
import { quoteName, words } from '../../sql/compose.ts';
import { collateSql, collationName, TYPE_COLUMNS, type TypeRow } from '../column-type.ts';
import {
  addressOf,
  type Catalog,
  namedPlanning,
  namedVerbs,
  type PostgresKind,
  probeQuery,
  relationName,
  typeName,
  USER_OID,
} from '../kind.ts';
import { type Names, namedEntries, options, optionsSql } from '../names.ts';

const viewSchema = v.strictObject({ ...namedEntries, options, query: lines });
const materializedSchema = v.strictObject({
  ...viewSchema.entries,
  using: text,
  tablespace: text,
  with_no_data: flag,
});
type Spec = v.InferOutput<typeof materializedSchema>;

interface Facts {
  columns: { name: string; type: string; collation: string | undefined }[];
  populated: boolean;
}

interface Row {
  oid: string;
  schema: string;
  name: string;
  query: string;
  options: string[] | null;
  using: string | null;
  tablespace: string | null;
  populated: boolean;
  columns: (TypeRow & { name: string })[] | null;
}

const queryFor = (relkind: string) => `
  SELECT c.oid, n.nspname AS schema, c.relname AS name, pg_get_viewdef(c.oid) AS query, c.reloptions AS options,
    m.amname AS using, s.spcname AS tablespace, c.relispopulated AS populated,
    (SELECT json_agg(q) FROM (
      SELECT a.attname AS name, ${TYPE_COLUMNS} FROM pg_attribute a JOIN pg_type t ON t.oid = a.atttypid
      WHERE a.attrelid = c.oid AND a.attnum > 0 ORDER BY a.attnum
    ) q) AS columns
  FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
  LEFT JOIN pg_am m ON m.oid = c.relam LEFT JOIN pg_tablespace s ON s.oid = c.reltablespace
  WHERE c.relkind = '${relkind}' AND c.oid >= ${USER_OID} AND n.nspname !~ '^pg_' ORDER BY n.nspname, c.relname`;

function reader(kind: string) {
  return (row: Row, catalog: Catalog) => ({
    key: catalog.key(kind, row.schema, row.name),
    address: addressOf('pg_class', row.oid),
    schema: row.schema,
    claims: [relationName(row.schema, row.name), typeName(row.schema, row.name)],
    spec: compact({
      ...catalog.named(row.schema, row.name),
      using: unless(row.using, 'heap'),
      options: row.options,
      tablespace: row.tablespace,
      query: toLines(row.query.trim().replace(/;$/, '')),
    }),
    facts: {
      columns: (row.columns ?? []).map(({ name, type, collation }) => ({
        name,
        type,
        collation: collationName(collation),
      })),
      populated: row.populated,
    },
  });
}

function definitionSql(spec: Spec, names: Names): string {
  const head = words(
    names.of(spec),
    spec.using && `USING ${quoteName(spec.using)}`,
    spec.options?.length && `WITH ${optionsSql(spec.options)}`,
    spec.tablespace && `TABLESPACE ${quoteName(spec.tablespace)}`,
  );
  return `${head} AS\n${joinLines(spec.query).trim().replace(/;$/, '')}`;
}

const probe = ({ spec }: SchemaObject<Spec>) => probeQuery(without(spec, 'query'), joinLines(spec.query));

export const viewKind: PostgresKind<Spec, Facts, Row> = {
  name: 'view',
  sqlName: 'VIEW',
  rank: 70,
  verbs: {
    ...namedVerbs('VIEW'),
    create: verb(viewSchema, (spec, names: Names) => `CREATE VIEW ${definitionSql(spec, names)}`),
    alter: verb(viewSchema, (spec, names: Names) => `CREATE OR REPLACE VIEW ${definitionSql(spec, names)}`),
  },
  query: queryFor('v'),
  read: reader('view'),

  drop: namedPlanning('view').drop,
  probe,
  // OR REPLACE can only add columns at the end.
  alter: ({ facts: before }, { facts: after, spec }) =>
    equal(before.columns, after.columns.slice(0, before.columns.length)) ? alter('view', spec) : undefined,
  stub(view) {
    const { spec, facts, dependsOn } = view;
    const nulls = facts.columns.map(({ name, type, collation }) =>
      words(`NULL::${type}`, collateSql(collation), 'AS', quoteName(name)),
    );
    const typesOnly = dependsOn.filter(
      (key) => !/^(function|aggregate|view|materialized_view|constraint) /.test(key),
    );
    return {
      ...view,
      dependsOn: typesOnly,
      spec: { ...without(spec, 'options'), query: `SELECT ${nulls.join(', ')}` },
    };
  },
};

export const materializedViewKind: PostgresKind<Spec, Facts, Row> = {
  name: 'materialized_view',
  sqlName: 'MATERIALIZED VIEW',
  rank: 71,
  verbs: {
    ...namedVerbs('MATERIALIZED VIEW'),
    create: verb(materializedSchema, (spec, names: Names) => {
      return `CREATE MATERIALIZED VIEW ${definitionSql(spec, names)}${spec.with_no_data ? '\nWITH NO DATA' : ''}`;
    }),
    fill: verb(
      v.strictObject(namedEntries),
      (spec, names: Names) => `REFRESH MATERIALIZED VIEW ${names.of(spec)}`,
    ),
  },
  query: queryFor('m'),
  read: reader('materialized_view'),

  ...namedPlanning('materialized_view'),
  signature: ({ spec }) => spec.query,
  probe,
  // It is filled last, when every function that its query calls stands and every row is in place.
  create: ({ spec }) => create('materialized_view', { ...spec, with_no_data: true }),
};
