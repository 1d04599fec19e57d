import { HzError } from '../../errors.ts';
import { parseWhen } from '../../time/phrase.ts';
import { DAY, fixedZone, fromWallTime, timeZone, toWallTime } from '../../time/zone.ts';
import type { Callable } from '../boundary.ts';
import { replaceText, sliceText, type Text } from '../markup.ts';
import { operand } from '../operators.ts';
import { isNull, isText, toCount, toPlainText, toText } from '../values.ts';

const DAYS = 'Sunday Monday Tuesday Wednesday Thursday Friday Saturday'.split(' ');
const MONTHS = 'January February March April May June July August September October November December'.split(
  ' ',
);

const ISO_DATE = /^\d{4}-\d\d-\d\d/;

interface Moment {
  instant: number;
  /** The wall time, to be read as UTC. */
  wall: Date;
  utc: boolean;
}

const two = (number: number) => String(number).padStart(2, '0');
const dayOfYear = (date: Date) => Math.floor((date.getTime() - Date.UTC(date.getUTCFullYear(), 0)) / DAY);
const daysIn = (date: Date, month: number) =>
  new Date(Date.UTC(date.getUTCFullYear(), month + 1, 0)).getUTCDate();
/** An ISO week belongs to the year that has its Thursday. */
const thursdayOf = (date: Date) => new Date(date.getTime() + (4 - (date.getUTCDay() || 7)) * DAY);

function offsetOf({ instant, wall }: Moment, separator: string): string {
  const minutes = Math.round(Math.abs(wall.getTime() - instant) / 60_000);
  return `${wall.getTime() < instant ? '-' : '+'}${two(Math.floor(minutes / 60))}${separator}${two(minutes % 60)}`;
}

function zoneName({ instant, utc }: Moment): string {
  const parts = new Intl.DateTimeFormat('en', { timeZoneName: 'short' }).formatToParts(instant);
  return utc ? 'GMT' : (parts.at(-1)?.value ?? '');
}

const FIELDS: Readonly<Record<string, (wall: Date, moment: Moment) => unknown>> = {
  d: (wall) => two(wall.getUTCDate()),
  j: (wall) => wall.getUTCDate(),
  D: (wall) => DAYS[wall.getUTCDay()]?.slice(0, 3),
  l: (wall) => DAYS[wall.getUTCDay()],
  N: (wall) => wall.getUTCDay() || 7,
  w: (wall) => wall.getUTCDay(),
  S: (wall) =>
    ({ 1: 'st', 21: 'st', 31: 'st', 2: 'nd', 22: 'nd', 3: 'rd', 23: 'rd' })[wall.getUTCDate()] ?? 'th',
  z: dayOfYear,
  W: (wall) => two(Math.floor(dayOfYear(thursdayOf(wall)) / 7) + 1),
  o: (wall) => thursdayOf(wall).getUTCFullYear(),
  F: (wall) => MONTHS[wall.getUTCMonth()],
  M: (wall) => MONTHS[wall.getUTCMonth()]?.slice(0, 3),
  m: (wall) => two(wall.getUTCMonth() + 1),
  n: (wall) => wall.getUTCMonth() + 1,
  t: (wall) => daysIn(wall, wall.getUTCMonth()),
  L: (wall) => daysIn(wall, 1) - 28,
  Y: (wall) => String(wall.getUTCFullYear()).padStart(4, '0'),
  y: (wall) => two(wall.getUTCFullYear() % 100),
  a: (wall) => (wall.getUTCHours() < 12 ? 'am' : 'pm'),
  A: (wall) => (wall.getUTCHours() < 12 ? 'AM' : 'PM'),
  g: (wall) => wall.getUTCHours() % 12 || 12,
  G: (wall) => wall.getUTCHours(),
  h: (wall) => two(wall.getUTCHours() % 12 || 12),
  H: (wall) => two(wall.getUTCHours()),
  i: (wall) => two(wall.getUTCMinutes()),
  s: (wall) => two(wall.getUTCSeconds()),
  v: (wall) => String(wall.getUTCMilliseconds()).padStart(3, '0'),
  u: (wall) => String(wall.getUTCMilliseconds() * 1000).padStart(6, '0'),
  e: (_, { utc }) => (utc ? 'UTC' : new Intl.DateTimeFormat().resolvedOptions().timeZone),
  T: (_, moment) => zoneName(moment),
  O: (_, moment) => offsetOf(moment, ''),
  P: (_, moment) => offsetOf(moment, ':'),
  p: (_, moment) => offsetOf(moment, ':').replace('+00:00', 'Z'),
  Z: (wall, { instant }) => (wall.getTime() - instant) / 1000,
  U: (_, { instant }) => Math.floor(instant / 1000),
  c: (_, moment) => render('Y-m-d\\TH:i:sP', moment),
  r: (_, moment) => render('D, d M Y H:i:s O', moment),
};

function render(format: Text, moment: Moment): Text {
  return replaceText(format, /\\.|[a-z]/gis, (found, [letter]) =>
    letter.length > 1 ? sliceText(found, 1) : String(FIELDS[letter]?.(moment.wall, moment) ?? letter),
  );
}

/** A Date, a Unix time, or an ISO date such as SQLite and forms give, in milliseconds. Null is now. */
export function instantOf(time: unknown): number {
  if (time instanceof Date) return time.getTime();
  if (isText(time) && ISO_DATE.test(toPlainText(time))) return parseWhen(toPlainText(time));
  return isNull(time) ? Date.now() : toCount(operand(time)) * 1000;
}

function dateIn(utc: boolean): Callable {
  return (format, time) => {
    const instant = instantOf(time);
    return render(toText(format), {
      instant,
      utc,
      wall: new Date(toWallTime(instant, utc ? fixedZone(0) : timeZone())),
    });
  };
}

const seconds = (instant: number) => Math.floor(instant / 1000);

export const DATE_FUNCTIONS: Record<string, Callable> = {
  date: dateIn(false),
  gmdate: dateIn(true),
  time: () => seconds(Date.now()),
  checkdate(month, day, year) {
    const isWithin = (value: unknown, last: number) => toCount(value) >= 1 && toCount(value) <= last;
    // The calendar repeats every 400 years, and Date reads those below 100 as 19xx.
    const sameYear = new Date(Date.UTC(2000 + (toCount(year) % 400), 0));
    return (
      isWithin(year, 32_767) && isWithin(month, 12) && isWithin(day, daysIn(sameYear, toCount(month) - 1))
    );
  },
  mktime(hour, minute, second, month, day, year) {
    const wall = Date.UTC(
      toCount(year),
      toCount(month) - 1,
      toCount(day),
      toCount(hour),
      toCount(minute),
      toCount(second),
    );
    return seconds(fromWallTime(wall, timeZone()));
  },
  strtotime(phrase, now) {
    if (phrase instanceof Date) return seconds(phrase.getTime());
    try {
      return seconds(parseWhen(toPlainText(phrase), { now: instantOf(now), pastTime: 'today' }));
    } catch (error) {
      if (error instanceof HzError) return false;
      throw error;
    }
  },
};
