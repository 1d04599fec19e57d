import * as v from 'valibot';
import { toList } from '../../../../core/values.ts';
import { alter, drop, eachNamed, rename, verb } from '../../model/actions.ts';
import { equal, without } from '../../model/compare.ts';
import { compact, nonEmpty, unless } from '../../model/objects.ts';
import { flag, joinLines, lines, name, names as nameList, text, toLines } from '../../model/specs.ts';
import { present, quoteName, quoteNames, words } from '../../sql/compose.ts';
import { Cursor, unwrap } from '../../sql/cursor.ts';
import { element, elementSql, expressionOf, parseElement, withoutExpression } from '../index-elements.ts';
import {
  addressOf,
  namedVerbs,
  type PostgresKind,
  probeExpressions,
  referenceTo,
  relationName,
  USER_OID,
} from '../kind.ts';
import { type Names, namedEntries, optionChanges, options, optionsSql, schema } from '../names.ts';

const specSchema = v.strictObject({
  schema,
  table: name,
  name,
  columns: v.union([name, v.array(element)]),
  unique: flag,
  using: text,
  include: v.optional(nameList),
  nulls_not_distinct: flag,
  where: v.optional(lines),
  options,
  tablespace: text,
  concurrently: flag,
});
export type IndexSpec = v.InferOutput<typeof specSchema>;

function createSql(spec: IndexSpec, names: Names): string {
  return words(
    'CREATE',
    spec.unique && 'UNIQUE',
    'INDEX',
    spec.concurrently && 'CONCURRENTLY',
    `${quoteName(spec.name)} ON ${names.table(spec)}`,
    spec.using && `USING ${quoteName(spec.using.toLowerCase())}`,
    `(${toList(spec.columns).map(elementSql).join(', ')})`,
    spec.include?.length && `INCLUDE (${quoteNames(spec.include)})`,
    spec.nulls_not_distinct && 'NULLS NOT DISTINCT',
    spec.options?.length && `WITH ${optionsSql(spec.options)}`,
    spec.tablespace && `TABLESPACE ${quoteName(spec.tablespace)}`,
    spec.where && `WHERE ${joinLines(spec.where)}`,
  );
}

const alterSchema = v.strictObject({ ...namedEntries, options, reset: v.optional(nameList) });

interface Row {
  oid: string;
  table: string;
  name: string;
  definition: string;
  options: string[] | null;
  tablespace: string | null;
  parent: { schema: string; name: string } | null;
}

function parseDefinition(definition: string) {
  const cursor = Cursor.over(definition, 'postgres');
  const unique = cursor.sees('CREATE UNIQUE');
  cursor.until('USING');
  cursor.expect('USING');
  const using = unless(cursor.name(), 'btree');
  const columns = cursor.group().items().map(parseElement);
  const included = cursor.accept('INCLUDE') ? cursor.group().items() : [];
  const nulls_not_distinct = cursor.accept('NULLS NOT DISTINCT') !== undefined;
  if (cursor.accept('WITH')) cursor.group();
  const where = cursor.accept('WHERE') && toLines(unwrap(cursor.text(), 'postgres'));
  cursor.end();
  return {
    columns,
    unique,
    using,
    include: nonEmpty(included.map((item) => item.name())),
    nulls_not_distinct,
    where,
  };
}

export const indexKind: PostgresKind<IndexSpec, undefined, Row> = {
  name: 'index',
  sqlName: 'INDEX',
  rank: 60,
  verbs: {
    create: verb(specSchema, createSql),
    alter: verb(alterSchema, (spec, names: Names) =>
      present(
        spec.reset?.length && `ALTER INDEX ${names.of(spec)} RESET (${quoteNames(spec.reset)})`,
        spec.options?.length && `ALTER INDEX ${names.of(spec)} SET ${optionsSql(spec.options)}`,
      ),
    ),
    rename: namedVerbs('INDEX').rename,
    drop: eachNamed({ schema, table: v.optional(name), concurrently: flag }, (spec, names: Names) => {
      const home =
        spec.table === undefined
          ? spec.schema
          : names.split({ schema: spec.schema, name: spec.table }).schema;
      return words(
        'DROP INDEX',
        spec.concurrently && 'CONCURRENTLY',
        names.of({ schema: home, name: spec.name }),
      );
    }),
  },

  // An invalid index is a failed build, not a part of the schema: it is reported as unsupported.
  query: `
    SELECT x.indexrelid AS oid, x.indrelid AS table, c.relname AS name, pg_get_indexdef(x.indexrelid) AS definition,
      c.reloptions AS options, s.spcname AS tablespace,
      CASE WHEN c.relispartition THEN (
        SELECT json_build_object('schema', n.nspname, 'name', p.relname)
        FROM pg_inherits i JOIN pg_class p ON p.oid = i.inhparent JOIN pg_namespace n ON n.oid = p.relnamespace
        WHERE i.inhrelid = c.oid
      ) END AS parent
    FROM pg_index x JOIN pg_class c ON c.oid = x.indexrelid LEFT JOIN pg_tablespace s ON s.oid = c.reltablespace
    WHERE x.indexrelid >= ${USER_OID} AND x.indisvalid AND c.relnamespace <> 'pg_toast'::regnamespace
      AND NOT EXISTS (SELECT FROM pg_constraint k WHERE k.conindid = c.oid AND k.contype IN ('p', 'u', 'x'))
    ORDER BY c.relname, c.relnamespace::regnamespace::text`,
  read(row, catalog) {
    const table = catalog.relation(row.table);
    if (!table) return undefined;
    const { name, options, tablespace } = row;
    return {
      key: catalog.key('index', table.schema, name),
      address: addressOf('pg_class', row.oid),
      owner: table.object.key,
      claims: [relationName(table.schema, name)],
      follows: row.parent ? catalog.key('index', row.parent.schema, row.parent.name) : undefined,
      spec: compact({ ...table.on, name, ...parseDefinition(row.definition), options, tablespace }),
      facts: undefined,
    };
  },

  survivesTypeChange: () => true,
  signature: ({ spec }) => without(spec, 'name', 'options'),
  rename: ({ spec }, after) => rename('index', { ...referenceTo(spec), to: after.spec.name }),
  drop: ({ spec, schema }) =>
    drop('index', referenceTo(spec.name.includes('.') ? { ...spec, schema } : spec)),
  alter(before, after) {
    if (!equal(without(before.spec, 'options'), without(after.spec, 'options'))) return undefined;
    return alter('index', {
      ...referenceTo(after.spec),
      ...optionChanges(before.spec.options, after.spec.options),
    });
  },
  describe: ({ spec }) => words(spec.unique && 'unique', `on ${spec.table}`),
  probe({ spec }, names) {
    const columns = toList(spec.columns);
    const rest = { ...without(spec, 'where'), columns: columns.map(withoutExpression) };
    return probeExpressions(
      rest,
      [...columns.map(expressionOf), spec.where && joinLines(spec.where)],
      names.table(spec),
    );
  },
};
