import { UsageError } from '../../../core/errors.ts';
import type { Metric, MetricOptions, RangeOptions } from '../../../tools/metric/index.ts';
import { type Command, commander } from '../../command.ts';

export const SOURCE_FORM = 'NAME:TYPE[:MIN:MAX[:UNIT]]';
export const ARCHIVE_FORM = 'ID:CF:TICKS:ROWS';

export async function openMetric(file: string | undefined, options?: MetricOptions): Promise<Metric> {
  const { Metric } = await import('../../../tools/metric/metric.ts');
  return new Metric(file ?? '', options);
}

/** A decimal number, or NaN. */
export function numberIn(text: string): number {
  return /^\s*[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?\s*$/i.test(text) ? Number(text) : Number.NaN;
}

export function finiteNumber(text: string): number {
  const value = numberIn(text);
  if (Number.isFinite(value)) return value;
  throw new commander.InvalidArgumentError('It must be a number.');
}

/** Seconds, from a number of them or a duration such as 5m. */
export async function secondsIn(duration: string | undefined): Promise<number | undefined> {
  if (duration === undefined) return undefined;
  if (/^\d+$/.test(duration)) return Number(duration);
  const { parseDuration } = await import('../../../core/time/duration.ts');
  return parseDuration(duration) / 1000;
}

export function malformed(text: string, form: string, example: string): UsageError {
  return new UsageError('bad_usage', `"${text}" does not have the form ${form}.`, {
    hint: `For example: ${example}`,
  });
}

export function parseSource(text: string) {
  const [name = '', type, ...rest] = text.split(':');
  // U is how rrdtool says "no limit".
  const [min, max] = rest.slice(0, 2).map((limit) => (/^u?$/i.test(limit) ? null : numberIn(limit)));
  if (type === undefined || rest.length > 3 || Number.isNaN(min) || Number.isNaN(max)) {
    throw malformed(text, SOURCE_FORM, 'hits:COUNTER, cpu:GAUGE:0:100:% or latency:GAUGE:::ms');
  }
  return { name, type, min, max, unit: rest[2] };
}

export function parseArchive(text: string) {
  const [, id = '', cf, ticks, rows] = /^([^:]*):([^:]*):(\d+):(\d+)$/.exec(text) ?? [];
  if (cf === undefined) throw malformed(text, ARCHIVE_FORM, 'hourly:MAX:60:720');
  return { id, cf, ticks: Number(ticks), rows: Number(rows) };
}

export interface RangeFlags {
  archive?: string;
  cf?: string;
  from?: string;
  to?: string;
  tz?: string;
}

export function addZoneOption(command: Command): Command {
  return command.option('--tz <zone>', "read and show times in this IANA zone (default: the system's)");
}

export function addRangeOptions(command: Command): Command {
  return addZoneOption(command)
    .option('--from <time>', 'start here: an epoch, a date or a phrase such as -6h')
    .option('--to <time>', 'end here (default: the last sample)')
    .option('--archive <id>', 'read this archive (default: the finest that covers the range)')
    .option('--cf <function>', 'choose only among archives of this function, such as MAX');
}

export function rangeOf({ archive, cf, from, to, tz }: RangeFlags): RangeOptions {
  return { archive, cf, from, to, timezone: tz };
}
