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

/**
 * Reads a line of nothing but plain decimal numbers without making a string, four times as fast as the general
 * reader, to which it leaves any other line. `targets` has a source's index, or a marker, for each column.
 */
export function plainLineReader(context: Context, targets: readonly number[], separatorText: string) {
  const { batch, numbers, times } = context;
  const { cells } = batch;
  const separator = separatorText.charCodeAt(0);
  const lastColumn = targets.length - 1;

  return (text: string, start: number, line: number): number => {
    if (!times.takesEpochs) return -1;
    const mark = numbers.mark === '.' ? POINT : numbers.mark === ',' && separator !== COMMA ? COMMA : -1;
    const values = batch.startRow();
    let time = Number.NaN;
    let at = start;

    for (let column = 0; column <= lastColumn; column++) {
      const target = targets[column] ?? SKIPPED_COLUMN;
      const isNegative = codeAt(text, at) === MINUS;
      if (isNegative) at++;
      const from = at;
      let digits = 0;
      let divisor = 1;
      let code = codeAt(text, at);
      for (; code >= ZERO && code <= ZERO + 9; code = codeAt(text, ++at))
        digits = digits * 10 + (code - ZERO);
      if (code === (target === TIME_COLUMN ? POINT : mark) && at > from) {
        for (code = codeAt(text, ++at); code >= ZERO && code <= ZERO + 9; code = codeAt(text, ++at)) {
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
      if (column === lastColumn && code === CARRIAGE_RETURN) code = codeAt(text, ++at);
      if (code !== (column === lastColumn ? LINE_FEED : separator)) return -1;
      at++;
    }

    if (Number.isNaN(time)) return -1;
    context.finishRow(epochSeconds(time), line);
    return at;
  };
}

/** Reading past the end would make V8 give up its fast code for the whole function. */
function codeAt(text: string, at: number): number {
  return at < text.length ? text.charCodeAt(at) : 0;
}
