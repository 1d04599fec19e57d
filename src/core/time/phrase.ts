import { UsageError } from '../errors.ts';
import { type Phrase, PhraseProblem, readPhrase } from './phrase-grammar.ts';
import { DAY, fromWallTime, timeZone, toWallTime, type Zone } from './zone.ts';

/** A Date, an epoch, or a phrase such as `tomorrow 5pm`, `-6h` or `2027-07-01 08:30`. */
export type When = Date | number | string;

export interface WhenOptions {
  /** The moment that phrases start from, in epoch milliseconds. Default: the present. */
  now?: number | undefined;
  /** An IANA name, for phrases that name no zone. Default: the system's. */
  timezone?: string | undefined;
  /** What a bare time such as `9am` means once it has passed. Default: `tomorrow`. */
  pastTime?: 'today' | 'tomorrow' | undefined;
}

const MAX_PHRASE_LENGTH = 200;
/** As seconds this is the year 5138, and as milliseconds 1973. */
const FIRST_MILLISECOND_EPOCH = 1e11;
const EARLIEST = Date.parse('0001-01-01T00:00:00Z');
const LATEST = Date.parse('9999-12-31T23:59:59.999Z');

/**
 * The instant that `when` means, in epoch milliseconds. Phrases are read as by PHP's strtotime.
 * A number is always an epoch. Digits in text are one only if there are 9 to 13: `1730` is a time of day.
 */
export function parseWhen(when: When, options: WhenOptions = {}): number {
  const zone = timeZone(options.timezone);
  try {
    return withinRange(Math.round(instantOf(when, zone, options)));
  } catch (error) {
    if (!(error instanceof PhraseProblem)) throw error;
    const text = String(when).slice(0, MAX_PHRASE_LENGTH);
    throw new UsageError('bad_time', `"${text}" is not a time: ${error.message}.`, {
      hint: 'Write a time such as "tomorrow 5pm", "in 5 minutes", "2 days ago" or "2027-07-01 08:30".',
    });
  }
}

function withinRange(instant: number): number {
  if (instant >= EARLIEST && instant <= LATEST) return instant;
  throw new PhraseProblem('it is not within the years 1 to 9999');
}

function instantOf(when: When, zone: Zone, options: WhenOptions): number {
  if (when instanceof Date) return when.getTime();
  if (typeof when === 'number') return Math.abs(when) < FIRST_MILLISECOND_EPOCH ? when * 1000 : when;
  if (typeof when !== 'string') throw new PhraseProblem('it is no Date, number or text');
  if (when.length > MAX_PHRASE_LENGTH) throw new PhraseProblem(`it is over ${MAX_PHRASE_LENGTH} characters`);

  const text = when.toLowerCase().replaceAll('\u2212', '-').replace(/\s+/g, ' ').trim();
  if (!/[a-z\d]/.test(text)) throw new PhraseProblem('it is empty');
  if (/^\d{9,13}(\.\d+)?$/.test(text)) return instantOf(Number(text), zone, options);

  const phrase = readPhrase(text);
  const start = withinRange(phrase.epoch ?? options.now ?? Date.now());
  const instant = resolve(phrase, start, phrase.zone ?? zone);
  if (instant >= start || options.pastTime === 'today' || !isBareTime(phrase)) return instant;
  return resolve({ ...phrase, shift: { days: 1 } }, start, phrase.zone ?? zone);
}

function isBareTime({ time, zone: _zone, shift, ...rest }: Phrase): boolean {
  return time !== undefined && Object.keys({ ...shift, ...rest }).length === 0;
}

function resolve(phrase: Phrase, start: number, zone: Zone): number {
  const wall = toWallTime(start, zone);
  const today = Math.floor(wall / DAY);
  const day = addWeekdays(chooseDay(phrase, today), phrase.shift.weekdays);
  const time = phrase.time ?? (phrase.date || phrase.wholeDay ? 0 : undefined);
  // The present may be the second occurrence of its wall time, so it must not pass through one.
  const unmoved = day === today && time === undefined;
  const base = unmoved ? start : fromWallTime(withinRange(day * DAY + (time ?? wall - today * DAY)), zone);
  return base + (phrase.shift.elapsed ?? 0);
}

// Days are counted from 1970-01-01, and months from January of the year 0.

function weekdayOfDay(day: number): number {
  return (((day + 4) % 7) + 7) % 7;
}

function monthOfDay(day: number): number {
  const date = new Date(day * DAY);
  return date.getUTCFullYear() * 12 + date.getUTCMonth();
}

function firstDayOf(month: number): number {
  return new Date(0).setUTCFullYear(0, month, 1) / DAY;
}

/** The same day of the month in another month, or that month's last. */
function sameDayIn(month: number, day: number): number {
  return Math.min(firstDayOf(month) + day - firstDayOf(monthOfDay(day)), firstDayOf(month + 1) - 1);
}

function chooseDay(phrase: Phrase, today: number): number {
  const { months = 0, days = 0 } = phrase.shift;
  const named = phrase.date ? dayOfDate(phrase.date, today) : today;
  if (phrase.ofMonth) return dayInMonth(monthOfDay(named) + months, phrase.ofMonth) + days;
  const day = named + daysToWeekday(phrase, weekdayOfDay(named));
  return sameDayIn(monthOfDay(day) + months, day) + days;
}

function dayOfDate(date: NonNullable<Phrase['date']>, today: number): number {
  if (date.month < 1 || date.month > 12) throw new PhraseProblem(`there is no month ${date.month}`);
  const month = (date.year ?? Math.floor(monthOfDay(today) / 12)) * 12 + date.month - 1;
  if (date.day === undefined) return sameDayIn(month, today);
  const day = firstDayOf(month) + date.day - 1;
  if (monthOfDay(day) !== month) throw new PhraseProblem(`that month has no day ${date.day}`);
  return day;
}

function dayInMonth(month: number, { count, weekday }: NonNullable<Phrase['ofMonth']>): number {
  const edge = count > 0 ? firstDayOf(month) : firstDayOf(month + 1) - 1;
  let day: number;
  if (weekday === undefined) day = count > 0 ? edge + count - 1 : edge;
  else if (count > 0) day = edge + ((weekday - weekdayOfDay(edge) + 7) % 7) + (count - 1) * 7;
  else day = edge - ((weekdayOfDay(edge) - weekday + 7) % 7);
  if (monthOfDay(day) !== month) throw new PhraseProblem('that month has no such day');
  return day;
}

function daysToWeekday({ weekday, withinWeek, date }: Phrase, current: number): number {
  const sinceMonday = (day: number) => (day + 6) % 7;
  if (withinWeek) return sinceMonday(weekday?.day ?? 1) - sinceMonday(current);
  if (!weekday) return 0;
  const ahead = (weekday.day - current + 7) % 7;
  if (weekday.count > 0) return (ahead || 7) + (weekday.count - 1) * 7;
  if (weekday.count < 0) return ahead - 7;
  if (ahead > 0 && date?.day !== undefined) throw new PhraseProblem('that date falls on another weekday');
  return ahead;
}

function addWeekdays(start: number, count: number | undefined): number {
  if (count === undefined) return start;
  const isWeekend = (day: number) => weekdayOfDay(day) % 6 === 0;
  const step = count < 0 ? -1 : 1;
  const wholeWeeks = Math.max(0, Math.ceil(Math.abs(count) / 5) - 1);
  let day = withinRange((start + step * wholeWeeks * 7) * DAY) / DAY;
  let left = Math.abs(count) - wholeWeeks * 5;
  while (left > 0 || isWeekend(day)) {
    day += step;
    if (!isWeekend(day)) left--;
  }
  return day;
}
