import type { CsvRow } from '../../../core/csv/read.ts';
import { isBlank } from '../../../core/csv/rows.ts';
import type { Column } from '../catalog/relation.ts';
import { badValue, DataError } from './values.ts';

const TOTAL = /^((grand |sub-? ?)?totals?|sum|summe|gesamt|totale|totaal|somme|suma)\s*:?$/i;
const FENCE = /^(```|~~~)\w*$/;
const DATE_TYPE = /^(DATE|DATETIME|TIMESTAMP(TZ)?)\b/i;
const TIME_TYPE = /^TIME(TZ)?\b/i;
/** The days from 1927 to 2173 as a spreadsheet counts them. Epochs and Julian days are longer. */
const SERIAL_DATE = /^\d{5}([.,]\d+)?$/;
const SERIAL_TIME = /^0[.,]\d+$/;

/** Whatever the marks for decimals and thousands are, a sum and its terms have them alike. */
const READINGS = [
  (cell: string) => Number(cell.replace(/[,\s']/g, '')),
  (cell: string) => Number(cell.replace(/[.\s']/g, '').replace(',', '.')),
];

function isSumOf(rows: readonly CsvRow[], cell: string, column: number): boolean {
  return READINGS.some((read) => {
    const sum = rows.reduce((sum, { cells }) => sum + read(cells[column] ?? ''), 0);
    return sum !== 0 && Math.abs(sum - read(cell)) < 0.005;
  });
}

/** Refuses a last row that sums up the others or closes a Markdown block. In quotes, the word is data. */
export function refuseFooter(rows: readonly CsvRow[]): void {
  const { cells = [], quoted = [] } = rows.at(-1) ?? {};
  const first = cells.findIndex((cell) => !isBlank(cell));
  const label = cells[first]?.trim() ?? '';
  if (quoted.includes(first)) return;
  const isFence = FENCE.test(label) && cells.slice(first + 1).every(isBlank);
  const isTotal = TOTAL.test(label) && cells.some((cell, column) => isSumOf(rows.slice(0, -1), cell, column));
  if (!isFence && !isTotal) return;
  const what = isFence ? 'ends a Markdown block' : 'is the sum of the others';
  throw new DataError(`the last row ${what}. Delete it, or write "${label}" in quotes if it is data.`);
}

/** SQLite stores anything in a column of dates. PostgreSQL has words of its own, such as `today` and `epoch`. */
export function refuseNonDate(column: Column, cell: string): void {
  const { declared, family } = column.type;
  if (family !== 'time') return;
  const serial = (DATE_TYPE.test(declared) && SERIAL_DATE) || (TIME_TYPE.test(declared) && SERIAL_TIME);
  if (!serial) return;
  const text = cell.trim();
  if (serial.test(text))
    throw badValue(
      column,
      cell,
      "is a spreadsheet's number for a date or time. Format it as YYYY-MM-DD or HH:MM",
    );
  if (!/\d|^(now|today|tomorrow|yesterday|epoch|allballs|[-+]?infinity)$/i.test(text))
    throw badValue(column, cell, 'is not a date or time');
}
