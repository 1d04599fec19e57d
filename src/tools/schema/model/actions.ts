import * as v from 'valibot';
import { toList } from '../../../core/values.ts';
import { type Lines, name } from './specs.ts';

export const VERBS = ['create', 'alter', 'drop', 'rename', 'fill'] as const;
export type VerbName = (typeof VERBS)[number];

export interface ObjectAction {
  action: VerbName;
  type: string;
  spec: unknown;
}

export interface SqlAction {
  action: 'sql';
  sql: Lines;
}

/** What hz writes into a migration file. */
export type Action = ObjectAction | SqlAction;

export interface Statement {
  sql: string;
  /** Makes the statement a test: if it returns a row, the migration fails with this message. */
  refusal?: string;
}

/** One thing that an action can do to a type of object: the shape of its spec, and its SQL. */
export interface Verb<Context> {
  schema: v.GenericSchema;
  /** `spec` has passed `schema`. */
  statements(spec: unknown, context: Context): Statement[];
}

type Sql = string | Statement | (string | Statement)[];

export function verb<Schema extends v.GenericSchema, Context>(
  schema: Schema,
  sql: (spec: v.InferOutput<Schema>, context: Context) => Sql,
): Verb<Context> {
  return {
    schema,
    statements: (spec, context) =>
      toList(sql(spec, context)).map((item) => (typeof item === 'string' ? { sql: item } : item)),
  };
}

type Reference<Entries extends v.ObjectEntries> = { name: string } & Partial<
  v.InferOutput<v.StrictObjectSchema<Entries, undefined>>
>;

/** A verb whose spec is a name, an object with a name and `entries`, or a list of either. */
export function eachNamed<Entries extends v.ObjectEntries, Context>(
  entries: Entries,
  sql: (reference: Reference<Entries>, context: Context) => Sql,
): Verb<Context> {
  const one = v.union([name, v.strictObject({ name, ...entries })]);
  return verb(v.union([one, v.array(one)]), (spec, context: Context) =>
    toList<unknown>(spec).flatMap((item) => {
      const reference = (typeof item === 'string' ? { name: item } : item) as Reference<Entries>;
      return toList(sql(reference, context));
    }),
  );
}

function builder(action: VerbName) {
  return (type: string, spec: unknown): ObjectAction => ({ action, type, spec });
}

export const create = builder('create');
export const alter = builder('alter');
export const rename = builder('rename');
export const fill = builder('fill');

/** A reference with nothing but a name is written as that name. */
export function drop(type: string, reference: { name: string }): ObjectAction {
  return { action: 'drop', type, spec: Object.keys(reference).length === 1 ? reference.name : reference };
}
