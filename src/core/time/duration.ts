import * as v from 'valibot';
import { UsageError } from '../errors.ts';

const UNITS: [RegExp, number][] = [
  [/^(ms|msecs?|milliseconds?)$/, 1],
  [/^(s|secs?|seconds?)$/, 1000],
  [/^(m|mins?|minutes?)$/, 60_000],
  [/^(h|hrs?|hours?)$/, 3_600_000],
  [/^(d|days?)$/, 86_400_000],
  [/^(w|weeks?)$/, 604_800_000],
];

/** Seconds as a number, or text such as `90s`, `5m` or `1h 30m`. */
export type Duration = number | string;

function milliseconds(duration: Duration): number {
  if (typeof duration === 'number') return duration * 1000;
  const text = duration.trim().toLowerCase();
  if (/^\d+(\.\d+)?$/.test(text)) return Number(text) * 1000;

  let total = 0;
  let length = 0;
  for (const [part, amount, unit = ''] of text.matchAll(/(\d+(?:\.\d+)?)\s*([a-z]+)\s*/gy)) {
    total += Number(amount) * (UNITS.find(([pattern]) => pattern.test(unit))?.[1] ?? Number.NaN);
    length += part.length;
  }
  return length > 0 && length === text.length ? total : Number.NaN;
}

function isDuration(length: number): boolean {
  return Number.isFinite(length) && length >= 0;
}

/** The length of a duration in milliseconds. */
export function parseDuration(duration: Duration): number {
  const length = milliseconds(duration);
  if (isDuration(length)) return Math.round(length);
  throw new UsageError('bad_duration', `"${duration}" is not a duration.`, {
    hint: 'Give seconds, or a number with ms, s, m, h, d or w, as in 90s or "1h 30m".',
  });
}

/** A duration in the configuration, read as milliseconds. */
export const durationSetting = v.pipe(
  v.union([v.number(), v.string()]),
  v.transform(milliseconds),
  v.check(isDuration, 'must be seconds, or a duration such as 500ms, 30s or 5m'),
  v.transform(Math.round),
);

/** "340 ms", "2.5 s", "4 min", "3 h" or "12 d". */
export function formatDuration(length: number): string {
  if (length < 1000) return `${Math.round(length)} ms`;
  if (length < 120_000) return `${Number((length / 1000).toFixed(1))} s`;
  if (length < 7_200_000) return `${Math.round(length / 60_000)} min`;
  if (length < 172_800_000) return `${Math.round(length / 3_600_000)} h`;
  return `${Math.round(length / 86_400_000)} d`;
}
