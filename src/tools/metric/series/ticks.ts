import type { SourceType } from '../definition.ts';

/** How one type of source gathers samples into an open tick: `width` cells from `at`, all NaN at first. */
export interface TickRule {
  width: number;
  add(cells: Float64Array, at: number, time: number, value: number): void;
  /** The tick's value, or NaN. Ticks are closed in order, and may leave word for the next in the carry. */
  close(cells: Float64Array, at: number): number;
}

/** A track's first cells: the time and the total of the last sample in a closed DERIVE tick. */
export const CARRY = { time: 0, total: 1, width: 2 } as const;

function cell(cells: Float64Array, at: number): number {
  return cells[at] ?? Number.NaN;
}

const largest: TickRule = {
  width: 1,
  add(cells, at, _time, value) {
    if (!(cell(cells, at) >= value)) cells[at] = value;
  },
  close: cell,
};

const sum: TickRule = {
  width: 1,
  add(cells, at, _time, value) {
    cells[at] = (cell(cells, at) || 0) + value;
  },
  close: cell,
};

const last: TickRule = {
  width: 2,
  add(cells, at, time, value) {
    if (time < cell(cells, at + 1)) return;
    cells[at] = value;
    cells[at + 1] = time;
  },
  close: cell,
};

// A DERIVE tick keeps the two ends of its latest run of rising totals.
const START_TIME = 0;
const START_TOTAL = 1;
const END_TIME = 2;
const END_TOTAL = 3;
const RESTARTED = 4;

const rate: TickRule = {
  width: 5,
  add(cells, at, time, total) {
    const isEmpty = Number.isNaN(cell(cells, at + END_TIME));
    const isNewest = isEmpty || time >= cell(cells, at + END_TIME);
    const isOldest = time < cell(cells, at + START_TIME);
    const showsRestart = isNewest
      ? total < cell(cells, at + END_TOTAL)
      : isOldest && total > cell(cells, at + START_TOTAL);
    if (showsRestart) cells[at + RESTARTED] = 1;
    if (isEmpty || (isNewest && showsRestart) || (isOldest && cells[at + RESTARTED] !== 1)) {
      cells[at + START_TIME] = time;
      cells[at + START_TOTAL] = total;
    }
    if (isNewest) {
      cells[at + END_TIME] = time;
      cells[at + END_TOTAL] = total;
    }
  },
  close(cells, at) {
    const time = cell(cells, at + END_TIME);
    const total = cell(cells, at + END_TOTAL);
    if (Number.isNaN(time)) return Number.NaN;
    // Nobody knows how far the total rose before a restart, so no rate is taken across one.
    const continues =
      cells[at + RESTARTED] !== 1 && cell(cells, CARRY.total) <= cell(cells, at + START_TOTAL);
    const seconds = time - cell(cells, continues ? CARRY.time : at + START_TIME);
    const rise = total - cell(cells, continues ? CARRY.total : at + START_TOTAL);
    cells[CARRY.time] = time;
    cells[CARRY.total] = total;
    return seconds > 0 ? rise / seconds : Number.NaN;
  },
};

export const TICK_RULES: Record<SourceType, TickRule> = {
  GAUGE: largest,
  GAUGEZ: largest,
  COUNTER: sum,
  ABSOLUTE: last,
  DERIVE: rate,
};
