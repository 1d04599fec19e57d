import { parseCsv, trimPadding } from '../../../core/csv/read.ts';
import { isBlank } from '../../../core/csv/rows.ts';
import type { Column, Relation } from '../catalog/relation.ts';
import { placed, writableColumn } from './context.ts';
import type { Stage } from './data-file.ts';
import { refuseFooter } from './sheet-leftovers.ts';
import { respell } from './sheet-spellings.ts';
import { DataError, type Fields, type Value } from './values.ts';

/** The rows of a stage, from JSON or CSV alike. */
export interface Declared {
  /** Every column that some row lists. */
  columns: Column[];
  /** A value for each of the columns, or undefined where the row does not list it. */
  rows: (Value | undefined)[][];
  isCsv: boolean;
  placeOf(number: number): string;
}

function fromCsv({ name, text }: { name: string; text: string }, table: Relation): Declared {
  const csv = parseCsv(text, name);
  trimPadding(csv, text);
  let columns: Column[];
  try {
    columns = csv.columns.map((header) => writableColumn(table, header));
    const twice = columns.find((column, index) => columns.indexOf(column) < index);
    if (twice) throw new DataError(`the header names ${twice.name} twice.`);
  } catch (error) {
    throw placed(error, `${name}:${csv.line}`);
  }
  try {
    refuseFooter(csv.rows);
  } catch (error) {
    throw placed(error, `${name}:${csv.rows.at(-1)?.line}`);
  }
  respell(csv.rows, columns, name);
  const rows = csv.rows.map(({ cells, quoted }) => {
    if (!cells.some(isBlank)) return cells;
    return cells.map((cell, index) => {
      // Some programs quote or pad every cell, and a blank is no number or date.
      const isText = columns[index]?.type.family === 'other' && (cell !== '' || quoted?.includes(index));
      return isText || !isBlank(cell) ? cell : null;
    });
  });
  const lines = csv.rows.map(({ line }) => line);
  return {
    columns,
    rows,
    isCsv: true,
    placeOf: (number) => `${name}:${lines[number]}`,
  };
}

function fromJson(list: Fields[], table: Relation, place: string): Declared {
  const columns: Column[] = [];
  const positions = new Map<string, number>();
  const placeOf = (number: number) => `${place}, row ${number + 1}`;
  function positionOf(name: string): number {
    const column = writableColumn(table, name);
    const position = columns.includes(column) ? columns.indexOf(column) : columns.push(column) - 1;
    positions.set(name, position);
    return position;
  }
  const rows = list.map((fields, number) => {
    const row: (Value | undefined)[] = [];
    try {
      for (const [name, value] of Object.entries(fields)) {
        const position = positions.get(name) ?? positionOf(name);
        if (row[position] !== undefined) throw new DataError(`the row names ${name} twice.`);
        row[position] = value;
      }
    } catch (error) {
      throw placed(error, placeOf(number));
    }
    return row;
  });
  return { columns, rows, isCsv: false, placeOf };
}

export function declaredRows({ csv, rows, place }: Stage, table: Relation): Declared {
  return csv ? fromCsv(csv, table) : fromJson(Array.isArray(rows) ? rows : [], table, place);
}
