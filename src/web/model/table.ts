import { type Expression, expressionBuilder, type SqlBool, sql } from 'kysely';
import type { LiveColumn } from '../../core/database/columns.ts';
import type { SharedDatabase } from '../../core/database/shared.ts';
import { HzError, UsageError } from '../../core/errors.ts';
import { isRecord, toList } from '../../core/values.ts';
import { suggest } from '../../core/words.ts';
import { explain } from './errors.ts';
import { rawSql } from './raw-sql.ts';
import type { ModelSettings } from './settings.ts';
import type { FindOptions } from './types.ts';
import { encode, hasSqliteTimes, isBoolean, isInteger } from './values.ts';

export type Row = Record<string, unknown>;
type Tables = Record<string, Row>;
type Condition = Expression<SqlBool>;

const builder = expressionBuilder<Tables, string>();

/** A model's table in one database. It builds and runs the statements, on plain rows. */
export class Table {
  readonly database: SharedDatabase;
  readonly settings: ModelSettings;
  readonly columns: ReadonlyMap<string, LiveColumn>;
  readonly #primaryKey: string[];
  readonly #hasSpacedTimes: boolean;

  constructor(database: SharedDatabase, settings: ModelSettings, columns: ReadonlyMap<string, LiveColumn>) {
    this.database = database;
    this.settings = settings;
    this.columns = columns;
    this.#primaryKey = [...columns.values()]
      .filter(({ keyPlace }) => keyPlace !== null)
      .sort((a, b) => Number(a.keyPlace) - Number(b.keyPlace))
      .map(({ name }) => name);
    this.#hasSpacedTimes = [...columns.values()].some(hasSqliteTimes);
    const { key, created, modified, deleted, hidden } = settings;
    for (const name of [...key, ...hidden, created, modified, deleted])
      if (name !== undefined) this.column(name);
  }

  column(name: string): LiveColumn {
    const column = this.columns.get(name);
    if (column) return column;
    const problem = `${this.settings.table} has no column "${name}".`;
    throw new UsageError('unknown_column', `${problem} ${suggest(name, [...this.columns.keys()])}`);
  }

  /** Empty if rows cannot be told apart. */
  get key(): string[] {
    return this.settings.key.length > 0 ? this.settings.key : this.#primaryKey;
  }

  /** The filter for the row with these values of its key. */
  keyFilter(values: readonly unknown[]): Row {
    const { key, settings } = this;
    if (key.length === 0) {
      throw new UsageError('bad_model', `${settings.table} has no primary key. Give its model a key option.`);
    }
    if (values.length !== key.length || values.some((value) => value === undefined || value === null)) {
      throw new UsageError('bad_query', `A row of ${settings.table} is named by its ${key.join(' and ')}.`);
    }
    return Object.fromEntries(key.map((name, index) => [name, values[index]]));
  }

  /** What the field of soft deletion holds for a deleted row, or for a live one. */
  deletionMark(field: string, isDeleted: boolean): unknown {
    const column = this.column(field);
    if (isBoolean(column)) return isDeleted;
    if (!isInteger(column)) return isDeleted ? new Date() : null;
    if (!isDeleted) return column.required || column.fallback ? 0 : null;
    return /deleted$/i.test(field) ? 1 : new Date();
  }

  isDeleted(row: Row): boolean {
    const { deleted } = this.settings;
    return deleted !== undefined && ![null, false, 0, '0'].includes(row[deleted] as never);
  }

  async select(filter: unknown, options: FindOptions<Row> = {}): Promise<Row[]> {
    const { orderBy, limit, offset, withDeleted } = options;
    let query = this.#from(filter, withDeleted).selectAll();
    const order = isRecord(orderBy) ? Object.entries(orderBy) : toList(orderBy).map((name) => [name, 'asc']);
    // The key settles ties, so that pages neither repeat nor skip rows.
    for (const [name = '', direction] of [...order, ...this.key.map((part) => [part, 'asc'])]) {
      query = query.orderBy(sql.id(this.column(name).name), direction as 'asc');
    }
    for (const count of [limit, offset]) {
      if (count === undefined || (Number.isSafeInteger(count) && count >= 0)) continue;
      throw new UsageError('bad_query', `A limit or an offset must be a whole number, not ${count}.`);
    }
    // SQLite takes an offset only after a limit.
    if (limit !== undefined || offset !== undefined) query = query.limit(limit ?? Number.MAX_SAFE_INTEGER);
    if (offset !== undefined) query = query.offset(offset);
    return (await query.execute()).map((row) => this.#decode(row));
  }

  async count(filter: unknown, withDeleted?: boolean): Promise<number> {
    const query = this.#from(filter, withDeleted).select(builder.fn.countAll().as('count'));
    return Number((await query.executeTakeFirstOrThrow()).count);
  }

  async insert(values: Row): Promise<Row> {
    const { table } = this.settings;
    const into = this.database.kysely<Tables>().insertInto(table);
    const query =
      Object.keys(values).length > 0 ? into.values(this.#encodeAll(values)) : into.defaultValues();
    const row = await query.returningAll().executeTakeFirst().catch(explain);
    if (row) return this.#decode(row);
    throw new HzError('not_inserted', `A trigger or a conflict rule of ${table} dropped the new row.`);
  }

  /** Gives the row as it is now, or nothing if it is gone. With no changes it only looks. */
  async update(stored: Row, changes: Row): Promise<Row | undefined> {
    if (Object.keys(changes).length === 0) {
      return (await this.select(this.#filterFor(stored), { withDeleted: this.isDeleted(stored) }))[0];
    }
    const query = this.database
      .kysely<Tables>()
      .updateTable(this.settings.table)
      .set(this.#encodeAll(changes));
    const where = this.#where(this.#filterFor(stored), this.isDeleted(stored));
    return this.#changeOne(query.where(where).returningAll());
  }

  delete(stored: Row): Promise<Row | undefined> {
    const query = this.database.kysely<Tables>().deleteFrom(this.settings.table);
    return this.#changeOne(query.where(this.#where(this.#filterFor(stored), true)).returningAll());
  }

  /** A key that the model chose may turn out not to be unique, and then nothing is changed. */
  #changeOne(query: { execute(): Promise<Row[]> }): Promise<Row | undefined> {
    const change = async () => {
      const [row, another] = await query.execute();
      if (!another) return row && this.#decode(row);
      throw new UsageError(
        'bad_model',
        `Several rows of ${this.settings.table} have this ${this.key.join(' and ')}.`,
      );
    };
    const isUnique = this.#primaryKey.length > 0 && this.#primaryKey.every((name) => this.key.includes(name));
    return (isUnique ? change() : this.database.transaction(change)).catch(explain);
  }

  #filterFor(stored: Row): Row {
    return this.keyFilter(this.key.map((name) => stored[name]));
  }

  #from(filter: unknown, withDeleted: boolean | undefined) {
    return this.database
      .kysely<Tables>()
      .selectFrom(this.settings.table)
      .where(this.#where(filter, withDeleted));
  }

  #where(filter: unknown, withDeleted: boolean | undefined): Condition {
    const { deleted } = this.settings;
    const conditions = this.#conditionsOf(filter);
    if (deleted !== undefined && !withDeleted) {
      const column = this.column(deleted);
      const isNull = this.#equals(deleted, null);
      const isOff = isBoolean(column) || isInteger(column) ? [this.#equals(deleted, 0)] : [];
      conditions.push(builder.or([isNull, ...isOff]));
    }
    return builder.and(conditions);
  }

  #conditionsOf(filter: unknown): Condition[] {
    if (isRecord(filter)) return Object.entries(filter).map(([name, value]) => this.#equals(name, value));
    if (typeof filter === 'function') return [sql`(${filter(builder)})`];
    if (Array.isArray(filter) && typeof filter[0] === 'string') {
      // The line break ends a comment that the text may close with.
      return [sql`(${rawSql(filter[0], filter.slice(1), this.database.target.dialect)}\n)`];
    }
    throw new UsageError('bad_query', "A filter is { column: value }, ['column = ?', value] or a function.");
  }

  #equals(name: string, value: unknown): Condition {
    const column = sql.id(this.column(name).name);
    // Leaving the condition out would match every row.
    if (value === undefined) throw new UsageError('bad_query', `The filter's ${name} is undefined.`);
    return value === null ? sql`${column} IS NULL` : sql`${column} = ${this.#encode(name, value)}`;
  }

  #encode(name: string, value: unknown): Expression<unknown> {
    return sql.val(encode(value, this.column(name), this.database.target.dialect, this.#hasSpacedTimes));
  }

  #encodeAll(values: Row): Row {
    return Object.fromEntries(
      Object.entries(values).map(([name, value]) => [name, this.#encode(name, value)]),
    );
  }

  /** SQLite turns the text `1` into a number in a column of a type that it does not know, but the types promise text. */
  #decode(row: Row): Row {
    if (this.database.target.dialect === 'postgres') return row;
    for (const { name, type } of this.columns.values()) {
      const isNumber = typeof row[name] === 'number' || typeof row[name] === 'bigint';
      if (isNumber && /^(json|uuid|string)/.test(type)) row[name] = String(row[name]);
    }
    return row;
  }
}
