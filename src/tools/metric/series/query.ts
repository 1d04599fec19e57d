import { UsageError } from '../../../core/errors.ts';
import type { When } from '../../../core/time/phrase.ts';
import { type Archive, archiveIndex, type Definition, itemAt, toConsolidation } from '../definition.ts';
import { isoTime, toSeconds } from '../time.ts';
import { type Clock, sampledSpan } from './clock.ts';
import type { Track } from './track.ts';

/** A file at one moment, with the tracks that were asked for. Reading rows uses a track up. */
export interface Snapshot {
  definition: Definition;
  clocks: Clock[];
  tracks: Track[];
}

/** The epoch second at which a row starts, and its value. */
export type Point = [time: number, value: number | null];

export interface RangeOptions {
  /** Default: the finest archive that covers the range. */
  archive?: string | undefined;
  /** Chooses only among the archives with this consolidation function. */
  cf?: string | undefined;
  /** Default: as far back as the archive has data. */
  from?: When | undefined;
  /** Default: the last sample. */
  to?: When | undefined;
  /** The IANA zone in which phrases are read and times are shown. Default: the system's. */
  timezone?: string | undefined;
}

/** The same rows of one archive, for each track of a snapshot. */
export interface Rows {
  archive: Archive;
  /** Seconds in a row. */
  step: number;
  /** The epoch second at which the first row starts. */
  start: number;
  columns: (number | null)[][];
}

const MAX_ROWS_AHEAD = 1_000_000;

export function toValue(cell: number): number | null {
  // A sum that overflowed stays a number, which JSON and graphs can show.
  return Number.isNaN(cell) ? null : Math.max(-Number.MAX_VALUE, Math.min(Number.MAX_VALUE, cell));
}

export function toPoints(start: number, step: number, values: (number | null)[]): Point[] {
  return values.map((value, index) => [start + index * step, value]);
}

function oldestRow({ ticks, rows }: Archive, tick: number, last: number): number {
  return Math.floor(last / (ticks * tick)) - rows + 1;
}

function chooseArchive(definition: Definition, options: RangeOptions, since: number, last: number): Archive {
  const { archives, tick } = definition;
  if (options.archive !== undefined) return itemAt(archives, archiveIndex(definition, options.archive));
  const cf = options.cf === undefined ? undefined : toConsolidation(options.cf);
  const candidates = archives
    .filter((archive) => !cf || archive.cf === cf)
    .sort((a, b) => a.ticks - b.ticks || Number(b.cf === 'AVERAGE') - Number(a.cf === 'AVERAGE'));
  if (candidates.length === 0) throw new UsageError('unknown_archive', `There is no ${cf} archive.`);
  const startOf = (archive: Archive) => oldestRow(archive, tick, last) * archive.ticks * tick;
  const covering = candidates.find((archive) => startOf(archive) <= since);
  return covering ?? candidates.reduce((best, next) => (startOf(next) < startOf(best) ? next : best));
}

export function readRows(snapshot: Snapshot, options: RangeOptions = {}): Rows {
  const { definition, tracks } = snapshot;
  const { tick } = definition;
  const [from, to] = [options.from, options.to].map((when) =>
    when === undefined ? undefined : toSeconds(when, options.timezone),
  );
  if (from !== undefined && to !== undefined && from > to) {
    throw new UsageError(
      'bad_range',
      `The range starts at ${isoTime(from)}, after its end at ${isoTime(to)}.`,
    );
  }

  const span = sampledSpan(snapshot.clocks);
  const now = Date.now() / 1000;
  const { first, last } = span ?? { first: now, last: now };
  const end = to ?? last;
  const archive = chooseArchive(definition, options, from ?? end, last);
  const step = archive.ticks * tick;
  const firstRow = Math.max(oldestRow(archive, tick, last), Math.floor((from ?? first) / step));
  const lastRow = Math.floor(end / step);
  if (lastRow - Math.max(firstRow, last / step) > MAX_ROWS_AHEAD) {
    throw new UsageError('bad_range', 'The range holds over a million rows after the last sample.', {
      hint: 'Give an earlier end, or a coarser archive.',
    });
  }

  const length = span && (from ?? end) <= end ? Math.max(0, lastRow - firstRow + 1) : 0;
  const lastTick = Math.floor(last / tick);
  const horizon = Math.max(lastTick, Math.floor(Math.min(end, now) / tick));
  const columns = tracks.map((track) => {
    const cells = new Float64Array(length).fill(Number.NaN);
    if (track.hasBegun)
      fillRows(cells, track, definition.archives.indexOf(archive), { firstRow, lastTick, horizon });
    return toValues(cells);
  });
  return { archive, step, start: firstRow * step, columns };
}

/** The silence from `lastTick` to `horizon` counts, as zeros for a COUNTER, but pushes no old row out. */
function fillRows(
  cells: Float64Array,
  track: Track,
  archive: number,
  range: { firstRow: number; lastTick: number; horizon: number },
): void {
  const { firstRow, lastTick, horizon } = range;
  track.settle(lastTick);
  const ring = itemAt(track.rings, archive);
  const { ticks } = ring.archive;
  const silence = track.silenceAt(lastTick + 1);
  const ahead = ring.fork();
  ahead.pushSilence(silence, Math.min(horizon - lastTick, ticks - ring.filled));

  const indexOf = (row: number) => Math.max(0, row - firstRow);
  ring.copyFinished(cells, firstRow);
  cells.fill(ahead.valueAt(ring.row), indexOf(ring.row), indexOf(ring.row + 1));
  cells.fill(silence, indexOf(ring.row + 1), indexOf(Math.floor(horizon / ticks) + 1));
}

// A command ends before its code is optimized, so the loops over rows are kept few and plain.
function toValues(cells: Float64Array): (number | null)[] {
  const values = new Array<number | null>(cells.length).fill(null);
  for (let row = 0; row < cells.length; row++) {
    const cell = cells[row] ?? Number.NaN;
    values[row] = Number.isFinite(cell) ? cell : toValue(cell);
  }
  return values;
}

/** A track's ticks that are still open, up to its newest sample. */
export function readTicks(track: Track, tickLength: number): Point[] {
  const points: Point[] = [];
  const firstTick = Math.floor(track.clock.first / tickLength);
  track.settle(Math.floor(track.clock.last / tickLength), (tick, value) => {
    if (tick >= firstTick) points.push([tick * tickLength, toValue(value)]);
  });
  return points;
}

/** A track's newest known value: an open tick, or else a row of the finest archive that has one. */
export function readLatest(track: Track, tickLength: number): [time: number, value: number] | undefined {
  const isKnown = (value: number | null | undefined): value is number =>
    typeof value === 'number' && !(value === 0 && track.source.type === 'GAUGEZ');
  const [time = 0, value] = readTicks(track, tickLength).findLast((point) => isKnown(point[1])) ?? [];
  if (isKnown(value)) return [time, value];
  for (const ring of track.rings.toSorted((a, b) => a.archive.ticks - b.archive.ticks)) {
    for (let row = ring.row; row > ring.row - ring.archive.rows - 1; row--) {
      const rowValue = toValue(ring.valueAt(row));
      if (rowValue !== null) return [row * ring.archive.ticks * tickLength, rowValue];
    }
  }
  return undefined;
}
