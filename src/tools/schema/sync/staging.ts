import type { Column } from '../catalog/relation.ts';
import { quoteName, words } from '../sql/compose.ts';
import { blamingRow, type Context, placed } from './context.ts';
import type { Encoded } from './engine.ts';
import type { Value } from './values.ts';

/** The staging table's first two columns. The values follow. */
export const NUMBER = 'c0';
export const SHAPE = 'c1';

/** Encoding a batch at a time lets its strings die young, which spares the garbage collector. */
const BATCH_ROWS = 5000;

export interface StagedRow {
  /** Counted from 0. */
  number: number;
  shape: number;
  /** One for each of the columns. */
  values: (Value | undefined)[];
}

/**
 * A temporary table with the types of a real one's columns, so that the database itself compares the values.
 * SQL calls it `s` and the real one `t`.
 */
export class Staging {
  readonly name: string;
  readonly #context: Context;
  readonly #columns: Column[];
  readonly #withNulls = new Set<Column>();

  private constructor(context: Context, name: string, columns: Column[]) {
    this.name = name;
    this.#context = context;
    this.#columns = columns;
  }

  static async create(context: Context, name: string, columns: Column[]): Promise<Staging> {
    const types = [
      'integer',
      'integer',
      ...columns.map(({ type, collation }) => words(type.stored, collation && `COLLATE ${collation}`)),
    ];
    await context.session.query(
      `CREATE TEMP TABLE ${name} (${types.map((type, index) => `c${index} ${type}`).join(', ')})`,
    );
    return new Staging(context, name, columns);
  }

  field(column: Column): string {
    return `c${2 + this.#columns.indexOf(column)}`;
  }

  async load(rows: StagedRow[], placeOf: (number: number) => string): Promise<void> {
    for (let start = 0; start < rows.length; start += BATCH_ROWS)
      await this.#loadBatch(rows.slice(start, start + BATCH_ROWS), placeOf);
  }

  async #loadBatch(rows: StagedRow[], placeOf: (number: number) => string): Promise<void> {
    const { engine } = this.#context;
    const encoders = this.#columns.map((column) => ({ column, encode: engine.encoder(column) }));
    const encoded = rows.map(({ number, shape, values }) => {
      const row: Encoded[] = [number, shape];
      try {
        encoders.forEach(({ column, encode }, index) => {
          const value = values[index];
          if (value === null) this.#withNulls.add(column);
          row.push(encode(value ?? null));
        });
      } catch (error) {
        throw placed(error, placeOf(number));
      }
      return row;
    });
    const placeAt = (index: number) => placeOf(rows[index]?.number ?? 0);
    await blamingRow(this.#context, rows.length, placeAt, (count) =>
      engine.load(this.name, encoded.slice(0, count)),
    );
  }

  /** The condition that `t` has the values of `s` in these columns. */
  matches(columns: Column[]): string {
    const { engine } = this.#context;
    const tests = columns.map((column) => {
      const stored = engine.comparable(column, `t.${quoteName(column.name)}`);
      const wanted = engine.comparable(column, `s.${this.field(column)}`);
      return this.#withNulls.has(column)
        ? engine.sameOrNull(column, stored, wanted)
        : `${stored} = ${wanted}`;
    });
    return tests.join(' AND ') || 'true';
  }

  async drop(): Promise<void> {
    await this.#context.session.query(`DROP TABLE ${this.name}`);
  }
}
