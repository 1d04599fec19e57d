import { timeZone } from '../../../core/time/zone.ts';
import { type DataSource, itemAt } from '../definition.ts';
import { type RangeOptions, type Rows, readRows, type Snapshot } from '../series/query.ts';
import { formatSpan } from '../time.ts';

export interface GraphOptions extends RangeOptions {
  /** Default: the file's name. */
  title?: string | undefined;
  /** Stands in for the units of the sources. */
  unit?: string | undefined;
}

export interface GraphSeries {
  name: string;
  unit: string;
  /** One for each row. */
  values: (number | null)[];
  /** Null if no row is known. */
  summary: { min: number; average: number; max: number; last: number } | null;
}

/** All that a drawing needs, as plain data. */
export interface Graph {
  title: string;
  /** What a row is, as in "10 min average". */
  resolution: string;
  /** The epoch second at which the first row starts, and the seconds in a row. */
  start: number;
  step: number;
  timezone: string | undefined;
  series: GraphSeries[];
}

function summarize(values: (number | null)[]): GraphSeries['summary'] {
  const last = values.findLast((value) => value !== null);
  if (last === undefined) return null;
  let [min, max, shares, known] = [last, last, 0, 0];
  for (let row = 0; row < values.length; row++) {
    const value = values[row] ?? null;
    if (value === null) continue;
    if (value < min) min = value;
    if (value > max) max = value;
    // Summing shares cannot overflow.
    shares += value / values.length;
    known++;
  }
  return { min, average: Math.max(min, Math.min(max, shares * (values.length / known))), max, last };
}

/** A rate or a count says what time it is taken over. */
function unitOf({ type, unit }: DataSource, { archive, step }: Rows): string {
  if (unit.includes('/') || (type !== 'DERIVE' && type !== 'COUNTER')) return unit;
  const isSum = archive.cf === 'COUNT' && archive.ticks > 1;
  if (type === 'DERIVE') return isSum ? unit : `${unit}/s`;
  const span = formatSpan(isSum ? step : step / archive.ticks);
  return `${unit}/${span.replace(/^1 | /, '')}`;
}

export function toGraph(snapshot: Snapshot, options: GraphOptions & { title: string }): Graph {
  timeZone(options.timezone);
  const rows = readRows(snapshot, options);
  const { archive, start, step, columns } = rows;
  const word = { AVERAGE: 'average', MIN: 'minimum', MAX: 'maximum', LAST: 'last value', COUNT: 'sum' }[
    archive.cf
  ];
  const series = snapshot.tracks.map(({ source }, index) => {
    const values = itemAt(columns, index);
    return {
      name: source.name,
      unit: options.unit ?? unitOf(source, rows),
      values,
      summary: summarize(values),
    };
  });
  const resolution = `${formatSpan(step)} ${archive.ticks === 1 ? 'ticks' : word}`;
  return { title: options.title, resolution, start, step, timezone: options.timezone, series };
}
