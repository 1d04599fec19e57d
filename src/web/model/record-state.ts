import { isDeepStrictEqual } from 'node:util';
import { UsageError } from '../../core/errors.ts';
import type { Binding } from './binding.ts';
import { RowGoneError } from './errors.ts';
import type { Row, Table } from './table.ts';
import { copyOf } from './values.ts';

/** A row as the database last had it. */
interface Origin {
  table: Table;
  row: Row;
  /** The record itself has deleted it. */
  isRemoved?: boolean;
}

/** Keeps a record, whose own properties are its columns, in step with its row. */
export class RecordState {
  readonly #record: Row;
  readonly #binding: Binding;
  readonly #declaredFields: () => string[];
  #origin: Origin | undefined;
  #lastWrite: Promise<unknown> | undefined;
  #initial: Row = {};

  /** `declaredFields` names the properties that belong to the class and not to the table. */
  constructor(record: object, binding: Binding, declaredFields: () => string[]) {
    this.#record = record as Row;
    this.#binding = binding;
    this.#declaredFields = declaredFields;
  }

  get isLoaded(): boolean {
    return this.#origin !== undefined && !this.#origin.isRemoved;
  }

  /** Makes it the record of `row`, or an empty one. */
  fill(table: Table, row: Row | undefined): void {
    for (const name of table.columns.keys()) if (!row) delete this.#record[name];
    Object.assign(this.#record, row);
    this.#origin = row && { table, row: copyOf(row) as Row };
  }

  /** Takes the constructor's values. */
  start(values: object): void {
    this.#assign(values);
    this.#initial = { ...this.#record };
  }

  /** A subclass's fields are set after the constructor's values, and replace them. */
  #checkInitial(saved: readonly string[]): void {
    for (const [name, value] of Object.entries(this.#initial)) {
      if (
        Object.is(this.#record[name], value) ||
        saved.includes(name) ||
        !this.#declaredFields().includes(name)
      )
        continue;
      throw new UsageError(
        'bad_model',
        `The class's field ${name} replaces the value that the constructor was given.`,
        {
          hint: 'Pass the value to create() or save(), or write the field with `declare`.',
        },
      );
    }
  }

  #assign(values: object): void {
    for (const [name, value] of Object.entries(values)) {
      if (name === '__proto__') throw new UsageError('unknown_column', 'There is no column "__proto__".');
      if (value !== undefined) this.#record[name] = value;
    }
  }

  /** The properties that differ from the stored row. A misspelt column is among them, so that saving refuses it. */
  changes(table = this.#origin?.table): Row {
    const row = this.#origin?.row ?? {};
    const isColumn = (name: string) => table?.columns.has(name) || !this.#declaredFields().includes(name);
    const changed = Object.entries(this.#record).filter(
      ([name, value]) => value !== undefined && isColumn(name) && !isDeepStrictEqual(value, row[name]),
    );
    return Object.fromEntries(changed);
  }

  save(values: object): Promise<void> {
    return this.#inTurn(async () => {
      const names = Object.keys(values);
      // A record goes back to the database that it came from.
      const database = this.#origin?.table.database;
      const table = await this.#binding.table([...names, ...Object.keys(this.changes())], database);
      for (const name of names) table.column(name);
      if (!this.#origin) this.#checkInitial(names);
      this.#assign(values);
      await this.#write(table, this.changes(table));
    });
  }

  /** Deletes the row, or marks it if the model has a field for that. */
  delete(force: boolean): Promise<void> {
    const { deleted } = this.#binding.settings;
    if (deleted !== undefined && !force) return this.mark(true);
    return this.#inTurn(async () => {
      const origin = this.#requireOrigin();
      if (!(await origin.table.delete(origin.row))) throw new RowGoneError(origin.table.settings.table);
      this.#origin = { ...origin, isRemoved: true };
      origin.table.database.onRollback(() => {
        this.#origin = origin;
      });
    });
  }

  /** Sets or clears the mark of soft deletion. Other changes stay unsaved. */
  mark(isDeleted: boolean): Promise<void> {
    return this.#inTurn(async () => {
      const { table, row } = this.#requireOrigin();
      const { deleted } = table.settings;
      if (deleted === undefined) {
        throw new UsageError('bad_model', `The model of ${table.settings.table} has no deletedField.`);
      }
      const isDue = table.isDeleted(row) !== isDeleted;
      await this.#write(table, isDue ? { [deleted]: table.deletionMark(deleted, isDeleted) } : {});
    });
  }

  /** Two saves at once of a new record would otherwise insert it twice. */
  #inTurn(write: () => Promise<void>): Promise<void> {
    const done = this.#lastWrite ? this.#lastWrite.then(write, write) : write();
    this.#lastWrite = done;
    return done;
  }

  #requireOrigin(): Origin {
    if (this.#origin?.isRemoved) throw new RowGoneError(this.#binding.settings.table);
    if (this.#origin) return this.#origin;
    throw new UsageError('not_loaded', `This record of ${this.#binding.settings.table} has no row.`);
  }

  async #write(table: Table, changes: Row): Promise<void> {
    const origin = this.#origin && this.#requireOrigin();
    const { created, modified } = table.settings;
    const now = new Date();
    const isChange = !origin || Object.keys(changes).length > 0;
    const stamped = [origin ? undefined : created, isChange ? modified : undefined].filter(
      (name) => name !== undefined,
    );
    const values = { ...Object.fromEntries(stamped.map((name) => [name, now])), ...changes };

    const unsaved = Object.keys(this.changes(table)).filter((name) => !Object.hasOwn(changes, name));
    const before = copyOf(
      Object.fromEntries([...table.columns.keys()].map((name) => [name, this.#record[name]])),
    ) as Row;
    const row = await (origin ? table.update(origin.row, values) : table.insert(values));
    if (!row) throw new RowGoneError(table.settings.table);

    const stored = copyOf(row) as Row;
    this.#replace(before, row, unsaved);
    this.#origin = { table, row: stored };
    // Otherwise a second try of the transaction would find nothing to save.
    table.database.onRollback(() => {
      this.#replace(stored, before, []);
      this.#origin = origin;
    });
  }

  /** Gives the columns their `next` values, except those that were changed meanwhile and those that are `kept`. */
  #replace(previous: Row, next: Row, kept: string[]): void {
    for (const [name, value] of Object.entries(next)) {
      if (kept.includes(name) || !isDeepStrictEqual(this.#record[name], previous[name])) continue;
      if (value === undefined) delete this.#record[name];
      else this.#record[name] = value;
    }
  }
}
