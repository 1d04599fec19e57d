import { HzError } from '../errors.ts';

export interface CsvRow {
  /** The line on which the row starts, counted from 1. */
  line: number;
  cells: string[];
  /** The columns that stood in quotes, if any did. This tells `""` from nothing. */
  quoted?: number[];
}

const LINE_FEED = 10;
const CARRIAGE_RETURN = 13;
const SPACE = 32;
const QUOTE = 34;

export function csvError(name: string, line: number, problem: string, hint?: string): HzError {
  return new HzError('bad_csv', `${name}:${line}: ${problem}.`, { hint });
}

export function isBlank(cell: string): boolean {
  return cell.trim() === '';
}

/** Splits text into rows as RFC 4180 does, with any separator and any line ending. */
export class RowScanner {
  offset = 0;
  line: number;
  readonly #text: string;
  readonly #separator: number;
  readonly #name: string;
  readonly #isWhole: boolean;

  /** Unless `isWhole`, more text may follow, so a row counts only once its line has ended. */
  constructor(text: string, source: { name: string; separator: string; line: number; isWhole: boolean }) {
    this.#text = text;
    this.#separator = source.separator.charCodeAt(0);
    this.#name = source.name;
    this.#isWhole = source.isWhole;
    this.line = source.line;
  }

  /** The next row, or undefined if the text holds no further whole row. */
  next(): CsvRow | undefined {
    const text = this.#text;
    if (this.offset >= text.length) return undefined;
    const row: CsvRow = { line: this.line, cells: [] };
    let line = this.line;
    let end = this.offset - 1;
    do {
      const start = end + 1;
      const opening = this.#afterSpaces(start);
      if (text.charCodeAt(opening) !== QUOTE) {
        end = this.#endOfCell(start);
        row.cells.push(text.slice(start, end));
        continue;
      }
      const closing = this.#closingQuote(opening, line);
      if (closing === undefined) return undefined;
      const content = text.slice(opening + 1, closing);
      line += content.match(/\r\n?|\n/g)?.length ?? 0;
      end = this.#afterSpaces(closing + 1);
      if (end !== this.#endOfCell(end)) {
        throw csvError(this.#name, line, 'text follows a closing quote', 'Inside quotes, write " as "".');
      }
      row.quoted ??= [];
      row.quoted.push(row.cells.length);
      row.cells.push(content.replaceAll('""', '"'));
    } while (text.charCodeAt(end) === this.#separator);

    // A carriage return at the very end may be the first half of CRLF.
    const mayGoOn = end === text.length || (end === text.length - 1 && text.charCodeAt(end) !== LINE_FEED);
    if (mayGoOn && !this.#isWhole) return undefined;
    this.offset = end + (text.startsWith('\r\n', end) ? 2 : 1);
    this.line = line + 1;
    return row;
  }

  #afterSpaces(start: number): number {
    let offset = start;
    while (this.#separator !== SPACE && this.#text.charCodeAt(offset) === SPACE) offset++;
    return offset;
  }

  #endOfCell(start: number): number {
    const text = this.#text;
    for (let offset = start; offset < text.length; offset++) {
      const code = text.charCodeAt(offset);
      if (code === this.#separator || code === LINE_FEED || code === CARRIAGE_RETURN) return offset;
    }
    return text.length;
  }

  #closingQuote(opening: number, line: number): number | undefined {
    let offset = this.#text.indexOf('"', opening + 1);
    while (offset >= 0 && this.#text.charCodeAt(offset + 1) === QUOTE) {
      offset = this.#text.indexOf('"', offset + 2);
    }
    if (offset >= 0) return offset;
    if (this.#isWhole) throw csvError(this.#name, line, 'a quote is opened and never closed');
    return undefined;
  }
}
