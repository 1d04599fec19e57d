import type { Column, Relation } from '../catalog/relation.ts';
import type { Value } from './values.ts';

/** A value as the database is sent it. */
export type Encoded = string | number | bigint | Buffer | null;

/** All that differs between the databases in a sync. */
export interface Engine {
  /** Runs `work` in one transaction with foreign keys enforced. A dry run's is checked and rolled back. */
  transaction(work: () => Promise<void>): Promise<void>;
  /** Keeps other writers out of a table until the transaction ends. */
  claim(table: Relation): Promise<void>;
  /** Called before users' own SQL, which may do anything. */
  beforeExec(): Promise<void>;
  /** Called before rows are inserted. `staged` gives the SQL of a column's incoming values, if there are any. */
  beforeInsert(table: Relation, staged: (column: Column) => string | undefined): Promise<void>;
  /** Moves the sequences of these columns past their values. */
  advanceSequences(table: Relation, columns: Column[]): Promise<void>;

  /** Throws a `DataError` for a value that would not arrive as it is. */
  encoder(column: Column): (value: Value) => Encoded;
  /** The SQL for one value, which is added to `parameters`. */
  parameter(column: Column, value: Value, parameters: Encoded[]): string;
  /** Adds rows to a temporary table whose columns are c0, c1 and so on. */
  load(table: string, rows: Encoded[][]): Promise<void>;
  /** Makes joins on these columns of a temporary table fast. */
  tune(table: string, keys: string[][]): Promise<void>;
  /** The rows of a query whose columns are a number and `readable(column)`. */
  read(sql: string, column: Column): Promise<[number, Value][]>;
  readable(column: Column, sql: string): string;

  /** An expression that equals that of another value if the two name the same row. */
  comparable(column: Column, sql: string): string;
  /** Like `=` on two `comparable`s, and true for two nulls. */
  sameOrNull(column: Column, a: string, b: string): string;
  /** True if the two are not stored alike, whatever the collation. */
  differs(a: string, b: string): string;
  defaultOf(column: Column): string;
  /** What lets an insert give a value to a column that the database always numbers. */
  readonly overriding: string;
}
