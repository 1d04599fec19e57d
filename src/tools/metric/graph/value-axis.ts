import { groupDigits } from '../../../core/words.ts';
import type { GraphSeries } from './graph.ts';

export interface ValueAxis {
  /** Round values, evenly spaced, from the bottom to the top. */
  ticks: { value: number; label: string }[];
  /** Significant digits that tell the values on this axis apart. */
  digits: number;
  /** From 0 at the bottom to 1 at the top. */
  place(value: number): number;
}

const LARGE_PREFIXES = ['', 'k', 'M', 'G', 'T', 'P', 'E'];
const SMALL_PREFIXES = ['', 'm', 'µ', 'n'];
/** Units with which a prefix makes one word, as in kB. */
const JOINING = /^(B|b|bit|bps|Hz|W|Wh|V|A|J)(\/|$)/;

export function unitSuffix(unit: string): string {
  return unit === '' || /^[%/°]/.test(unit) ? unit : ` ${unit}`;
}

export function formatValue(value: number, unit: string, digits: number): string {
  const size = Math.abs(Number(value.toPrecision(digits)));
  const power = size === 0 ? 0 : Math.floor(Math.log10(size) / 3);
  const shifted = Number((value / 1000 ** power).toPrecision(digits));
  const prefix = LARGE_PREFIXES[power];
  const suffix = unitSuffix(unit);

  if (unit === 's' && SMALL_PREFIXES[-power]) return `${shifted} ${SMALL_PREFIXES[-power]}s`;
  if (prefix && JOINING.test(unit)) return `${shifted} ${prefix}${unit}`;
  // "5,126" is easier to read than "5.126k", and "1,500 ms" than "1.5k ms".
  const savesDigits = digits <= 3 * power && (power > 1 || !/^m?s$/.test(unit));
  if (prefix && savesDigits) return `${shifted}${prefix}${suffix}`;
  if (size > 0 && (size < 1e-4 || size >= 1e21)) {
    return value.toExponential(digits - 1).replace(/\.?0*e\+?/, 'e') + suffix;
  }
  const wholeDigits = String(Math.round(size)).length;
  return groupDigits(Number(value.toPrecision(Math.max(digits, wholeDigits)))) + suffix;
}

function extent(series: GraphSeries[]): [low: number, high: number] {
  const summaries = series.flatMap(({ summary }) => summary ?? []);
  let low = Math.min(...summaries.map(({ min }) => min));
  let high = Math.max(...summaries.map(({ max }) => max));
  const size = Math.max(Math.abs(low), Math.abs(high));
  if (summaries.length === 0 || size < 1e-290) return [0, 1];
  // Zero is shown unless it would flatten the lines. One that is flat anyway gets room above it.
  const isFlat = high - low < size * 1e-11;
  if (low > 0 && (isFlat || low < high / 2)) low = 0;
  if (high < 0 && (isFlat || high > low / 2)) high = 0;
  const room = isFlat ? 1.1 : 1;
  return [Math.max(-1e307, low * room), Math.min(1e307, high * room)];
}

/** The tightest axis of round values that has at most `mostIntervals`, and at least two are allowed. */
export function valueAxis(series: GraphSeries[], mostIntervals: number): ValueAxis {
  const [lowest, high] = extent(series);
  const low = lowest < high ? lowest : Math.min(0, high - Math.abs(high));
  const most = Math.max(2, mostIntervals);
  // Counts get no halves on their axis.
  const isWhole = series.every(
    ({ summary }) => !summary || [summary.min, summary.max, summary.last].every(Number.isInteger),
  );
  const magnitude = 10 ** Math.floor(Math.log10((high - low) / most));
  const fits = (step: number) =>
    (!isWhole || Number.isInteger(step)) &&
    Math.ceil(high / step - 1e-9) - Math.floor(low / step + 1e-9) <= most;
  const step = [1, 2, 2.5, 5, 10, 20, 50].map((factor) => factor * magnitude).find(fits) ?? high - low;

  const first = Math.floor(low / step + 1e-9);
  const intervals = Math.max(1, Math.ceil(high / step - 1e-9) - first);
  const steps = Math.max(Math.abs(first), Math.abs(first + intervals));
  const digits = Math.min(15, Math.ceil(Math.log10(steps + 1)) + 2);
  const unit = series[0]?.unit ?? '';
  const ticks = Array.from({ length: intervals + 1 }, (_, index) => {
    const value = (first + index) * step;
    return { value, label: value === 0 ? '0' : formatValue(value, unit, digits) };
  });
  return { ticks, digits, place: (value) => Math.max(0, Math.min(1, (value / step - first) / intervals)) };
}
