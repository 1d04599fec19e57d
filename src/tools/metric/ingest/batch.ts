import type { HzError } from '../../../core/errors.ts';
import { itemAt, sourceIndex } from '../definition.ts';
import type { Intake } from '../file/writer.ts';

/** Cells of time, line and values that a batch holds: 8 MB. */
const BATCH_CELLS = 2 ** 20;
const ROW = { time: 0, line: 1, values: 2 } as const;

/** Rows that were read and are not yet stored. Each has a cell for every source; NaN is no sample. */
export class Batch {
  readonly names: readonly string[];
  readonly cells = new Float64Array(BATCH_CELLS);
  /** Rows and samples that have been handed on. */
  readonly stored = { rows: 0, samples: 0 };
  readonly #width: number;
  /** Where the next row goes. */
  end = 0;

  constructor(names: readonly string[]) {
    this.names = names;
    this.#width = ROW.values + names.length;
  }

  get isFull(): boolean {
    return this.end + this.#width > BATCH_CELLS;
  }

  get mostSamples(): number {
    return (this.end / this.#width) * this.names.length;
  }

  /** Clears the next row, and gives the index of its first value. */
  startRow(): number {
    for (let at = this.end + ROW.values; at < this.end + this.#width; at++) this.cells[at] = Number.NaN;
    return this.end + ROW.values;
  }

  finishRow(time: number, line: number): void {
    this.cells[this.end + ROW.time] = time;
    this.cells[this.end + ROW.line] = line;
    this.end += this.#width;
  }

  /** Whether the rows run from the newest to the oldest, as many reports do. */
  isNewestFirst(): boolean {
    const timeAt = (row: number) => this.cells[row + ROW.time] ?? Number.NaN;
    for (let row = this.#width; row < this.end; row += this.#width) {
      if (timeAt(row) > timeAt(row - this.#width)) return false;
    }
    return timeAt(0) > timeAt(this.end - this.#width);
  }

  /** Hands the rows on, each whole or not at all, and empties the batch. `refused` may throw to stop. */
  drain(intake: Intake, backwards: boolean, refused: (error: HzError, line: number) => void): void {
    const { cells, end, stored } = this;
    const width = this.#width;
    const sources = this.names.map((name) => sourceIndex(intake.definition, name));
    this.end = 0;
    for (let offset = 0; offset < end; offset += width) {
      const row = backwards ? end - width - offset : offset;
      const time = cells[row + ROW.time] ?? Number.NaN;
      let refusal: HzError | undefined;
      for (let column = 0; column < sources.length && !refusal; column++) {
        if (!Number.isNaN(cells[row + ROW.values + column])) {
          refusal = intake.gate.refusal(itemAt(sources, column), time);
        }
      }
      if (refusal) {
        refused(refusal, cells[row + ROW.line] ?? 0);
        continue;
      }
      for (let column = 0; column < sources.length; column++) {
        const value = cells[row + ROW.values + column] ?? Number.NaN;
        if (Number.isNaN(value)) continue;
        intake.add(itemAt(sources, column), time, value);
        stored.samples++;
      }
      stored.rows++;
    }
  }
}
