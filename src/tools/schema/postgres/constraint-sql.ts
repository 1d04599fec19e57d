import * as v from 'valibot';
import { toList } from '../../../core/values.ts';
import {
  constraintEntries,
  flag,
  isCompleteConstraint,
  joinLines,
  keyword,
  lines,
  name,
  names as nameList,
  oneOrMoreNames,
  text,
} from '../model/specs.ts';
import { quoteName, quoteNames, words } from '../sql/compose.ts';
import { element, elementSql } from './index-elements.ts';
import { type Names, options, optionsSql, schema } from './names.ts';

const fields = v.strictObject({
  schema,
  table: name,
  ...constraintEntries,
  type: keyword('PRIMARY KEY', 'FOREIGN KEY', 'UNIQUE', 'CHECK', 'EXCLUDE', 'NOT NULL'),
  references: v.nullish(v.strictObject({ schema, table: name, column: v.optional(oneOrMoreNames) })),
  /** The columns that ON DELETE SET NULL or SET DEFAULT is limited to. */
  delete_columns: v.optional(nameList),
  match: v.nullish(keyword('FULL', 'SIMPLE')),
  /** The last column is a period: WITHOUT OVERLAPS, or PERIOD in a foreign key. */
  temporal: flag,
  include: v.optional(nameList),
  nulls_not_distinct: flag,
  /** An existing unique index that becomes the constraint's. */
  using_index: v.optional(name),
  exclude: v.optional(v.array(element)),
  using: text,
  where: v.optional(lines),
  options,
  tablespace: text,
  no_inherit: flag,
  not_enforced: flag,
  not_valid: flag,
});
export type ConstraintSpec = v.InferOutput<typeof fields>;
export const constraintSchema = v.pipe(fields, isCompleteConstraint<ConstraintSpec>());

function foreignKeySql(spec: ConstraintSpec, names: Names): string {
  const list = (columns: string | string[] | undefined) => {
    const quoted = toList(columns).map(quoteName);
    if (spec.temporal && quoted.length > 0) quoted.push(`PERIOD ${quoted.pop()}`);
    return quoted.length > 0 && `(${quoted.join(', ')})`;
  };
  return words(
    'FOREIGN KEY',
    list(spec.column),
    spec.references && `REFERENCES ${names.table(spec.references)}`,
    list(spec.references?.column),
    spec.match && `MATCH ${spec.match}`,
    spec.update_rule && `ON UPDATE ${spec.update_rule}`,
    spec.delete_rule && `ON DELETE ${spec.delete_rule}`,
    spec.delete_columns?.length && `(${quoteNames(spec.delete_columns)})`,
  );
}

function indexedSql(spec: ConstraintSpec): string {
  if (spec.using_index) return `${spec.type} USING INDEX ${quoteName(spec.using_index)}`;
  const key = spec.exclude?.map(elementSql).join(', ') ?? quoteNames(toList(spec.column));
  return words(
    spec.type,
    spec.using && `USING ${quoteName(spec.using)}`,
    spec.nulls_not_distinct && 'NULLS NOT DISTINCT',
    `(${words(key, spec.temporal && 'WITHOUT OVERLAPS')})`,
    spec.include?.length && `INCLUDE (${quoteNames(spec.include)})`,
    spec.options?.length && `WITH ${optionsSql(spec.options)}`,
    spec.tablespace && `USING INDEX TABLESPACE ${quoteName(spec.tablespace)}`,
    spec.where && `WHERE (${joinLines(spec.where)})`,
  );
}

function bodySql(spec: ConstraintSpec, names: Names): string {
  // Hazaar puts a check's expression where other constraints have their column.
  if (spec.type === 'CHECK') return `CHECK (${joinLines(spec.check ?? spec.column ?? '')})`;
  if (spec.type === 'NOT NULL') return `NOT NULL ${quoteNames(toList(spec.column))}`;
  return spec.type === 'FOREIGN KEY' ? foreignKeySql(spec, names) : indexedSql(spec);
}

export function addConstraintSql(spec: ConstraintSpec, names: Names): string {
  return words(
    `ALTER TABLE ${names.table(spec)} ADD`,
    spec.name && `CONSTRAINT ${quoteName(spec.name)}`,
    bodySql(spec, names),
    spec.no_inherit && 'NO INHERIT',
    spec.deferrable && 'DEFERRABLE',
    spec.initially_deferred && 'INITIALLY DEFERRED',
    spec.not_enforced && 'NOT ENFORCED',
    spec.not_valid && 'NOT VALID',
  );
}
