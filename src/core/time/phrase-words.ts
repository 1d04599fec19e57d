/** What a phrase can count in. Only `elapsed` (milliseconds) ignores the calendar. */
export type Measure = 'elapsed' | 'days' | 'weekdays' | 'months';

const UNITS: [pattern: string, measure: Measure, size: number][] = [
  ['milliseconds?|msecs?|ms', 'elapsed', 1],
  ['seconds?|secs?|s', 'elapsed', 1000],
  ['minutes?|mins?|m', 'elapsed', 60_000],
  ['hours?|hrs?|h', 'elapsed', 3_600_000],
  ['days?|d', 'days', 1],
  ['weekdays?', 'weekdays', 1],
  ['weeks?|wks?|w', 'days', 7],
  ['forth?nights?', 'days', 14],
  ['months?|mo', 'months', 1],
  ['years?|yrs?|y', 'months', 12],
];

const MONTHS = [
  'january|jan',
  'february|feb',
  'march|mar',
  'april|apr',
  'may',
  'june|jun',
  'july|jul',
  'august|aug',
  'september|sept|sep',
  'october|oct',
  'november|nov',
  'december|dec',
];

const WEEKDAYS = [
  'sundays?|sun',
  'mondays?|mon',
  'tuesdays?|tues|tue',
  'wednesdays?|wednes|wed',
  'thursdays?|thurs|thur|thu',
  'fridays?|fri',
  'saturdays?|sat',
];

const ORDINALS = [
  'this',
  'first|next|1st',
  'second|2nd',
  'third|3rd',
  'fourth|4th',
  'fifth|5th',
  'sixth',
  'seventh',
  'eighth|eight',
  'ninth',
  'tenth',
  'eleventh',
  'twelfth',
];

/** Hours ahead of UTC. IST and the like have no leading meaning, and are left out. */
export const ZONE_ABBREVIATIONS = new Map(
  Object.entries({
    ...{ z: 0, ut: 0, utc: 0, gmt: 0, wet: 0, west: 1, bst: 1, cet: 1, cest: 2, eet: 2, eest: 3, msk: 3 },
    ...{ est: -5, edt: -4, cst: -6, cdt: -5, mst: -7, mdt: -6, pst: -8, pdt: -7 },
    ...{ akst: -9, akdt: -8, hst: -10, ast: -4, adt: -3, nst: -3.5, ndt: -2.5 },
    ...{ wat: 1, cat: 2, sast: 2, eat: 3, pkt: 5, hkt: 8, sgt: 8, jst: 9, kst: 9 },
    ...{ awst: 8, acst: 9.5, acdt: 10.5, aest: 10, aedt: 11, nzst: 12, nzdt: 13 },
  }),
);

const anyOf = (patterns: string[]) => `(?:${patterns.join('|')})(?![a-z])`;
const indexIn = (patterns: string[], word: string) =>
  patterns.findIndex((pattern) => new RegExp(`^(?:${pattern})$`).test(word));

export const UNIT = anyOf(UNITS.map(([pattern]) => pattern));
export const MONTH = anyOf(MONTHS);
export const WEEKDAY = anyOf(WEEKDAYS);
export const ORDINAL = anyOf([...ORDINALS, 'last|previous']);

export function unitOf(word: string): { measure: Measure; size: number } {
  const patterns = UNITS.map(([pattern]) => pattern);
  const [, measure = 'elapsed', size = Number.NaN] = UNITS[indexIn(patterns, word)] ?? [];
  return { measure, size };
}

/** 1 for January, from its name or its number. */
export function monthOf(word: string): number {
  return /^\d/.test(word) ? Number(word) : indexIn(MONTHS, word) + 1;
}

/** 0 for Sunday. */
export function weekdayOf(word: string): number {
  return indexIn(WEEKDAYS, word);
}

/** 0 for "this", 1 for "first" and "next", and -1 for "last" and "previous". */
export function ordinalOf(word: string): number {
  return indexIn(ORDINALS, word);
}
