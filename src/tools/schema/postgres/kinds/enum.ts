import * as v from 'valibot';
import { alter, rename, verb } from '../../model/actions.ts';
import { equal } from '../../model/compare.ts';
import type { Plan } from '../../model/kind.ts';
import { compact, type SchemaObject } from '../../model/objects.ts';
import { text } from '../../model/specs.ts';
import { words } from '../../sql/compose.ts';
import {
  addressOf,
  namedPlanning,
  namedVerbs,
  type PostgresKind,
  referenceTo,
  renameEntries,
  renameSql,
  retireByRename,
  typeName,
} from '../kind.ts';
import { literal, type Names, namedEntries } from '../names.ts';

const specSchema = v.strictObject({ ...namedEntries, values: v.array(v.string()) });
type Spec = v.InferOutput<typeof specSchema>;

const additions = v.array(v.union([v.string(), v.strictObject({ value: v.string(), before: text })]));

interface Row {
  oid: string;
  schema: string;
  name: string;
  values: string[];
  renamed: string[];
}

export const enumKind: PostgresKind<Spec, { renamed: string[] }, Row> = {
  name: 'enum',
  sqlName: 'TYPE',
  rank: 10,
  verbs: {
    ...namedVerbs('TYPE'),
    create: verb(specSchema, (spec, names: Names) => {
      return `CREATE TYPE ${names.of(spec)} AS ENUM (${spec.values.map(literal).join(', ')})`;
    }),
    alter: verb(v.strictObject({ ...namedEntries, add: additions }), (spec, names: Names) =>
      spec.add.map((item) => {
        const { value, before } = typeof item === 'string' ? { value: item, before: undefined } : item;
        const place = typeof before === 'string' && `BEFORE ${literal(before)}`;
        return words(`ALTER TYPE ${names.of(spec)} ADD VALUE ${literal(value)}`, place);
      }),
    ),
    rename: verb(
      v.strictObject({ ...renameEntries, to: v.optional(v.string()), value: text }),
      (spec, names: Names) =>
        typeof spec.value === 'string' && spec.to !== undefined
          ? `ALTER TYPE ${names.of(spec)} RENAME VALUE ${literal(spec.value)} TO ${literal(spec.to)}`
          : renameSql('TYPE', spec, names),
    ),
  },

  // Nothing but RENAME VALUE takes a label away in place. So if one is gone and its successor's row was written
  // after the type was made, it was renamed; a type that was made anew has rows of its own age only.
  query: `
    SELECT t.oid, n.nspname AS schema, t.typname AS name,
      ARRAY(SELECT enumlabel FROM pg_enum WHERE enumtypid = t.oid ORDER BY enumsortorder) AS values,
      ARRAY(
        SELECT e.enumlabel FROM pg_enum e, pg_depend d
        WHERE e.enumtypid = t.oid AND d.classid = 'pg_type'::regclass AND d.objid = t.typarray AND d.deptype = 'i'
          AND NOT e.xmin = d.xmin
      ) AS renamed
    FROM pg_type t JOIN pg_namespace n ON n.oid = t.typnamespace
    WHERE t.typtype = 'e' AND n.nspname !~ '^pg_' ORDER BY n.nspname, t.typname`,
  read: (row, catalog) => ({
    key: catalog.key('enum', row.schema, row.name),
    address: addressOf('pg_type', row.oid),
    schema: row.schema,
    claims: [typeName(row.schema, row.name)],
    spec: { ...catalog.named(row.schema, row.name), values: row.values },
    facts: { renamed: row.renamed },
  }),

  ...namedPlanning('enum'),
  isPermanent: () => true,
  signature: ({ spec }) => spec.values,
  retire: retireByRename('enum'),
  members: ({ spec, facts }) =>
    spec.values.map((name) => ({ name, wasRenamed: facts.renamed.includes(name) })),
  renameMember: ({ spec }, value, to) => rename('enum', { ...referenceTo(spec), value, to }),
  describe: ({ spec }) => `(${spec.values.join(', ')})`,

  alter(before, after, plan) {
    const { values } = after.spec;
    const isOld = (value: string) => before.spec.values.includes(value);
    const added = values.filter((value) => !isOld(value));
    if (!equal(values.filter(isOld), before.spec.values) || usesAtOnce(after, added, plan)) return undefined;
    const add = added.map((value) => {
      const next = values.slice(values.indexOf(value)).find(isOld);
      return next === undefined ? value : compact({ value, before: next });
    });
    return alter('enum', { ...referenceTo(after.spec), add });
  },
};

/** A value that ADD VALUE made cannot be used until its transaction commits. */
function usesAtOnce(type: SchemaObject, values: string[], plan: Plan): boolean {
  const printed = values.map((value) => JSON.stringify(value.replaceAll("'", "''")).slice(1, -1));
  for (const object of plan.target.values()) {
    const isPartition = 'partition_of' in object.spec;
    const before = plan.current.get(object.key);
    if (!(isPartition || object.dependsOn.includes(type.key)) || equal(before?.spec, object.spec)) continue;
    const becomesThisType = object.kind === 'column' && before && !before.dependsOn.includes(type.key);
    const source = JSON.stringify(object.spec);
    if (becomesThisType || printed.some((value) => source.includes(`'${value}'`) || inArray(source, value)))
      return true;
  }
  return false;
}

function inArray(source: string, value: string): boolean {
  return (source.match(/'[{(][^']*(?:''[^']*)*'/g) ?? []).some((array) => array.includes(value));
}
