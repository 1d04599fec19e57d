import * as v from 'valibot';
import { columnEntries, expression, flag, keyword, lines, name, names, text } from '../model/specs.ts';
import { renameEntries } from './kind.ts';
import { namedEntries, options, reference, schema } from './names.ts';
import { sequenceEntries } from './sequence-options.ts';

const generation = keyword('ALWAYS', 'BY DEFAULT');

const identity = v.union([
  generation,
  v.strictObject({ generated: generation, sequence: v.optional(name), ...sequenceEntries }),
]);
export type Identity = v.InferOutput<typeof identity>;

const tuning = {
  storage: v.nullish(keyword('PLAIN', 'EXTERNAL', 'EXTENDED', 'MAIN')),
  compression: v.nullish(v.picklist(['pglz', 'lz4'])),
  statistics: v.nullish(v.number()),
  options,
};

const column = v.strictObject({
  ...columnEntries,
  /** Kept from PostgreSQL 18, and ignored before. */
  not_null_name: v.optional(name),
  identity: v.optional(identity),
  ...tuning,
});
export type Column = v.InferOutput<typeof column>;

/** Only the given fields change. Null takes a setting away. */
const columnChange = v.strictObject({
  ...columnEntries,
  type: v.optional(v.string()),
  using: v.optional(lines),
  /** A condition on the old rows that stops the migration. */
  refuse_if: v.optional(lines),
  generated: v.optional(v.null()),
  /** Adds an identity, or with null drops it. */
  identity: v.nullish(identity),
  identity_generated: v.optional(generation),
  ...tuning,
  reset: v.optional(names),
});
export type ColumnChange = v.InferOutput<typeof columnChange>;

const partitionOf = v.strictObject({ schema, table: name, bound: v.string() });

export const createTableSchema = v.strictObject({
  ...namedEntries,
  columns: v.optional(v.array(column)),
  /** Starts with the columns of this table. */
  like: v.optional(reference),
  unlogged: flag,
  inherits: v.optional(v.array(reference)),
  partition_of: v.optional(partitionOf),
  partition_by: text,
  using: text,
  options,
  tablespace: text,
});
export type CreateTable = v.InferOutput<typeof createTableSchema>;

export const alterTableSchema = v.strictObject({
  ...namedEntries,
  drop: v.optional(names),
  /** With `drop`: child tables keep the columns. */
  only: flag,
  add: v.optional(v.array(column)),
  alter: v.optional(v.array(columnChange)),
  unlogged: flag,
  using: text,
  options,
  reset: v.optional(names),
  tablespace: text,
  inherit: v.optional(reference),
  no_inherit: v.optional(reference),
  attach_to: v.optional(partitionOf),
  detach_from: v.optional(reference),
  replica_identity: v.nullish(
    v.union([keyword('DEFAULT', 'FULL', 'NOTHING'), v.strictObject({ index: name })]),
  ),
  cluster: v.nullish(name),
  row_security: flag,
  force_row_security: flag,
});
export type AlterTable = v.InferOutput<typeof alterTableSchema>;

export const renameTableSchema = v.strictObject({ ...renameEntries, column: v.optional(name) });

/** Copies or moves rows from another table. */
export const fillTableSchema = v.strictObject({
  ...namedEntries,
  from: reference,
  columns: v.array(v.union([name, v.strictObject({ name, value: expression })])),
  where: v.optional(lines),
  move: flag,
  refuse_if: v.optional(lines),
});
export type FillTable = v.InferOutput<typeof fillTableSchema>;
