import type { CsvRow } from '../../../core/csv/read.ts';
import type { Column } from '../catalog/relation.ts';
import { placed } from './context.ts';
import { badValue } from './values.ts';

const WITH_POINT = /^[-+]?(\d+|[1-9]\d{0,2}([,\s'’]\d{3})+)(\.\d+)?$/;
const WITH_COMMA = /^[-+]?(\d+|[1-9]\d{0,2}([.\s'’]\d{3})+)(,\d+)?$/;

const MONTHS = 'january february march april may june july august september october november december';
const DATE_AND_TIME =
  /^(\d{1,4}|[a-z]{3,9})[-./ ]{1,2}(\d{1,2}|[a-z]{3,9})[-./, ]{1,2}(\d{1,4})(?:,?\s(\d\d?)((?::\d\d){1,2})(?:\s?([ap])m)?)?$/i;

/** The decimal mark that a number can only have been written with. */
function markShownBy(text: string): string | undefined {
  const [point, comma] = [WITH_POINT.test(text), WITH_COMMA.test(text)];
  if (point === comma) return undefined;
  return point ? '.' : ',';
}

/** Every digit is kept, so this works on text. */
function respellNumbers(rows: CsvRow[], columns: readonly Column[], name: string): void {
  const numeric = [...columns.entries()].filter(([, { type }]) => ['number', 'float'].includes(type.family));
  const isDressed = (cell = '') => /\d[,\s'’]\d/.test(cell);
  if (!rows.some(({ cells }) => numeric.some(([index]) => isDressed(cells[index])))) return;

  const marks = new Set(
    rows.flatMap(({ cells }) => numeric.map(([index]) => markShownBy(cells[index]?.trim() ?? ''))),
  );
  const mark = marks.has('.') === marks.has(',') ? undefined : marks.has('.') ? '.' : ',';
  for (const { cells, line } of rows) {
    for (const [index, column] of numeric) {
      const text = cells[index]?.trim() ?? '';
      if (!WITH_POINT.test(text) && !WITH_COMMA.test(text)) continue;
      if (mark === undefined && text.includes(',')) {
        const problem =
          'has a comma that could mark decimals or thousands. Write all numbers alike, as 1234.5';
        throw placed(badValue(column, text, problem), `${name}:${line}`);
      }
      cells[index] =
        mark === ',' ? text.replace(/[.\s'’]/g, '').replace(',', '.') : text.replace(/[,\s'’]/g, '');
    }
  }
}

/** NaN unless the word is an English month, or the start of one. */
function monthOf(word: string): number {
  return MONTHS.split(' ').findIndex((month) => month.startsWith(word.toLowerCase())) + 1 || Number.NaN;
}

/** The year, month and day that a date's three parts can stand for: none, one, or two for 01/02/2024. */
function readingsOf([first = '', second = '', third = '']: string[]): { order: string; date: string }[] {
  const orders = { ymd: [first, second, third], dmy: [third, second, first], mdy: [third, first, second] };
  return Object.entries(orders).flatMap(([order, [year = '', month = '', day = '']]) => {
    if (!/^[1-9]\d{3}$/.test(year) || !/^\d\d?$/.test(day)) return [];
    const date = new Date(Date.UTC(Number(year), (Number(month) || monthOf(month)) - 1, Number(day)));
    const exists = date.getUTCFullYear() === Number(year) && date.getUTCDate() === Number(day);
    return exists ? [{ order, date: date.toISOString().slice(0, 10) }] : [];
  });
}

function timeOf([hours, rest = '', half]: (string | undefined)[]): string {
  if (hours === undefined) return '';
  const hour = half ? (Number(hours) % 12) + (/p/i.test(half) ? 12 : 0) : Number(hours);
  return ` ${String(hour).padStart(2, '0')}${rest}`;
}

/** A date that could have its day or its month first stays as it is, and is refused later, unless its column shows which. */
function respellDates(rows: CsvRow[], index: number): void {
  const dates = rows.flatMap(({ cells }) => {
    const text = cells[index]?.trim() ?? '';
    const match = /^\d{4}-\d\d-\d\d/.test(text) ? null : DATE_AND_TIME.exec(text);
    if (!match) return [];
    const isInDigits = /^\d\d?\W+\d/.test(text);
    return [{ cells, isInDigits, readings: readingsOf(match.slice(1, 4)), time: timeOf(match.slice(4)) }];
  });
  const telling = dates.filter(({ isInDigits, readings }) => isInDigits && readings.length === 1);
  const shown = new Set(telling.map(({ readings }) => readings[0]?.order));
  for (const { cells, isInDigits, readings, time } of dates) {
    const reading = readings.find(({ order }) => !isInDigits || (shown.size === 1 && shown.has(order)));
    if (reading) cells[index] = reading.date + time;
  }
}

/** Rewrites the numbers and dates that a spreadsheet saved as it showed them, into the form that databases read. */
export function respell(rows: CsvRow[], columns: readonly Column[], name: string): void {
  respellNumbers(rows, columns, name);
  for (const [index, { type }] of columns.entries()) if (type.family === 'time') respellDates(rows, index);
}
