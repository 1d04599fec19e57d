import * as v from 'valibot';
import { type Action, drop, eachNamed, rename, type Verb, verb } from '../model/actions.ts';
import type { Kind } from '../model/kind.ts';
import { compact, type Key, keyOf, type SchemaObject } from '../model/objects.ts';
import { name } from '../model/specs.ts';
import { present, quoteName } from '../sql/compose.ts';
import {
  dollarQuoted,
  literal,
  type Named,
  type Names,
  namedEntries,
  type OnTable,
  schema,
} from './names.ts';

/** The first oid that initdb does not use. */
export const USER_OID = 16_384;

/** A row of a system catalog, or a column of a relation: the form in which pg_depend names things. */
export type Address = string;

export function addressOf(catalog: string, oid: string, column = 0): Address {
  return column === 0 ? `${catalog}/${oid}` : `${catalog}/${oid}/${column}`;
}

/** What a kind can look up while it reads: the objects of the kinds before it. */
export interface Catalog {
  /** As in `server_version_num`. */
  version: number;
  /** The role that hz connects to the live database as. */
  user: string;
  /** The `schema` and `name` of a spec. The default schema is left out where the name allows. */
  named(schema: string, name: string): { schema?: string; name: string };
  key(kind: string, schema: string, ...path: string[]): Key;
  at(address: Address): SchemaObject | undefined;
  byKey(key: Key): SchemaObject | undefined;
  /** The object at the address, or the one that the thing there is an internal part of. */
  containing(address: Address): SchemaObject | undefined;
  relation(oid: string): Relation | undefined;
  sqlNameOf(object: SchemaObject): string;
}

/** A table, view or materialized view, as seen by its parts. */
export interface Relation {
  object: SchemaObject;
  schema: string;
  name: string;
  /** The `schema` and `table` of a part's spec. */
  on: { schema?: string; table: string };
}

/** An object as its kind reads it. pg_depend supplies most of its dependencies later. */
export interface Found<Spec, Facts> extends Omit<SchemaObject<Spec, Facts>, 'kind' | 'dependsOn'> {
  address?: Address;
  dependsOn?: Key[];
  /** Dependencies on these kinds really belong to a part of it, or to nothing. */
  handsOver?: { kinds: string[]; to: Key };
}

/** Makes the server print some expressions again, inside a savepoint. */
export interface Probe {
  /** The spec without those expressions. */
  rest: unknown;
  setUp: string;
  /** Gives one value. */
  read: string;
}

export interface PostgresKind<Spec = object, Facts = unknown, Row = never> extends Kind<Spec, Facts, Names> {
  query: string | ((version: number) => string);
  read(row: Row, catalog: Catalog): Found<Spec, Facts> | Found<Spec, Facts>[] | undefined;
  /** Orders late objects. Those that tie stay as they were read. Default: the key. */
  sortKey?(object: SchemaObject<Spec, Facts>): string;
  /** What COMMENT and GRANT call it. */
  sqlName?: string;
  probe?(object: SchemaObject<Spec, Facts>, names: Names): Probe | undefined;
  /** Columns may use it, so a change that `alter` cannot make is made by moving it aside for a new one. */
  retire?(object: SchemaObject<Spec, Facts>, temporaryName: string): Action[];
}

export function probeQuery(rest: unknown, query: string): Probe {
  return {
    rest,
    setUp: `CREATE TEMPORARY VIEW hz_probe AS ${query}`,
    read: "SELECT pg_get_viewdef('pg_temp.hz_probe'::regclass)",
  };
}

/** Undefined if there are no expressions. Which of them are absent is a part of `rest`. */
export function probeExpressions(
  rest: unknown,
  expressions: (string | undefined)[],
  from = '',
): Probe | undefined {
  const list = expressions.flatMap((sql, index) => (sql === undefined ? [] : `(${sql}) AS probe_${index}`));
  return list.length > 0
    ? probeQuery(rest, `SELECT ${list.join(', ')} ${from && `FROM ${from}`}`)
    : undefined;
}

/** Tables, indexes, sequences, views and composite types compete for one name; so do types and row types. */
export const relationName = (schema: string, name: string) => keyOf('relation name', schema, name);
export const typeName = (schema: string, name: string) => keyOf('type name', schema, name);

export function referenceTo({ schema, name }: Named): { schema?: string; name: string } {
  return schema ? { schema, name } : { name };
}

/** The `drop` and `rename` of a kind whose objects have a name in a schema. */
export function namedVerbs(sqlName: string): { drop: Verb<Names>; rename: Verb<Names> } {
  return {
    drop: eachNamed({ schema }, (named, names: Names) => `DROP ${sqlName} ${names.of(named)}`),
    rename: verb(v.strictObject(renameEntries), (spec, names: Names) => renameSql(sqlName, spec, names)),
  };
}

export const renameEntries = { ...namedEntries, to: v.optional(name), to_schema: v.optional(name) };

export function renameSql(
  sqlName: string,
  spec: Named & { to?: string | undefined; to_schema?: string | undefined },
  names: Names,
) {
  const { schema, name } = names.split(spec);
  const renamed = names.of({ schema, name: spec.to ?? name });
  const statements = present(
    spec.to && `ALTER ${sqlName} ${names.of(spec)} RENAME TO ${quoteName(spec.to)}`,
    spec.to_schema && `ALTER ${sqlName} ${renamed} SET SCHEMA ${quoteName(spec.to_schema)}`,
  );
  if (statements.length === 0) throw new Error('A rename needs "to" or "to_schema".');
  return statements;
}

/** The planning that kinds with a name in a schema have in common. */
export function namedPlanning(type: string) {
  return {
    drop: ({ spec }: SchemaObject<Named>) => drop(type, referenceTo(spec)),
    rename: (before: SchemaObject<Named>, after: SchemaObject<Named>) =>
      rename(
        type,
        compact({
          ...referenceTo(before.spec),
          to: before.spec.name !== after.spec.name && after.spec.name,
          to_schema: before.schema !== after.schema && after.schema,
        }),
      ),
  };
}

export function retireByRename(type: string) {
  return ({ spec }: SchemaObject<Named>, to: string) => [rename(type, { ...referenceTo(spec), to })];
}

export function partReference({ schema, table, name }: OnTable & { name: string }) {
  return compact({ schema, table, name });
}

/** The `drop` of a kind whose objects have a name on a table. A bare name is looked up when it runs. */
export function dropPartVerb(
  sql: (name: string, table: string) => string,
  lookUp: { catalog: string; name: string; table: string },
): Verb<Names> {
  return eachNamed({ schema, table: v.optional(name) }, ({ schema, table, name }, names: Names) => {
    if (table !== undefined) return sql(quoteName(name), names.table({ schema, table }));
    const home = literal(quoteName(schema ?? names.defaultSchema));
    const tables = `SELECT c.oid::regclass FROM ${lookUp.catalog} p JOIN pg_class c ON c.oid = p.${lookUp.table}
    WHERE p.${lookUp.name} = ${literal(name)} AND c.relnamespace = ${home}::regnamespace`;
    const body = `
DECLARE tables regclass[] := ARRAY(${tables});
BEGIN
  IF cardinality(tables) <> 1 THEN
    RAISE '% tables have a %: say which with "table"', cardinality(tables), ${literal(name)};
  END IF;
  EXECUTE format(${literal(sql('%1$I', '%2$s'))}, ${literal(name)}, tables[1]);
END`;
    return `DO ${dollarQuoted(body)}`;
  });
}
