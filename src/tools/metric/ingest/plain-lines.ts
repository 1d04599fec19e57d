import { epochSeconds } from '../time.ts';
import type { Context } from './context.ts';

const ZERO = 48;
const MINUS = 45;
const POINT = 46;
const COMMA = 44;
const LINE_FEED = 10;
const CARRIAGE_RETURN = 13;
/** Up to here the digits and the power of ten are both exact, so their quotient is what `Number` gives. */
const EXACT_DIGITS = 15;

export const TIME_COLUMN = -1;
export const SKIPPED_COLUMN = -2;

/** Bytes are read faster than a string's characters. A zero ends them, so that no read goes past the end. */
function codesOf(text: string): Uint8Array {
  // Each wider character becomes one byte that is no digit, which keeps the offsets.
  const isAscii = Buffer.byteLength(text) === text.length;
  const codes = Buffer.allocUnsafe(text.length + 1);
  codes.write(isAscii ? text : text.replace(/[\u0100-\uffff]/g, '?'), 'latin1');
  codes[text.length] = 0;
  return codes;
}

/**
 * Reads a line of nothing but plain decimal numbers without making a string, and leaves any other line to the
 * general reader. `targets` has a source's index, or a marker, for each column.
 */
export function plainLineReader(context: Context, targets: readonly number[], separatorText: string) {
  const { batch, numbers, times } = context;
  const { cells } = batch;
  const separator = separatorText.charCodeAt(0);
  const lastColumn = targets.length - 1;
  let piece = { text: '', codes: codesOf('') };

  return (text: string, start: number, line: number): number => {
    if (!times.takesEpochs) return -1;
    if (start === 0 || text !== piece.text) piece = { text, codes: codesOf(text) };
    const { codes } = piece;
    const mark = numbers.mark === '.' ? POINT : numbers.mark === ',' && separator !== COMMA ? COMMA : -1;
    const values = batch.startRow();
    let time = Number.NaN;
    let at = start;

    for (let column = 0; column <= lastColumn; column++) {
      const target = targets[column] ?? SKIPPED_COLUMN;
      const isNegative = codes[at] === MINUS;
      if (isNegative) at++;
      const from = at;
      let digits = 0;
      let divisor = 1;
      let code = codes[at] ?? 0;
      for (; code >= ZERO && code <= ZERO + 9; code = codes[++at] ?? 0) digits = digits * 10 + (code - ZERO);
      if (code === (target === TIME_COLUMN ? POINT : mark) && at > from) {
        for (code = codes[++at] ?? 0; code >= ZERO && code <= ZERO + 9; code = codes[++at] ?? 0) {
          digits = digits * 10 + (code - ZERO);
          divisor *= 10;
        }
      }

      if (at > from) {
        const size =
          at - from > EXACT_DIGITS ? Number(text.slice(from, at).replace(',', '.')) : digits / divisor;
        if (size === Number.POSITIVE_INFINITY) return -1;
        if (target >= 0) cells[values + target] = isNegative ? -size : size;
        else if (target === TIME_COLUMN) time = isNegative ? Number.NaN : size;
      }
      if (column === lastColumn && code === CARRIAGE_RETURN) code = codes[++at] ?? 0;
      if (code !== (column === lastColumn ? LINE_FEED : separator)) return -1;
      at++;
    }

    if (Number.isNaN(time)) return -1;
    context.finishRow(epochSeconds(time), line);
    return at;
  };
}
