import { plural } from '../words.ts';
import { type DialectOptions, detectDialect } from './dialect.ts';
import { type CsvRow, csvError, isBlank, RowScanner } from './rows.ts';

export type { CsvRow };

/** The most text that a stream may hold back while it waits for a row, or the header, to end. */
export const MAX_CSV_ROW_LENGTH = 4 * 1024 * 1024;

export interface CsvHeader {
  /** The names of the columns, trimmed, without unnamed ones at the end. */
  columns: string[];
  separator: string;
  line: number;
}

export interface CsvHandler {
  header(header: CsvHeader): void;
  /** A row that is not empty, with exactly one cell for each column. Cells are not trimmed. */
  row(row: CsvRow): void;
  /** Takes the error for a row with too many cells, which is thrown otherwise. */
  misfit?(error: Error): void;
  /** Lets a hot path take the line at `offset` itself. Returns where the next line starts, or -1 to decline. */
  shortcut?(text: string, offset: number, line: number): number;
}

/** Reads CSV piece by piece, as spreadsheets save it: any separator, a `sep=` line, titles and empty rows. */
export class CsvReader {
  readonly #name: string;
  readonly #handler: CsvHandler;
  readonly #options: DialectOptions;
  #header: CsvHeader | undefined;
  #pending = '';
  #line = 1;

  constructor(name: string, handler: CsvHandler, options: DialectOptions = {}) {
    this.#name = name;
    this.#handler = handler;
    this.#options = options;
  }

  /** The line on which the next row starts. */
  get line(): number {
    return this.#line;
  }

  write(text: string): void {
    this.#read(text, false);
    if (this.#pending.length <= MAX_CSV_ROW_LENGTH) return;
    const problem = this.#header ? 'the row does not end' : 'there is no header';
    throw csvError(this.#name, this.#line, `${problem} within 4 MB`, 'A quote may be left open.');
  }

  end(text = ''): void {
    this.#read(text, true);
    if (this.#header) return;
    // With no header in sight, the likeliest cause is a broken quote in it: let that speak first.
    new RowScanner(this.#pending, { name: this.#name, separator: ',', line: 1, isWhole: true }).next();
    throw csvError(this.#name, 1, 'there is no header row that names the columns');
  }

  #read(more: string, isWhole: boolean): void {
    // Joining gives a flat string, which is read much faster than the rope that + makes.
    const text = [this.#pending, more].join('');
    this.#pending = text;
    const scanner = this.#header
      ? this.#scan(text, this.#header.separator, isWhole)
      : this.#readHeader(text, isWhole);
    if (!scanner || !this.#header) return;

    const handler = this.#handler;
    while (scanner.offset < text.length) {
      const next = handler.shortcut ? handler.shortcut(text, scanner.offset, scanner.line) : -1;
      if (next >= 0) {
        scanner.offset = next;
        scanner.line++;
        continue;
      }
      const row = scanner.next();
      if (!row) break;
      if (!row.cells.every(isBlank)) this.#emit(row, this.#header.columns.length);
    }
    this.#pending = text.slice(scanner.offset);
    this.#line = scanner.line;
  }

  #scan(text: string, separator: string, isWhole: boolean): RowScanner {
    return new RowScanner(text, { name: this.#name, separator, line: this.#line, isWhole });
  }

  #readHeader(text: string, isWhole: boolean): RowScanner | undefined {
    const dialect = detectDialect(text, isWhole, this.#options);
    // A caller that knows its header need not wait for more rows, which a live pipe sends slowly.
    const mayWait = !this.#options.isHeader && text.length <= MAX_CSV_ROW_LENGTH;
    if (!dialect || (!dialect.isCertain && mayWait)) return undefined;

    const scanner = this.#scan(text, dialect.separator, isWhole);
    while (scanner.line < dialect.headerLine) scanner.next();
    const columns = (scanner.next()?.cells ?? []).map((cell) => cell.trim());
    while (columns.at(-1) === '') columns.pop();
    this.#header = { columns, separator: dialect.separator, line: dialect.headerLine };
    this.#handler.header(this.#header);
    return scanner;
  }

  #emit(row: CsvRow, width: number): void {
    const { cells } = row;
    while (cells.length > width && isBlank(cells.at(-1) ?? '')) cells.pop();
    while (cells.length < width) cells.push('');
    if (cells.length === width) {
      this.#handler.row(row);
      return;
    }
    const problem = `the row has ${plural(cells.length, 'cell')}, but the header has ${width}`;
    const error = csvError(
      this.#name,
      row.line,
      problem,
      'Put quotes around a cell that holds the separator.',
    );
    if (!this.#handler.misfit) throw error;
    this.#handler.misfit(error);
  }
}

export interface CsvTable extends CsvHeader {
  rows: CsvRow[];
}

/** Parses a whole text. `name` is what messages call it. */
export function parseCsv(text: string, name: string, options: DialectOptions = {}): CsvTable {
  const table: CsvTable = { columns: [], separator: ',', line: 1, rows: [] };
  const handler: CsvHandler = {
    header: (header) => Object.assign(table, header),
    row: (row) => table.rows.push(row),
  };
  new CsvReader(name, handler, options).end(text);
  return table;
}

/** Spaces are part of a cell, unless the header shows that they only pad the separators. */
export function trimPadding({ rows, line, separator }: CsvTable, text: string): void {
  const header = text.split(/\r\n?|\n/, line).at(-1) ?? '';
  if (!header.replace(/"[^"]*"/g, '""').includes(`${separator} `)) return;
  for (const row of rows)
    row.cells = row.cells.map((cell, index) => (row.quoted?.includes(index) ? cell : cell.trim()));
}
