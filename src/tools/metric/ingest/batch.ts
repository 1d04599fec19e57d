import type { HzError } from '../../../core/errors.ts';
import { sourceIndex } from '../definition.ts';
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
  #hasRisen = false;
  #hasFallen = false;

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
    const previous = this.end > 0 ? this.#cell(this.end - this.#width + ROW.time) : time;
    if (time > previous) this.#hasRisen = true;
    else if (time < previous) this.#hasFallen = true;
    this.cells[this.end + ROW.time] = time;
    this.cells[this.end + ROW.line] = line;
    this.end += this.#width;
  }

  /** Whether the rows run from the newest to the oldest, as many reports do. */
  get isNewestFirst(): boolean {
    return this.#hasFallen && !this.#hasRisen;
  }

  /** Hands the rows on, each whole or not at all, and empties the batch. `refused` may throw to stop. */
  drain(intake: Intake, backwards: boolean, refused: (error: HzError, line: number) => void): void {
    const { end } = this;
    const width = this.#width;
    const sources = this.names.map((name) => sourceIndex(intake.definition, name));
    // Of rows in order, all are taken if the first and the last are.
    const ends = [this.#cell(ROW.time), this.#cell(end - width + ROW.time)];
    const isSafe =
      !this.#hasFallen && sources.every((source) => ends.every((time) => !intake.gate.refusal(source, time)));
    this.end = 0;
    this.#hasFallen = false;
    this.#hasRisen = false;

    if (isSafe) {
      this.#addRows(intake, sources, 0, end);
      return;
    }
    for (let offset = 0; offset < end; offset += width) {
      const row = backwards ? end - width - offset : offset;
      const refusal = this.#refusal(intake, sources, row);
      if (refusal) refused(refusal, this.#cell(row + ROW.line));
      else this.#addRows(intake, sources, row, row + width);
    }
  }

  #cell(at: number): number {
    return this.cells[at] ?? Number.NaN;
  }

  #refusal({ gate }: Intake, sources: number[], row: number): HzError | undefined {
    for (const [column, source] of sources.entries()) {
      const hasSample = !Number.isNaN(this.#cell(row + ROW.values + column));
      const refusal = hasSample && gate.refusal(source, this.#cell(row + ROW.time));
      if (refusal) return refusal;
    }
    return undefined;
  }

  #addRows({ add }: Intake, sources: number[], start: number, end: number): void {
    const { cells, stored } = this;
    const width = this.#width;
    for (let column = 0; column < sources.length; column++) {
      const source = sources[column] ?? 0;
      for (let row = start; row < end; row += width) {
        const value = cells[row + ROW.values + column] ?? Number.NaN;
        if (Number.isNaN(value)) continue;
        add(source, cells[row + ROW.time] ?? Number.NaN, value);
        stored.samples++;
      }
    }
    stored.rows += (end - start) / width;
  }
}
