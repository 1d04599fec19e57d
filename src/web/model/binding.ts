import { readColumns } from '../../core/database/columns.ts';
import type { SharedDatabase } from '../../core/database/shared.ts';
import { UsageError } from '../../core/errors.ts';
import { currentDatabase } from './connection.ts';
import type { ModelSettings } from './settings.ts';
import { Table } from './table.ts';

/** A column hides the method of its name, and a record cannot do without these. */
const RESERVED = ['save', 'erase', 'toJSON', 'constructor', '__proto__'];

/** Finds a model's table in whichever database is the current one. Apps in one process may share the class. */
export class Binding {
  readonly settings: ModelSettings;
  readonly #tables = new WeakMap<SharedDatabase, Table>();

  constructor(settings: ModelSettings) {
    this.settings = settings;
  }

  /** The columns are read once, and again if one of `expected` is not among them, as after a migration. */
  async table(expected: readonly string[] = [], chosen?: SharedDatabase): Promise<Table> {
    const { settings } = this;
    const database = chosen ?? (await currentDatabase(settings.db));
    const known = this.#tables.get(database);
    if (known && expected.every((name) => known.columns.has(name))) return known;

    // The reading is not shared with other callers: one in a transaction would wait for one that waits for it.
    const columns = await readColumns(database, settings.table);
    const clash = RESERVED.find((name) => columns.has(name));
    if (clash) {
      throw new UsageError(
        'bad_model',
        `A model cannot have a column named ${clash}, as ${settings.table} has.`,
        {
          hint: 'Use db.kysely() for this table.',
        },
      );
    }
    const table = new Table(database, settings, columns);
    this.#tables.set(database, table);
    return table;
  }
}
