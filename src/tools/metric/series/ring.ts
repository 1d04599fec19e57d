import type { Archive } from '../definition.ts';
import { modulo } from './clock.ts';

const PARTIAL_CELLS = 2;

/** One source's rows in one archive, and the row that closed ticks are filling. NaN is unknown. */
export class Ring {
  readonly archive: Archive;
  /** The number of the row in progress, counted from the epoch. */
  row = 0;
  /** How many ticks that row has had, and how many of them were known. */
  filled = 0;
  known = 0;
  /** The sum, least, greatest or last of the known ticks. */
  gathered = 0;
  readonly #cells: Float64Array;
  #slot = 0;

  static size(archive: Archive): number {
    return PARTIAL_CELLS + archive.rows;
  }

  constructor(archive: Archive, cells: Float64Array) {
    this.archive = archive;
    this.#cells = cells;
    this.gathered = cells[0] || 0;
    this.known = cells[1] || 0;
  }

  /** Writes the row in progress into the cells. */
  save(): void {
    this.#cells[0] = this.gathered;
    this.#cells[1] = this.known;
  }

  /** Says which tick comes next. */
  seek(tick: number): void {
    this.row = Math.floor(tick / this.archive.ticks);
    this.filled = modulo(tick, this.archive.ticks);
    this.#slot = modulo(this.row, this.archive.rows);
  }

  push(value: number): void {
    if (!Number.isNaN(value)) this.#gather(value);
    if (++this.filled === this.archive.ticks) this.#finishRow();
  }

  /** Takes `count` ticks that are all zero or all unknown, in time bounded by the archive's size. */
  pushSilence(value: number, count: number): void {
    const { ticks, rows } = this.archive;
    let left = count;
    while (left > 0) {
      const taken = Math.min(left, ticks - this.filled);
      if (value === 0) {
        this.#gather(0);
        this.known += taken - 1;
      }
      left -= taken;
      this.filled += taken;
      if (this.filled < ticks) return;
      this.#finishRow();
      const overwritten = Math.floor(left / ticks) - rows;
      if (overwritten > 0) {
        this.seek((this.row + overwritten) * ticks);
        left -= overwritten * ticks;
      }
    }
  }

  /** The value of any row: finished, in progress, or not held. */
  valueAt(row: number): number {
    if (row === this.row) return this.#current();
    return this.#holds(row) ? (this.#cells[this.#cellOf(row)] ?? Number.NaN) : Number.NaN;
  }

  /** Copies the finished rows that it holds into `target`, whose first cell stands for `firstRow`. */
  copyFinished(target: Float64Array, firstRow: number): void {
    const end = Math.min(this.row, firstRow + target.length);
    for (let row = Math.max(firstRow, this.row - this.archive.rows); row < end; ) {
      const from = this.#cellOf(row);
      const run = this.#cells.subarray(from, from + end - row);
      target.set(run, row - firstRow);
      row += run.length;
    }
  }

  /** Sets a finished row, if it is one that the archive holds. */
  restore(row: number, value: number): void {
    if (this.#holds(row)) this.#cells[this.#cellOf(row)] = value;
  }

  /** A copy of the row in progress alone, for looking ahead without pushing old rows out. */
  fork(): Ring {
    const { row, filled, known, gathered } = this;
    const single = new Ring(
      { ...this.archive, rows: 1 },
      new Float64Array(PARTIAL_CELLS + 1).fill(Number.NaN),
    );
    return Object.assign(single, { row, filled, known, gathered });
  }

  #holds(row: number): boolean {
    return row < this.row && row >= this.row - this.archive.rows;
  }

  #cellOf(row: number): number {
    return PARTIAL_CELLS + modulo(row, this.archive.rows);
  }

  #gather(value: number): void {
    const { cf } = this.archive;
    if (this.known++ === 0 || cf === 'LAST') this.gathered = value;
    else if (cf === 'MIN') this.gathered = Math.min(this.gathered, value);
    else if (cf === 'MAX') this.gathered = Math.max(this.gathered, value);
    else this.gathered += value;
  }

  #current(): number {
    if (this.known === 0) return Number.NaN;
    return this.archive.cf === 'AVERAGE' ? this.gathered / this.known : this.gathered;
  }

  #finishRow(): void {
    this.#cells[PARTIAL_CELLS + this.#slot] = this.#current();
    if (++this.#slot === this.archive.rows) this.#slot = 0;
    this.row++;
    this.filled = 0;
    this.known = 0;
  }
}
