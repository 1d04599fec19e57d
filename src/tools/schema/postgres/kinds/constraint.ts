import * as v from 'valibot';
import { toList } from '../../../../core/values.ts';
import { alter, drop, rename, verb } from '../../model/actions.ts';
import { equal, without } from '../../model/compare.ts';
import { isKind } from '../../model/kind.ts';
import { compact, type Key, nonEmpty, oneOrMany } from '../../model/objects.ts';
import { flag, joinLines, name, toLines } from '../../model/specs.ts';
import { quoteName, words } from '../../sql/compose.ts';
import { Cursor, unwrap } from '../../sql/cursor.ts';
import { addConstraintSql, type ConstraintSpec, constraintSchema } from '../constraint-sql.ts';
import { expressionOf, parseElement, withoutExpression } from '../index-elements.ts';
import {
  addressOf,
  type Catalog,
  dropPartVerb,
  type PostgresKind,
  partReference,
  probeExpressions,
  type Relation,
  relationName,
  USER_OID,
} from '../kind.ts';
import { dollarQuoted, type Names, schema } from '../names.ts';
import { columnKind } from './column.ts';

const TYPES = {
  p: 'PRIMARY KEY',
  u: 'UNIQUE',
  f: 'FOREIGN KEY',
  c: 'CHECK',
  x: 'EXCLUDE',
  n: 'NOT NULL',
} as const;
const RULES = { a: undefined, r: 'RESTRICT', c: 'CASCADE', n: 'SET NULL', d: 'SET DEFAULT' } as const;

interface Row {
  oid: string;
  table: string;
  name: string;
  type: keyof typeof TYPES;
  columns: number[] | null;
  flags: { deferrable: boolean; deferred: boolean; validated: boolean; no_inherit: boolean; local: boolean };
  enforced: boolean;
  temporal: boolean;
  definition: string | null;
  foreign: {
    table: string;
    named: { schema: string; name: string };
    columns: string[];
    delete_columns: number[] | null;
    update: keyof typeof RULES;
    delete: keyof typeof RULES;
    full: boolean;
  } | null;
  index: {
    all: number[];
    options: string[] | null;
    tablespace: string | null;
    nulls_not_distinct: boolean;
  } | null;
  parent: { table: string; name: string } | null;
  in_family: boolean;
}

/** Inherited foreign keys are left out: PostgreSQL keeps them in step by itself. */
const query = (version: number) => `
  SELECT k.oid, k.conrelid AS table, k.conname AS name, k.contype AS type, k.conkey AS columns,
    json_build_object('deferrable', k.condeferrable, 'deferred', k.condeferred, 'validated', k.convalidated,
      'no_inherit', k.connoinherit, 'local', k.conislocal) AS flags,
    ${version >= 180_000 ? 'k.conenforced AS enforced, k.conperiod AS temporal' : 'true AS enforced, false AS temporal'},
    CASE k.contype WHEN 'c' THEN pg_get_expr(k.conbin, k.conrelid) WHEN 'x' THEN pg_get_constraintdef(k.oid) END
      AS definition,
    CASE WHEN k.contype = 'f' THEN json_build_object(
      'table', k.confrelid, 'update', k.confupdtype, 'delete', k.confdeltype, 'full', k.confmatchtype = 'f',
      'delete_columns', ${version >= 150_000 ? 'k.confdelsetcols' : 'NULL'},
      'named', (SELECT json_build_object('schema', n.nspname, 'name', c.relname)
        FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace WHERE c.oid = k.confrelid),
      'columns', ARRAY(SELECT attname FROM pg_attribute WHERE attrelid = k.confrelid AND attnum = ANY (k.confkey)
        ORDER BY array_position(k.confkey, attnum))
    ) END AS foreign,
    CASE WHEN k.contype IN ('p', 'u', 'x') THEN (
      SELECT json_build_object('all', x.indkey::smallint[], 'options', c.reloptions, 'tablespace', s.spcname,
        'nulls_not_distinct', ${version >= 150_000 ? 'x.indnullsnotdistinct' : 'false'})
      FROM pg_index x JOIN pg_class c ON c.oid = x.indexrelid LEFT JOIN pg_tablespace s ON s.oid = c.reltablespace
      WHERE x.indexrelid = k.conindid
    ) END AS index,
    CASE WHEN k.conparentid <> 0 OR k.coninhcount > 0 THEN (
      SELECT json_build_object('table', p.conrelid, 'name', p.conname)
      FROM pg_inherits i JOIN pg_constraint p ON p.conrelid = i.inhparent
      WHERE i.inhrelid = k.conrelid AND (p.oid = k.conparentid OR p.conname = k.conname) ORDER BY i.inhseqno LIMIT 1
    ) END AS parent,
    k.contype = 'n' AND k.conrelid IN (SELECT inhrelid FROM pg_inherits UNION SELECT inhparent FROM pg_inherits) AS in_family
  FROM pg_constraint k JOIN pg_class t ON t.oid = k.conrelid
  WHERE k.conrelid >= ${USER_OID} AND k.contype <> 't' AND NOT (k.contype = 'f' AND k.conparentid <> 0)
  ORDER BY t.relname, k.conname, t.relnamespace::regnamespace::text`;

function parseExclusion(definition: string) {
  const cursor = Cursor.over(definition, 'postgres');
  cursor.expect('EXCLUDE USING');
  const using = cursor.name();
  const exclude = cursor.group().items().map(parseElement);
  cursor.until('WHERE');
  const where = cursor.accept('WHERE') && toLines(unwrap(cursor.group().text(), 'postgres'));
  return { using, exclude, where };
}

type Spec = ConstraintSpec & { name: string };

function specOf(row: Row, table: Relation, catalog: Catalog): Spec {
  const { flags, foreign, index, definition } = row;
  const namesOf = (numbers: number[] | null | undefined) =>
    (numbers ?? []).flatMap((number) => {
      const column = catalog.at(addressOf('pg_class', row.table, number));
      return isKind(column, columnKind) ? column.spec.name : [];
    });
  const referenced = foreign && catalog.named(foreign.named.schema, foreign.named.name);
  return compact({
    schema: table.on.schema,
    table: table.on.table,
    name: row.name,
    type: TYPES[row.type],
    column: definition === null && oneOrMany(namesOf(row.columns)),
    check: row.type === 'c' && toLines(unwrap(definition ?? '', 'postgres')),
    ...(row.type === 'x' && parseExclusion(definition ?? '')),
    references:
      referenced &&
      compact({ schema: referenced.schema, table: referenced.name, column: oneOrMany(foreign.columns) }),
    match: foreign?.full && 'FULL',
    update_rule: foreign && RULES[foreign.update],
    delete_rule: foreign && RULES[foreign.delete],
    delete_columns: nonEmpty(namesOf(foreign?.delete_columns)),
    temporal: row.temporal,
    include: nonEmpty(namesOf(index?.all.slice(row.columns?.length))),
    nulls_not_distinct: index?.nulls_not_distinct,
    options: index?.options,
    tablespace: index?.tablespace,
    no_inherit: flags.no_inherit && (row.type === 'c' || row.type === 'n'),
    deferrable: flags.deferrable,
    initially_deferred: flags.deferred,
    not_enforced: !row.enforced,
    not_valid: !flags.validated && row.enforced,
  });
}

/** Whether `primarykey` on its columns gives exactly this constraint. */
function isPlainKey(spec: Spec, row: Row, table: Relation): boolean {
  const plain = { name: `${table.name}_pkey`, type: 'PRIMARY KEY', column: spec.column, ...table.on };
  const isInOrder = equal(
    row.columns,
    row.columns?.toSorted((a, b) => a - b),
  );
  const isInFamily = ['partition_by', 'partition_of', 'inherits'].some((field) => field in table.object.spec);
  return row.type === 'p' && isInOrder && !isInFamily && equal(spec, plain);
}

const partEntries = { schema, table: name, name };

export const constraintKind: PostgresKind<Spec, { references: Key | undefined }, Row> = {
  name: 'constraint',
  sqlName: 'CONSTRAINT',
  rank: 55,
  verbs: {
    create: verb(constraintSchema, addConstraintSql),
    alter: verb(v.strictObject({ ...partEntries, validate: v.literal(true) }), (spec, names: Names) => {
      return `ALTER TABLE ${names.table(spec)} VALIDATE CONSTRAINT ${quoteName(spec.name)}`;
    }),
    rename: verb(v.strictObject({ ...partEntries, to: name, if_exists: flag }), (spec, names: Names) => {
      const sql = `ALTER TABLE ${names.table(spec)} RENAME CONSTRAINT ${quoteName(spec.name)} TO ${quoteName(spec.to)}`;
      return spec.if_exists
        ? `DO ${dollarQuoted(`BEGIN ${sql}; EXCEPTION WHEN undefined_object THEN END`)}`
        : sql;
    }),
    drop: dropPartVerb((constraint, table) => `ALTER TABLE ${table} DROP CONSTRAINT ${constraint}`, {
      catalog: 'pg_constraint',
      name: 'conname',
      table: 'conrelid',
    }),
  },

  query,
  read(row, catalog) {
    const table = catalog.relation(row.table);
    if (table?.object.kind !== 'table') return undefined;
    const spec = specOf(row, table, catalog);
    const parent = row.parent && catalog.relation(row.parent.table);
    const referenced = row.foreign && catalog.relation(row.foreign.table);
    let follows =
      parent && row.parent
        ? catalog.key('constraint', parent.schema, parent.name, row.parent.name)
        : undefined;
    // An ordinary NOT NULL comes and goes with its column's flag; only its name is its own.
    const isFlag = row.type === 'n' && !spec.not_valid && !spec.no_inherit;
    // In a family of tables, such a name can neither be chosen for a child nor always be changed.
    if (isFlag && row.in_family) return undefined;
    const column = isFlag ? catalog.at(addressOf('pg_class', row.table, row.columns?.[0])) : undefined;
    if (isKind(column, columnKind)) {
      follows = column.key;
      column.facts.notNullName = row.name;
    }
    return {
      key: catalog.key('constraint', table.schema, table.name, row.name),
      address: addressOf('pg_constraint', row.oid),
      owner: table.object.key,
      claims: row.index ? [relationName(table.schema, row.name)] : undefined,
      dependsOn: referenced ? [referenced.object.key] : [],
      inline: isPlainKey(spec, row, table),
      follows,
      local: row.type === 'c' && follows !== undefined && row.flags.local,
      spec,
      facts: { references: referenced?.object.key },
    };
  },

  survivesTypeChange: ({ spec }, gently) => gently || spec.type !== 'FOREIGN KEY',
  // An inherited check always has its parent's name.
  signature: ({ spec, follows }) => (follows && spec.type === 'CHECK' ? undefined : without(spec, 'name')),
  // Before PostgreSQL 18 a NOT NULL has no name, and the migration must run there too.
  rename: ({ spec }, after) =>
    rename(
      'constraint',
      compact({ ...partReference(spec), to: after.spec.name, if_exists: spec.type === 'NOT NULL' }),
    ),
  drop: ({ spec }) => drop('constraint', partReference(spec)),
  alter(before, after) {
    if (!before.spec.not_valid || !equal(without(before.spec, 'not_valid'), after.spec)) return undefined;
    return alter('constraint', { ...partReference(after.spec), validate: true });
  },
  describe: ({ spec }) =>
    words(
      spec.type.toLowerCase(),
      `(${spec.check ? joinLines(spec.check) : toList(spec.column).join(', ')})`.replace(/^\(\)$/, ''),
      spec.references && `references ${spec.references.table}`,
    ),
  probe({ spec }, names) {
    const { check, where, exclude = [] } = spec;
    const rest = { ...without(spec, 'check', 'where'), exclude: exclude.map(withoutExpression) };
    const expressions = [check && joinLines(check), where && joinLines(where), ...exclude.map(expressionOf)];
    return probeExpressions(rest, expressions, names.table(spec));
  },
};
