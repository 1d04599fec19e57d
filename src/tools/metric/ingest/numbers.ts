import { HzError } from '../../../core/errors.ts';

export type DecimalMark = '.' | ',';

const MISSING = /^(|-|u|null|none|na|#?n\/a)$/i;
const PLAIN = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
const GROUPED = {
  '.': /^[+-]?(\d*|[1-9]\d{0,2}([, ']\d{3})+)(\.\d*)?(e[+-]?\d+)?$/i,
  ',': /^[+-]?(\d*|[1-9]\d{0,2}([. ']\d{3})+)(,\d*)?(e[+-]?\d+)?$/i,
};
const MAX_LENGTH = 400;
const HINT = 'Say which mark the file uses for decimals: --decimal . or --decimal ,';

export function shorten(text: string): string {
  return text.length > 60 ? `${text.slice(0, 60)}…` : text;
}

/** A number as a program writes it, or NaN. `Number` alone would take "", "0x10" and "Infinity". */
export function plainNumber(text: string): number {
  const value = text.length <= MAX_LENGTH && PLAIN.test(text) ? Number(text) : Number.NaN;
  return Number.isFinite(value) ? value : Number.NaN;
}

function readWith(mark: DecimalMark, text: string): number {
  if (text.length > MAX_LENGTH || !GROUPED[mark].test(text)) return Number.NaN;
  return plainNumber(
    mark === '.' ? text.replace(/[, ']/g, '') : text.replace(/[. ']/g, '').replace(',', '.'),
  );
}

/** Reads the numbers of one input, which must all use the same decimal mark. */
export class NumberReader {
  /** The mark that the caller gave, or that the input has used so far. */
  mark: DecimalMark | undefined;
  /** Whether semicolons part the cells, as they do where decimals have commas. */
  expectsComma = false;

  constructor(mark: DecimalMark | undefined) {
    this.mark = mark;
  }

  /** NaN stands for a cell that holds no sample. */
  read(cell: string, column: string): number {
    const text = cell.trim().replace(/\s/g, ' ').replace('\u2212', '-').replaceAll('\u2019', "'");
    if (MISSING.test(text)) return Number.NaN;
    const readings = { '.': readWith('.', text), ',': readWith(',', text) };
    const fitting = (['.', ','] as const).filter((mark) => !Number.isNaN(readings[mark]));
    const refuse = (problem: string, hint?: string) =>
      new HzError('bad_value', `"${shorten(text)}" in "${column}" ${problem}.`, { hint });

    if (fitting.length === 0)
      throw refuse('is not a finite number', 'Leave a cell empty if it has no value.');
    if (readings['.'] === readings[',']) return readings['.'];
    if (!this.mark && fitting.length === 2 && text.includes(',') && !this.expectsComma) {
      throw refuse(`could be ${readings['.']} or ${readings[',']}`, HINT);
    }
    this.mark ??= fitting.length === 1 && fitting[0] ? fitting[0] : text.includes(',') ? ',' : '.';
    if (!fitting.includes(this.mark)) throw refuse(`does not fit the decimal mark "${this.mark}"`, HINT);
    return readings[this.mark];
  }
}
