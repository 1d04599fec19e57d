import { UsageError } from '../../core/errors.ts';
import type { When } from '../../core/time/phrase.ts';
import { itemAt } from './definition.ts';
import { sampledSpan } from './series/clock.ts';
import { type Point, readLatest, readRows, type Snapshot, toPoints } from './series/query.ts';
import { isoTime, toSeconds } from './time.ts';

export interface CheckOptions {
  above?: number | undefined;
  below?: number | undefined;
  /** Seconds without a sample that are too many. */
  stale?: number | undefined;
  /** Compares every row from this time on with `above` and `below`, and not only the latest value. */
  from?: When | undefined;
  archive?: string | undefined;
  timezone?: string | undefined;
}

export interface CheckResult {
  ok: boolean;
  /** The latest value, and the time of the last sample. */
  value: number | null;
  time: number | null;
  problems: { kind: 'above' | 'below' | 'stale' | 'unknown'; message: string }[];
}

/** After the last sample all rows are alike, so a long silence is read only this far. */
const SILENT_TICKS = 100_000;

/** The rows from `from` to the present, or else the archive's last. */
function rowsToCheck(snapshot: Snapshot, { from, archive, timezone }: CheckOptions): Point[] {
  const since = from === undefined ? undefined : toSeconds(from, timezone);
  const silentFrom = Math.max(since ?? 0, sampledSpan(snapshot.clocks)?.last ?? 0);
  const end = Math.min(Date.now() / 1000, silentFrom + SILENT_TICKS * snapshot.definition.tick);
  const range = since === undefined ? { archive } : { archive, from: since, to: Math.max(silentFrom, end) };
  const { start, step, columns } = readRows(snapshot, range);
  return toPoints(start, step, itemAt(columns, 0)).slice(since === undefined ? -1 : 0);
}

/** Checks the one track of a snapshot. A source with no value fails, since silence must not look like health. */
export function checkSnapshot(snapshot: Snapshot, options: CheckOptions): CheckResult {
  const { above, below, stale, from } = options;
  const limits = [above, below, stale].filter((limit) => limit !== undefined);
  if (limits.length === 0 || !limits.every(Number.isFinite)) {
    throw new UsageError('bad_usage', 'A check needs a number for above, below or stale.');
  }
  const track = itemAt(snapshot.tracks, 0);
  const { name } = track.source;
  const time = Number.isNaN(track.clock.last) ? null : track.clock.last;
  const latest = readLatest(track, snapshot.definition.tick);
  const problems: CheckResult['problems'] = [];

  const latestPoints: Point[] = latest ? [latest] : [];
  const points =
    from === undefined && options.archive === undefined ? latestPoints : rowsToCheck(snapshot, options);
  const known = points.flatMap(([at, value]) => (value === null ? [] : [{ at, value }]));
  known.sort((a, b) => a.value - b.value);
  const [lowest, highest] = [known[0], known.at(-1)];
  const says = ({ at, value }: { at: number; value: number }) => `"${name}" was ${value} at ${isoTime(at)}`;

  if (time === null || (!lowest && (above ?? below) !== undefined)) {
    problems.push({
      kind: 'unknown',
      message: `"${name}" has no value${from === undefined ? '' : ' in the range'}.`,
    });
  }
  if (highest && above !== undefined && highest.value > above) {
    problems.push({ kind: 'above', message: `${says(highest)}, which is above ${above}.` });
  }
  if (lowest && below !== undefined && lowest.value < below) {
    problems.push({ kind: 'below', message: `${says(lowest)}, which is below ${below}.` });
  }
  if (time !== null && stale !== undefined && Date.now() / 1000 - time > stale) {
    problems.push({ kind: 'stale', message: `"${name}" is stale: its last sample was at ${isoTime(time)}.` });
  }
  return { ok: problems.length === 0, value: latest?.[1] ?? null, time, problems };
}
