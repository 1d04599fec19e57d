import { formatCsv } from '../../../core/csv/write.ts';
import { UsageError } from '../../../core/errors.ts';
import { suggest } from '../../../core/words.ts';
import { type RangeOptions, readLatest, readRows, type Snapshot } from '../series/query.ts';
import { isoTime } from '../time.ts';
import { distinctNames } from './names.ts';
import { toRrdXml } from './rrd-export.ts';

export interface ExportOptions extends RangeOptions {
  /** For Prometheus: what stands before each source's name. */
  prefix?: string | undefined;
  /** Is told what the format cannot hold as it is. */
  onWarning?: ((message: string) => void) | undefined;
}

type Writer = (snapshot: Snapshot, options: ExportOptions) => string;

function toCsv(snapshot: Snapshot, options: ExportOptions): string {
  const { start, step, columns } = readRows(snapshot, options);
  const header = ['time', ...snapshot.tracks.map(({ source }) => source.name)];
  const rows = (columns[0] ?? []).map((_, row) => [
    isoTime(start + row * step),
    ...columns.map((values) => values[row]),
  ]);
  return formatCsv([header, ...rows]);
}

function toJson(snapshot: Snapshot, options: ExportOptions): string {
  const { tick, sources, archives } = snapshot.definition;
  const isNarrowed = [options.archive, options.cf, options.from].some((option) => option !== undefined);
  const ranges = isNarrowed ? [options] : archives.map(({ id }) => ({ ...options, archive: id }));
  const exported = ranges.map((range) => {
    const { archive, start, step, columns } = readRows(snapshot, range);
    const points = (columns[0] ?? []).map((_, row) => [
      start + row * step,
      ...columns.map((values) => values[row]),
    ]);
    return { ...archive, step, points };
  });
  return `${JSON.stringify({ version: 1, tick, sources, archives: exported })}\n`;
}

/** Every source is a gauge, since a file holds rates and sums per tick, not totals. */
function toPrometheus({ definition, tracks }: Snapshot, { prefix = '' }: ExportOptions): string {
  const wanted = tracks.flatMap(({ source }) => [
    source.name,
    `${source.name}_last_sample_timestamp_seconds`,
  ]);
  const names = distinctNames(
    wanted.map((name) => prefix + name),
    (name) => name.replace(/\W/g, '_').replace(/^\d/, '_$&'),
  );
  const gauge = (name: string | undefined, help: string, value: number) =>
    `# HELP ${name} ${help.replaceAll('\\', '\\\\')}\n# TYPE ${name} gauge\n${name} ${value}\n`;
  const families = tracks.map((track, index) => {
    const { name, type, description } = track.source;
    const latest = readLatest(track, definition.tick);
    if (!latest) return '';
    return (
      gauge(names[2 * index], description || `The latest value of ${name} (${type}).`, latest[1]) +
      gauge(names[2 * index + 1], `When ${name} had its last sample.`, track.clock.last)
    );
  });
  return families.join('');
}

const WRITERS = {
  csv: toCsv,
  json: toJson,
  prometheus: toPrometheus,
  rrdxml: (snapshot, { onWarning }) => toRrdXml(snapshot, onWarning ?? (() => {})),
} satisfies Record<string, Writer>;

export type ExportFormat = keyof typeof WRITERS;

export function exportSnapshot(snapshot: Snapshot, format: ExportFormat, options: ExportOptions): string {
  if (!Object.hasOwn(WRITERS, format)) {
    const hint = suggest(String(format), Object.keys(WRITERS));
    throw new UsageError('bad_usage', `"${format}" is not an export format.`, { hint });
  }
  const hasRange = [options.archive, options.cf, options.from, options.to].some(
    (option) => option !== undefined,
  );
  if (hasRange && (format === 'prometheus' || format === 'rrdxml')) {
    throw new UsageError('bad_usage', `The ${format} format takes no archive and no range.`);
  }
  return WRITERS[format](snapshot, options);
}
