import type { Expression, ExpressionBuilder, Insertable, Selectable, SqlBool, Updateable } from 'kysely';

// `Table` is always one of the interfaces that `hz types` writes.

export type ColumnOf<Table> = keyof Table & string;

export interface ModelOptions<Table> {
  /** The column or columns that name a row. Default: the primary key. */
  key?: ColumnOf<Table> | readonly ColumnOf<Table>[];
  /** Gets the time of the insert. */
  createdField?: ColumnOf<Table>;
  /** Gets the time of the insert, and of each change. */
  modifiedField?: ColumnOf<Table>;
  /** A time or a flag that `delete` sets instead of removing the row. Marked rows are not found. */
  deletedField?: ColumnOf<Table>;
  /** Left out of JSON. */
  hidden?: readonly ColumnOf<Table>[];
  /** An entry of `dbi` other than the default. */
  db?: string;
  /** Another name for `key`. */
  aiField?: ColumnOf<Table>;
  ai_field?: ColumnOf<Table>;
  created_field?: ColumnOf<Table>;
  modified_field?: ColumnOf<Table>;
  deleted_field?: ColumnOf<Table>;
}

type Get<From, Name> = From[Name & keyof From];
type OrBigint<Value> = Value | (number extends Value ? bigint : never);

/** What a column can be given: what it is read as, or what else its driver takes. */
type Value<Table, Name> = OrBigint<
  Get<Selectable<Table>, Name> | Exclude<Get<Updateable<Table>, Name>, undefined>
>;

export type Changes<Table> = { [Name in keyof Updateable<Table>]?: Value<Table, Name> | undefined };

type Stamped<Options> = Get<Options, 'createdField' | 'created_field' | 'modifiedField' | 'modified_field'>;
type NeededColumn<Table> = {
  [Name in keyof Insertable<Table>]-?: object extends Pick<Insertable<Table>, Name> ? never : Name;
}[keyof Insertable<Table>];

type NewValues<Table, Options> = Changes<Table> & {
  [Name in Exclude<NeededColumn<Table>, Stamped<Options>>]: Value<Table, Name>;
};

/** Columns that must be equal; SQL with a `?` for each value after it; or a condition built with Kysely. */
export type Filter<Table> =
  | { [Name in keyof Table]?: Value<Table, Name> }
  | readonly [sql: string, ...values: unknown[]]
  | ((builder: ExpressionBuilder<{ row: Table }, 'row'>) => Expression<SqlBool>);

export interface FindOptions<Table> {
  /** The key settles ties. */
  orderBy?: ColumnOf<Table> | { [Name in keyof Table]?: 'asc' | 'desc' } | undefined;
  limit?: number | undefined;
  offset?: number | undefined;
  /** Also finds rows that are marked as deleted. */
  withDeleted?: boolean | undefined;
}

type KeyValues<Table, Key> = [Key] extends [never]
  ? 'id' extends keyof Table
    ? [id: NonNullable<Value<Table, 'id'>>]
    : unknown[]
  : Key extends readonly unknown[]
    ? { -readonly [Place in keyof Key]: NonNullable<Value<Table, Key[Place]>> }
    : [key: NonNullable<Value<Table, Key>>];

type KeyOf<Table, Options> = Extract<
  KeyValues<Table, Get<Options, 'key' | 'aiField' | 'ai_field'>>,
  unknown[]
>;

export interface ModelMethods<Table, Options> {
  /** Makes this the record of the first row that matches, or an empty one: see `loaded`. */
  load(filter: Filter<Table>, options?: Omit<FindOptions<Table>, 'limit'>): Promise<this>;
  /** Like `load`, by the key. */
  retrieve(...key: KeyOf<Table, Options>): Promise<this>;
  /** Whether it has a row. */
  loaded(): boolean;
  /** What `save` would write. */
  changes(): Partial<Selectable<Table>>;
  /** Assigns `values`, and inserts the row or updates the columns that changed. Throws `RowGoneError` if it is gone. */
  save(values?: Changes<Table>): Promise<this>;
  /** Deletes the row. With a `deletedField` it only marks it, unless `force`. */
  delete(options?: { force?: boolean }): Promise<void>;
  /** Another name for `delete`. */
  erase(options?: { force?: boolean }): Promise<void>;
  /** Takes the mark of deletion off. */
  restore(): Promise<void>;
  toJSON(): Omit<Selectable<Table>, Get<Get<Options, 'hidden'>, number> & string>;
}

type Columns<Table> = Pick<Selectable<Table>, keyof Updateable<Table> & keyof Selectable<Table>> &
  Readonly<Omit<Selectable<Table>, keyof Updateable<Table>>>;

/** A column hides the method of its name. `Omit` is kept for that case, as its members cannot be overridden. */
type Methods<Table, Options> = string extends keyof Table
  ? ModelMethods<Table, Options>
  : [keyof Table & keyof ModelMethods<Table, Options>] extends [never]
    ? ModelMethods<Table, Options>
    : Omit<ModelMethods<Table, Options>, keyof Table>;

export interface ModelClass<Table, Options> {
  new (values?: Changes<Table>): Columns<Table> & Methods<Table, Options>;
  /** The first record that matches. */
  load<Self>(
    this: new () => Self,
    filter: Filter<Table>,
    options?: Omit<FindOptions<Table>, 'limit'>,
  ): Promise<Self | undefined>;
  /** The record with this key. */
  retrieve<Self>(this: new () => Self, ...key: KeyOf<Table, Options>): Promise<Self | undefined>;
  /** All records that match. */
  find<Self>(this: new () => Self, filter?: Filter<Table>, options?: FindOptions<Table>): Promise<Self[]>;
  count(filter?: Filter<Table>, options?: Pick<FindOptions<Table>, 'withDeleted'>): Promise<number>;
  /** Inserts a row, and gives its record. */
  create<Self>(this: new () => Self, values: NewValues<Table, Options>): Promise<Self>;
}
