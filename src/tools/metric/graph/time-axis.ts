import { DAY, fromWallTime, timeZone, toWallTime, type Zone } from '../../../core/time/zone.ts';
import type { Graph } from './graph.ts';

export interface TimeTick {
  /** From 0 at the first row to 1 at the last. */
  place: number;
  label: string;
  /** A new day among hours, or a new year among months. */
  isMajor: boolean;
}

const MONTHS = ['Jan', 'Feb', 'Mar', 'Apr', 'May', 'Jun', 'Jul', 'Aug', 'Sep', 'Oct', 'Nov', 'Dec'];
const MINUTE = 60_000;
const HOUR = 3_600_000;
const WEEK = 7 * DAY;
const MONTH = 30.44 * DAY;
const FIRST_MONDAY = 4 * DAY;
const CLOCK_STEPS = [1, 2, 5, 10, 15, 30];
const INTERVALS = [
  ...CLOCK_STEPS.map((count) => count * 1000),
  ...CLOCK_STEPS.map((count) => count * MINUTE),
  ...[1, 2, 3, 4, 6, 12].map((count) => count * HOUR),
  ...[1, 2, 7, 14].map((count) => count * DAY),
];
const MONTH_INTERVALS = [1, 2, 3, 6, 12, 24, 60, 120, 240, 600];

export function rowCount(graph: Graph): number {
  return graph.series[0]?.values.length ?? 0;
}

function bounds(graph: Graph): [from: number, to: number] {
  return [graph.start * 1000, (graph.start + (rowCount(graph) - 1) * graph.step) * 1000];
}

function dayLabel(wall: number): string {
  const date = new Date(wall);
  return `${MONTHS[date.getUTCMonth()]} ${date.getUTCDate()}`;
}

function clockLabel(wall: number, withSeconds: boolean): string {
  return new Date(wall).toISOString().slice(11, withSeconds ? 19 : 16);
}

function evenInstants(from: number, to: number, interval: number, zone: Zone): number[] {
  const instants: number[] = [];
  const origin = interval >= WEEK ? FIRST_MONDAY : 0;
  const firstWall = Math.ceil((toWallTime(from, zone) - origin) / interval) * interval + origin;
  for (let wall = firstWall; wall <= to + DAY; wall += interval) {
    // Up to an hour, labels follow the real time through a change of the clocks; beyond, they stay round.
    const instant = interval <= HOUR ? wall - zone.offsetAt(from) : fromWallTime(wall, zone);
    if (instant > to) break;
    instants.push(instant);
  }
  return instants;
}

function monthTicks(from: number, to: number, months: number, zone: Zone) {
  const ticks = [];
  for (let month = Math.floor((new Date(from).getUTCFullYear() * 12) / months) * months; ; month += months) {
    const year = Math.floor(month / 12);
    const instant = fromWallTime(Date.UTC(year, month % 12), zone);
    if (instant > to) return ticks;
    const isYear = month % 12 === 0;
    ticks.push({
      instant,
      label: (isYear ? String(year) : MONTHS[month % 12]) ?? '',
      isMajor: isYear && months < 12,
    });
  }
}

/** Round local times, at most `most` intervals' worth. */
export function timeTicks(graph: Graph, most: number): TimeTick[] {
  const zone = timeZone(graph.timezone);
  const [from, to] = bounds(graph);
  if (to < from) return [];
  const labelled = (instant: number, withSeconds: boolean, amongHours: boolean) => {
    const wall = toWallTime(instant, zone);
    const isDay = wall % DAY === 0 || !amongHours;
    return {
      instant,
      label: isDay ? dayLabel(wall) : clockLabel(wall, withSeconds),
      isMajor: isDay && amongHours,
    };
  };
  if (to === from) return [{ ...labelled(from, graph.step < 60, true), place: 0.5 }];

  const least = Math.max(graph.step * 1000, (to - from) / Math.max(1, most));
  const interval = INTERVALS.find((candidate) => candidate >= least);
  const ticks = interval
    ? evenInstants(from, to, interval, zone).map((instant) =>
        labelled(instant, interval < MINUTE, interval < DAY),
      )
    : monthTicks(from, to, MONTH_INTERVALS.find((count) => count * MONTH >= least) ?? 1200, zone);
  const inside = ticks.filter(({ instant }) => instant >= from);
  const shown =
    inside.length > 0
      ? inside
      : [from, to].map((instant) => labelled(instant, graph.step < 60, to - from < DAY));
  return shown.map(({ instant, label, isMajor }) => ({
    place: (instant - from) / (to - from),
    label,
    isMajor,
  }));
}

function offsetLabel(offset: number): string {
  if (offset === 0) return 'UTC';
  const minutes = Math.round(Math.abs(offset) / MINUTE);
  const fraction = minutes % 60 ? `:${String(minutes % 60).padStart(2, '0')}` : '';
  return `UTC${offset < 0 ? '-' : '+'}${Math.floor(minutes / 60)}${fraction}`;
}

/** As in "Mar 3, 2026 08:00 – 14:00 UTC+1". */
export function periodLabel(graph: Graph): string {
  if (rowCount(graph) === 0) return '';
  const zone = timeZone(graph.timezone);
  const [from, to] = bounds(graph);
  const [first, last] = [toWallTime(from, zone), toWallTime(to, zone)];
  const yearOf = (wall: number) => new Date(wall).getUTCFullYear();
  const clock = (wall: number) => clockLabel(wall, graph.step < 60);
  const day = (wall: number) => `${dayLabel(wall)}, ${yearOf(wall)}`;
  if (to - from > 60 * DAY) return `${day(first)} – ${day(last)}`;

  const zoneName = graph.timezone ?? offsetLabel(zone.offsetAt(to));
  const endDay =
    day(first) === day(last) ? '' : `${yearOf(first) === yearOf(last) ? dayLabel(last) : day(last)} `;
  return `${day(first)} ${clock(first)}${from === to ? '' : ` – ${endDay}${clock(last)}`} ${zoneName}`;
}
