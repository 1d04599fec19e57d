import type { Column, Relation } from '../catalog/relation.ts';
import { DataError, type Value } from './values.ts';

/** A way to find rows: by their primary key, by the stage's keys, or by all that they list. */
export interface Finder {
  number: number;
  by: 'primary key' | 'keys' | 'values';
  columns: Column[];
}

/** The rows that list the same columns. */
export interface Shape {
  number: number;
  columns: Column[];
  finder: Finder;
}

/** Sorts a stage's rows by the columns that they list, and so by how they are found. */
export class Shapes {
  readonly #shapes = new Map<string, Shape>();
  readonly #finders = new Map<string, Finder>();
  readonly #table: Relation;
  readonly #columns: Column[];
  readonly #keys: Column[];
  /** Where null asks for a new id, as an empty cell of a CSV file does. */
  readonly #isDrawn: boolean[];

  constructor(table: Relation, columns: Column[], keys: Column[]) {
    this.#table = table;
    this.#columns = columns;
    this.#keys = keys;
    this.#isDrawn = columns.map(
      (column) =>
        table.primaryKey.includes(column.name) && (column.numbered !== null || column.default !== null),
    );
  }

  get all(): Shape[] {
    return [...this.#shapes.values()];
  }

  get finders(): Finder[] {
    return [...this.#finders.values()];
  }

  of(values: (Value | undefined)[]): Shape {
    let mask = '';
    for (let index = 0; index < this.#columns.length; index++) {
      const value = values[index];
      mask += value === undefined || (value === null && this.#isDrawn[index]) ? '0' : '1';
    }
    let shape = this.#shapes.get(mask);
    if (!shape) {
      const columns = this.#columns.filter((_, index) => mask[index] === '1');
      shape = { number: this.#shapes.size, columns, finder: this.#finderFor(columns, mask) };
      this.#shapes.set(mask, shape);
    }
    return shape;
  }

  #finderFor(listed: Column[], mask: string): Finder {
    const { primaryKey } = this.#table;
    const key = listed.filter(({ name }) => primaryKey.includes(name));
    if (key.length > 0 && key.length === primaryKey.length) return this.#finder('primary key', key);
    if (listed.length === 0) throw new DataError('the row has no values.');
    if (this.#keys.length === 0) return this.#finder('values', listed, mask);
    const lacking = this.#keys.find((column) => !listed.includes(column));
    if (lacking) throw new DataError(`the row lacks ${lacking.name}, which is one of the "keys".`);
    return this.#finder('keys', this.#keys);
  }

  #finder(by: Finder['by'], columns: Column[], id: string = by): Finder {
    const finder = this.#finders.get(id) ?? { number: this.#finders.size, by, columns };
    this.#finders.set(id, finder);
    return finder;
  }
}
