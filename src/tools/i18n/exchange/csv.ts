import { parseCsv, trimPadding } from '../../../core/csv/read.ts';
import { csvError } from '../../../core/csv/rows.ts';
import { formatCsvRow, unescapeFormula } from '../../../core/csv/write.ts';
import { findLanguage, isLanguage } from '../languages.ts';
import type { Incoming, Texts } from './texts.ts';

/** A spreadsheet would turn these into numbers, dates or truth values, and save them differently. */
const CONVERTIBLE = /^'* *(?:[\d$€£(.][\d\s.,:/%$€£()e+-]*|true|false)$/i;

function formatCell(text: string | undefined): string {
  // Quotes tell a key without a text from one that the language does not have.
  if (text === '') return '""';
  return formatCsvRow([text !== undefined && CONVERTIBLE.test(text) ? `'${text}` : text], '');
}

function readCell(cell: string): string {
  return cell.startsWith("'") && CONVERTIBLE.test(cell) ? cell.slice(1) : unescapeFormula(cell);
}

/** A row for each key and a column for each language, as Excel opens it. */
export function writeCsv(keys: readonly string[], languages: readonly Texts[]): string {
  const rows = [
    ['key', ...languages.map(({ language }) => language)],
    ...keys.map((key) => [key, ...languages.map(({ texts }) => texts.get(key))]),
  ];
  return `\uFEFF${rows.map((cells) => `${cells.map(formatCell).join(',')}\r\n`).join('')}`;
}

export function readCsv(
  text: string,
  name: string,
  known: readonly string[],
  warn: (message: string) => void,
): Incoming[] {
  const isKey = (cell: string) => cell.trim().toLowerCase() === 'key';
  const table = parseCsv(text, name, { isHeader: (cells) => cells.some(isKey) });
  trimPadding(table, text);
  const { columns, rows, line } = table;
  // A column such as "ref" has the shape of a language tag.
  const names = new Intl.DisplayNames('en', { type: 'language', fallback: 'none' });
  const isKnown = (column: string) => names.of(column.replace(/[-_].*/, '')) ?? findLanguage(column, known);
  const keyColumn = columns.findIndex(isKey);
  const languages = columns.flatMap((language, column) => {
    if (column === keyColumn || language === '') return [];
    if (!isLanguage(language) || !isKnown(language)) {
      warn(`${name}: the column "${language}" names no language, and was left out.`);
      return [];
    }
    if (findLanguage(language, columns.slice(keyColumn + 1, column)))
      throw csvError(name, line, `the column ${language} appears twice`);
    return [{ language, column, texts: new Map<string, string>() }];
  });
  if (languages.length === 0) throw csvError(name, line, 'no column is named after a language, such as de');

  const lines = new Map<string, number>();
  for (const row of rows) {
    const cell = row.cells[keyColumn] ?? '';
    const key = readCell(row.quoted?.includes(keyColumn) ? cell : cell.trim());
    if (key === '') throw csvError(name, row.line, 'the row has no key');
    if (lines.has(key)) throw csvError(name, row.line, `"${key}" is also on line ${lines.get(key)}`);
    lines.set(key, row.line);
    for (const { column, texts } of languages) {
      const value = readCell(row.cells[column] ?? '');
      if (value !== '' || row.quoted?.includes(column)) texts.set(key, value);
    }
  }
  return languages;
}
