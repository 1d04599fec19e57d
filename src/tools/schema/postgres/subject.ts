import * as v from 'valibot';
import { compact, pathOf, type SchemaObject } from '../model/objects.ts';
import { name, text } from '../model/specs.ts';
import { quoteName } from '../sql/compose.ts';
import { addressOf, type Catalog } from './kind.ts';
import { type Names, schema } from './names.ts';
import { type RoutineFacts, signatureSql } from './routine-sql.ts';

const ON_TABLE = ['trigger', 'rule', 'policy', 'constraint'];

/** What a comment or a grant is about. */
export const subjectEntries = {
  on: v.picklist<string[]>([
    ...[
      'schema',
      'extension',
      'collation',
      'type',
      'domain',
      'sequence',
      'table',
      'column',
      'index',
      'statistics',
    ],
    ...['view', 'materialized view', 'function', 'procedure', 'aggregate', ...ON_TABLE],
  ]),
  schema,
  /** The table, view or type of a column; the table of a constraint, trigger, rule or policy. */
  table: v.optional(name),
  /** The domain of a constraint. */
  domain: v.optional(name),
  name,
  /** A routine's input types. */
  arguments: text,
};
export type Subject = v.InferOutput<v.StrictObjectSchema<typeof subjectEntries, undefined>>;

/** The subject as COMMENT names it, after its type. */
export function subjectSql(subject: Subject, names: Names): string {
  const { on, schema, table, domain, name } = subject;
  if (on === 'schema' || on === 'extension') return quoteName(name);
  if (domain !== undefined) return `${quoteName(name)} ON DOMAIN ${names.of({ schema, name: domain })}`;
  if (on === 'column' || ON_TABLE.includes(on)) {
    if (table === undefined) throw new Error(`A ${on} needs its "table".`);
    const home = names.table({ schema, table });
    return on === 'column' ? `${home}.${quoteName(name)}` : `${quoteName(name)} ON ${home}`;
  }
  return (
    names.of(subject) +
    (typeof subject.arguments === 'string' ? signatureSql(on.toUpperCase(), subject.arguments) : '')
  );
}

export function subjectName({ on, schema, table, domain, name, arguments: types }: Subject): string {
  return `${on} ${pathOf(schema ?? undefined, table ?? domain, name)}${typeof types === 'string' ? `(${types})` : ''}`;
}

export interface SubjectRow {
  catalog: string;
  oid: string;
  number: number;
  /** For things in pg_class, not all of which are objects of their own: a key's index, say. */
  relation: { kind: string; schema: string; name: string; column: string | null } | null;
}

/** The `relation` of a `SubjectRow`, for a row `x` that has the other three columns. */
export const SUBJECT_RELATION = `
  CASE WHEN x.catalog = 'pg_class' THEN (
    SELECT json_build_object('kind', c.relkind, 'schema', n.nspname, 'name', c.relname, 'column', a.attname)
    FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
    LEFT JOIN pg_attribute a ON (a.attrelid, a.attnum) = (c.oid, x.number) WHERE c.oid = x.oid
  ) END AS relation`;

const RELATIONS: Record<string, Subject['on']> = {
  v: 'view',
  m: 'materialized view',
  S: 'sequence',
  i: 'index',
  I: 'index',
};

/** Undefined for a thing that hz does not manage, such as a member of an extension. */
export function readSubject(
  row: SubjectRow,
  catalog: Catalog,
): { subject: Subject; owner: SchemaObject } | undefined {
  const address = addressOf(row.catalog, row.oid, row.number);
  const owner = row.relation ? catalog.containing(address) : catalog.at(address);
  if (!owner || (row.relation && owner.kind === 'extension')) return undefined;

  if (row.relation) {
    const { schema, name } = catalog.named(row.relation.schema, row.relation.name);
    const { column, kind } = row.relation;
    const subject = column
      ? { on: 'column', schema, table: name, name: column }
      : { on: RELATIONS[kind] ?? 'table', schema, name };
    return { subject: compact(subject), owner };
  }
  const { schema, table, domain, name } = owner.spec as Subject;
  const on = catalog.sqlNameOf(owner).toLowerCase();
  const types = (owner.facts as Partial<RoutineFacts> | undefined)?.arguments;
  return {
    subject: compact({ on, schema: on !== 'extension' && schema, table, domain, name, arguments: types }),
    owner,
  };
}
