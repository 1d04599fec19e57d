/** How values of a type are written and compared, whatever the database calls it. */
export type Family = 'number' | 'float' | 'boolean' | 'time' | 'json' | 'bytes' | 'array' | 'other';

export interface ValueType {
  /** As the column declares it. */
  declared: string;
  /** The type that holds the values: PostgreSQL's below any domains, or SQLite's affinity. */
  stored: string;
  family: Family;
  /** PostgreSQL's own name of a built-in type, such as `int4`, or `_int4` for its array. */
  builtIn?: string | null;
  /** The attributes of a composite type, or of an array's. */
  attributes?: string[] | null;
  /** The labels of an enum, or of an array's enum. An SQLite CHECK list has no name. */
  choices?: { name: string | null; labels: string[]; comment: string | null } | null;
}

export interface Sequence {
  /** Quoted and qualified. */
  sql: string;
  increment: string;
  min: string;
  max: string;
  isOwned: boolean;
}

export interface Column {
  name: string;
  type: ValueType;
  /** In SQL. */
  collation: string | null;
  notNull: boolean;
  /** An SQL expression. */
  default: string | null;
  /** The database numbers the rows; `always` refuses other values unless it is overridden. */
  numbered: 'always' | 'default' | null;
  sequence: Sequence | null;
  /** False for a generated column, and for one of a view that cannot be written. */
  writable: boolean;
  comment: string | null;
}

export interface ForeignKey {
  columns: string[];
  /** The `id` of the relation that it refers to. */
  target: string;
  /** In the order of `columns`. */
  targetColumns: string[];
}

/** A table or a view, as someone who reads and writes its rows sees it. */
export interface Relation {
  /** Its name, after its schema and a dot unless that is the default one. */
  id: string;
  /** Quoted and qualified. */
  sql: string;
  isView: boolean;
  /** False for partitions, hz's and extensions' own tables, and schemas that hz does not manage. */
  isListed: boolean;
  hasTriggers: boolean;
  comment: string | null;
  columns: Column[];
  primaryKey: string[];
  uniqueKeys: string[][];
  /** With those that only its partitions declare. */
  foreignKeys: ForeignKey[];
  /** The conditions of its CHECK constraints, in SQL. */
  checks: string[];
}
