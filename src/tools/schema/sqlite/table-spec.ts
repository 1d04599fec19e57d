import * as v from 'valibot';
import {
  columnEntries,
  constraintEntries,
  flag,
  isCompleteConstraint,
  keyword,
  lines,
  name,
  names,
  oneOrMoreNames,
  text,
} from '../model/specs.ts';

const conflict = v.nullish(keyword('ROLLBACK', 'ABORT', 'FAIL', 'IGNORE', 'REPLACE'));
const details = { collation: text, order: v.optional(keyword('ASC', 'DESC')) };

/** A column of a key or an index. */
const keyColumn = v.union([name, v.strictObject({ name, ...details })]);
export const indexColumn = v.union([
  ...keyColumn.options,
  v.strictObject({ expression: v.string(), ...details }),
]);
export type IndexColumn = v.InferOutput<typeof indexColumn>;

const column = v.strictObject({
  ...columnEntries,
  type: v.optional(v.string()),
  /** `DESC` is for INTEGER PRIMARY KEY DESC, which unlike every other spelling is not the rowid. */
  primarykey: v.nullish(v.union([v.boolean(), v.literal('DESC')])),
  autoincrement: flag,
  /** What happens when NOT NULL is violated. */
  on_conflict: conflict,
});
export type Column = v.InferOutput<typeof column>;

/** Only the given fields change. Null takes a setting away. */
const columnChange = v.strictObject({
  ...column.entries,
  type: text,
  generated: v.nullish(lines),
  using: v.optional(lines),
  /** A condition on the old row that stops the migration. */
  refuse_if: v.optional(lines),
});

export const constraintFields = {
  ...constraintEntries,
  type: keyword('PRIMARY KEY', 'FOREIGN KEY', 'UNIQUE', 'CHECK'),
  column: v.optional(v.union([name, v.array(keyColumn)])),
  references: v.nullish(v.strictObject({ table: name, column: v.optional(oneOrMoreNames) })),
  autoincrement: flag,
  on_conflict: conflict,
};
const plainConstraint = v.strictObject(constraintFields);
export type Constraint = v.InferOutput<typeof plainConstraint>;
const constraints = v.optional(v.array(v.pipe(plainConstraint, isCompleteConstraint<Constraint>())));

export const tableSchema = v.strictObject({
  name,
  columns: v.array(column),
  constraints,
  strict: flag,
  without_rowid: flag,
});
export type TableSpec = v.InferOutput<typeof tableSchema>;

export const alterTableSchema = v.strictObject({
  name,
  drop: v.optional(names),
  add: v.optional(v.array(column)),
  alter: v.optional(v.array(columnChange)),
  /** All the columns, in their new order. */
  order: v.optional(names),
  drop_constraints: constraints,
  add_constraints: constraints,
  strict: flag,
  without_rowid: flag,
});
export type AlterTable = v.InferOutput<typeof alterTableSchema>;
