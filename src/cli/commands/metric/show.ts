import { displayPath } from '../../../core/files.ts';
import { timeZone, toWallTime } from '../../../core/time/zone.ts';
import type { MetricInfo, Series } from '../../../tools/metric/index.ts';
import { formatSpan } from '../../../tools/metric/time.ts';
import { type Output, printable } from '../../output.ts';
import { formatTable } from '../../table.ts';

function localTime(seconds: number, timezone: string | undefined): string {
  return new Date(toWallTime(seconds * 1000, timeZone(timezone)))
    .toISOString()
    .slice(0, 19)
    .replace('T', ' ');
}

/** Without the noise in the last digits of an average. --json has them all. */
function figure(value: number | null): string {
  if (value === null) return '-';
  return String(Number.isInteger(value) ? value : Number(value.toPrecision(12)));
}

function roughSpan(seconds: number): string {
  if (seconds >= 86_400) return `${Number((seconds / 86_400).toFixed(1))} d`;
  return seconds >= 3600 ? `${Number((seconds / 3600).toFixed(1))} h` : formatSpan(seconds);
}

export function showSeries({ points }: Series, timezone: string | undefined): string {
  return points.map(([time, value]) => `${localTime(time, timezone)}  ${figure(value)}\n`).join('');
}

export function showInfo(info: MetricInfo, out: Output, timezone?: string): string {
  const heading = (...labels: string[]) => labels.map((label) => out.style.dim(label));
  const size =
    info.size < 2 ** 20 ? `${Math.ceil(info.size / 1024)} kB` : `${(info.size / 2 ** 20).toFixed(1)} MB`;
  const facts = `${size}, ticks of ${formatSpan(info.tick)}, samples up to ${formatSpan(info.late)} late`;
  const sources = info.sources.map(({ name, type, min, max, unit, value, last, description }) => {
    const lastSample = last === null ? 'never' : localTime(last, timezone);
    return [name, type, figure(min), figure(max), unit || '-', figure(value), lastSample, description].map(
      printable,
    );
  });
  const archives = info.archives.map(({ id, cf, step, rows, span, description }) =>
    [id, cf, formatSpan(step), String(rows), roughSpan(span), description].map(printable),
  );
  return [
    `${out.style.bold(printable(displayPath(info.file)))}: ${facts}`,
    formatTable([heading('Source', 'Type', 'Min', 'Max', 'Unit', 'Latest', 'Last sample'), ...sources]),
    formatTable([heading('Archive', 'Function', 'Step', 'Rows', 'Keeps'), ...archives]),
  ].join('\n\n');
}
