import { parseWhen, type When } from '../../core/time/phrase.ts';

/** Epoch seconds from an epoch in seconds, or in the milli-, micro- or nanoseconds that its size gives away. */
export function epochSeconds(epoch: number): number {
  if (epoch < 1e11) return epoch;
  if (epoch < 1e14) return epoch / 1e3;
  return epoch / (epoch < 1e17 ? 1e6 : 1e9);
}

/** Epoch seconds from a Date, an epoch or a phrase. Digits alone are always an epoch. */
export function toSeconds(when: When, timezone?: string): number {
  if (typeof when === 'number' && Number.isFinite(when)) return epochSeconds(when);
  if (typeof when === 'string' && /^\d+(\.\d+)?$/.test(when)) return epochSeconds(Number(when));
  return parseWhen(when, { timezone, pastTime: 'today' }) / 1000;
}

/** As in `2026-03-01T12:00:00Z`. */
export function isoTime(seconds: number): string {
  const date = new Date(Math.floor(seconds) * 1000);
  return Number.isNaN(date.getTime()) ? String(seconds) : date.toISOString().replace('.000', '');
}

const SPANS = [
  ['d', 86_400],
  ['h', 3600],
  ['min', 60],
] as const;

/** A number of seconds, exactly, in the largest unit that divides it: "90 s", "5 h". */
export function formatSpan(seconds: number): string {
  const [unit, size] = SPANS.find(([, length]) => seconds % length === 0) ?? ['s', 1];
  return `${seconds / size} ${unit}`;
}
