import { HzError } from '../errors.ts';
import { type CsvRow, isBlank, RowScanner } from './rows.ts';

/** On a tie the earlier wins: commas also turn up in numbers and prose. */
const SEPARATORS = ['\t', ';', '|', ','];
const SAMPLE_ROWS = 100;

export interface DialectOptions {
  /** Default: what a `sep=` line says, else whichever of comma, semicolon, tab and bar fits best. */
  separator?: string | undefined;
  /** Tells the header from titles above it. Default: the first row with text beyond its first cell. */
  isHeader?: (cells: string[]) => boolean;
}

export interface Dialect {
  separator: string;
  headerLine: number;
  /** Whether the text held all the rows that are ever looked at. */
  isCertain: boolean;
}

function looksLikeHeader([first = '', ...rest]: string[]): boolean {
  return !first.startsWith('# ') && !rest.every(isBlank);
}

function sampleRows(scanner: RowScanner): { rows: CsvRow[]; isFull: boolean } {
  const rows: CsvRow[] = [];
  try {
    for (let row = scanner.next(); row; row = scanner.next()) {
      if (!row.cells.every(isBlank) && rows.push(row) === SAMPLE_ROWS) return { rows, isFull: true };
    }
  } catch (error) {
    // Quotes seem misplaced under a wrong separator. Under the right one, reading reports them.
    if (!(error instanceof HzError)) throw error;
  }
  return { rows, isFull: false };
}

/** Finds the separator and the header: those under which most rows are as wide as the header. */
export function detectDialect(text: string, isWhole: boolean, options: DialectOptions): Dialect | undefined {
  const declared = /^"?sep=(.)"?[,;\t]*[\r\n]/i.exec(text)?.[1];
  const given = options.separator ?? declared;
  const sample = (separator: string) => {
    const { rows, isFull } = sampleRows(new RowScanner(text, { name: '', separator, line: 1, isWhole }));
    return { rows: rows.filter((row) => !declared || row.line > 1), isCertain: isFull || isWhole };
  };

  let best: Dialect | undefined;
  let bestScore = 0;
  for (const separator of given ? [given] : SEPARATORS) {
    const { rows, isCertain } = sample(separator);
    const index = rows.findIndex((row) => (options.isHeader ?? looksLikeHeader)(row.cells));
    const header = rows[index];
    if (!header) continue;
    const width = header.cells.length;
    const fitting = rows.slice(index).filter((row) => row.cells.length === width).length;
    // A list of one column has separators in its text here and there.
    const isStray = index > 0 && !options.isHeader && (fitting < 2 || fitting * 2 <= rows.length - index);
    const score = width === 1 ? 0.5 : fitting;
    if (isStray || score <= bestScore) continue;
    best = { separator: width === 1 ? (given ?? ',') : separator, headerLine: header.line, isCertain };
    bestScore = score;
  }
  if (best || options.isHeader) return best;

  const separator = given ?? ',';
  const { rows, isCertain } = sample(separator);
  return rows[0] && { separator, headerLine: rows[0].line, isCertain };
}
