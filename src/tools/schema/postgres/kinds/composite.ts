import * as v from 'valibot';
import { alter, rename, verb } from '../../model/actions.ts';
import { equal } from '../../model/compare.ts';
import { compact, nonEmpty } from '../../model/objects.ts';
import { name, names as nameList, text } from '../../model/specs.ts';
import { block, quoteName, words } from '../../sql/compose.ts';
import {
  collateSql,
  collationName,
  shortType,
  TYPE_COLUMNS,
  type TypeFacts,
  type TypeRow,
  typeFacts,
} from '../column-type.ts';
import {
  addressOf,
  namedPlanning,
  namedVerbs,
  type PostgresKind,
  referenceTo,
  relationName,
  renameEntries,
  renameSql,
  retireByRename,
  typeName,
  USER_OID,
} from '../kind.ts';
import { type Names, namedEntries } from '../names.ts';

const attribute = v.strictObject({ name, type: v.string(), collation: text });
const specSchema = v.strictObject({ ...namedEntries, attributes: v.array(attribute) });
const alterSchema = v.strictObject({
  ...namedEntries,
  add: v.optional(v.array(attribute)),
  drop: v.optional(nameList),
});

function attributeSql({ name, type, collation }: v.InferOutput<typeof attribute>): string {
  return words(quoteName(name), type, collateSql(collation));
}

interface Row {
  oid: string;
  schema: string;
  name: string;
  type: string;
  attributes: (TypeRow & { name: string })[] | null;
}

export const compositeKind: PostgresKind<
  v.InferOutput<typeof specSchema>,
  { type: string; attributes: TypeFacts[] },
  Row
> = {
  name: 'composite',
  sqlName: 'TYPE',
  rank: 13,
  verbs: {
    ...namedVerbs('TYPE'),
    create: verb(specSchema, (spec, names: Names) => {
      return `CREATE TYPE ${names.of(spec)} AS ${block(spec.attributes.map(attributeSql))}`;
    }),
    alter: verb(alterSchema, (spec, names: Names) => [
      ...(spec.drop ?? []).map((item) => `ALTER TYPE ${names.of(spec)} DROP ATTRIBUTE ${quoteName(item)}`),
      ...(spec.add ?? []).map((item) => `ALTER TYPE ${names.of(spec)} ADD ATTRIBUTE ${attributeSql(item)}`),
    ]),
    rename: verb(v.strictObject({ ...renameEntries, attribute: v.optional(name) }), (spec, names: Names) =>
      spec.attribute && spec.to
        ? `ALTER TYPE ${names.of(spec)} RENAME ATTRIBUTE ${quoteName(spec.attribute)} TO ${quoteName(spec.to)}`
        : renameSql('TYPE', spec, names),
    ),
  },

  query: `
    SELECT c.reltype AS oid, n.nspname AS schema, c.relname AS name, format_type(c.reltype, NULL) AS type,
      (SELECT json_agg(q) FROM (
        SELECT a.attname AS name, ${TYPE_COLUMNS}
        FROM pg_attribute a JOIN pg_type t ON t.oid = a.atttypid
        WHERE a.attrelid = c.oid AND NOT a.attisdropped ORDER BY a.attnum
      ) q) AS attributes
    FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
    WHERE c.relkind = 'c' AND c.oid >= ${USER_OID} AND n.nspname !~ '^pg_' ORDER BY n.nspname, c.relname`,
  read(row, catalog) {
    const rows = row.attributes ?? [];
    const attributes = rows.map(({ name, type, collation }) =>
      compact({ name, type: shortType(type), collation: collationName(collation) }),
    );
    return {
      key: catalog.key('composite', row.schema, row.name),
      address: addressOf('pg_type', row.oid),
      schema: row.schema,
      claims: [typeName(row.schema, row.name), relationName(row.schema, row.name)],
      spec: { ...catalog.named(row.schema, row.name), attributes },
      facts: { type: row.type, attributes: rows.map(typeFacts) },
    };
  },

  ...namedPlanning('composite'),
  isPermanent: () => true,
  losesData: (before, after) =>
    before.spec.attributes.some(({ name }) => after.spec.attributes.every((other) => other.name !== name)),
  signature: ({ spec }) => spec.attributes,
  retire: retireByRename('composite'),
  members: ({ spec }) => spec.attributes,
  renameMember: ({ spec }, attribute, to) => rename('composite', { ...referenceTo(spec), attribute, to }),

  // While a column uses the type, attributes can only be dropped, and added at the end.
  alter(before, after) {
    const wanted = after.spec.attributes;
    const stays = ({ name }: { name: string }) => wanted.some((other) => other.name === name);
    const kept = before.spec.attributes.filter(stays);
    if (!equal(kept, wanted.slice(0, kept.length))) return undefined;
    const drop = nonEmpty(before.spec.attributes.filter((item) => !stays(item)).map((item) => item.name));
    const action = alter(
      'composite',
      compact({ ...referenceTo(after.spec), drop, add: nonEmpty(wanted.slice(kept.length)) }),
    );
    return [{ actions: [action], retypes: drop && 'gently' }];
  },
};
