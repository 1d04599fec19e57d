import {
  type Measure,
  MONTH,
  monthOf,
  ORDINAL,
  ordinalOf,
  UNIT,
  unitOf,
  WEEKDAY,
  weekdayOf,
  ZONE_ABBREVIATIONS,
} from './phrase-words.ts';
import { DAY, findZone, fixedZone, type Zone } from './zone.ts';

/** What a phrase says, before it is applied to a moment. */
export interface Phrase {
  epoch?: number;
  date?: { year?: number | undefined; month: number; day?: number | undefined };
  /** Milliseconds into the day. */
  time?: number;
  zone?: Zone;
  /** Which weekday to move to: `count` 0 is the first from today on, 1 the first after today, -1 the last before. */
  weekday?: { day: number; count: number };
  /** "next week" and the like: the weekday, or else Monday, is taken within the week. */
  withinWeek?: boolean;
  /** "last day of", or with a weekday "second Tuesday of". `count` -1 is the last. */
  ofMonth?: { count: number; weekday?: number };
  /** A word such as "tomorrow" names a whole day, which starts at midnight. */
  wholeDay?: boolean;
  shift: Partial<Record<Measure, number>>;
}

/** Why a phrase means nothing, as the end of a sentence. */
export class PhraseProblem extends Error {}

type Groups = Record<string, string | undefined>;
type Rule = [pattern: string, read: (phrase: Phrase, groups: Groups) => void];

function once<Key extends keyof Phrase>(phrase: Phrase, key: Key, value: Phrase[Key], what: string): void {
  if (phrase[key] !== undefined) throw new PhraseProblem(`it has more than one ${what}`);
  phrase[key] = value;
}

function readDate(phrase: Phrase, { year, month = '', day }: Groups): void {
  const century = year?.length === 2 ? (Number(year) < 70 ? 2000 : 1900) : 0;
  const date = {
    year: year ? century + Number(year) : undefined,
    month: monthOf(month),
    // A month with a year stands for its first day.
    day: day ? Number(day) : year ? 1 : undefined,
  };
  once(phrase, 'date', date, 'date');
}

function readIsoWeek(phrase: Phrase, { year, week, weekday = '1' }: Groups): void {
  const fourth = new Date(Date.UTC(Number(year), 0, 4));
  const monday = fourth.getTime() + ((Number(week) - 1) * 7 - ((fourth.getUTCDay() + 6) % 7)) * DAY;
  if (new Date(monday + 3 * DAY).getUTCFullYear() !== Number(year)) {
    throw new PhraseProblem(`${year} has no week ${week}`);
  }
  const day = new Date(monday + (Number(weekday) - 1) * DAY);
  const date = { year: day.getUTCFullYear(), month: day.getUTCMonth() + 1, day: day.getUTCDate() };
  once(phrase, 'date', date, 'date');
}

function readTime(phrase: Phrase, { hour, minute = '0', second = '0', half, quarter }: Groups): void {
  const hours = half ? (Number(hour) % 12) + (half === 'p' ? 12 : 0) : Number(hour);
  const seconds = Number(second.replace(',', '.'));
  const time = Math.round((hours * 3600 + Number(minute) * 60 + seconds) * 1000);
  const hourFits = half ? Number(hour) >= 1 && Number(hour) <= 12 : time <= DAY;
  if (!hourFits || Number(minute) > 59 || seconds >= 61) throw new PhraseProblem('no clock shows that time');
  const quarters = quarter ? (quarter === 'back' ? 1 : -1) : 0;
  once(phrase, 'time', time + quarters * 900_000, 'time of day');
}

function shift(phrase: Phrase, amount: number, unit: string): void {
  const { measure, size } = unitOf(unit);
  if (measure !== 'elapsed' && !Number.isInteger(amount * size)) {
    throw new PhraseProblem('days, weeks and months must be whole; count hours instead');
  }
  phrase.shift[measure] = (phrase.shift[measure] ?? 0) + amount * size;
}

function moveToWeekday(phrase: Phrase, name: string, count: number): void {
  once(phrase, 'weekday', { day: weekdayOf(name), count }, 'weekday');
}

function readOffset(phrase: Phrase, { base, sign, hours, minutes = '0' }: Groups): void {
  // Someone who writes "+5" means an amount, and would not expect the present moment in another zone.
  if (!base && phrase.time === undefined) throw new PhraseProblem(`"${sign}${hours}" has no unit`);
  if (Number(hours) > 18 || Number(minutes) > 59) throw new PhraseProblem('no zone has that offset');
  const offset = (Number(hours) * 60 + Number(minutes)) * 60_000;
  once(phrase, 'zone', fixedZone(sign === '-' ? -offset : offset), 'zone');
}

function readZoneName(phrase: Phrase, { name = '' }: Groups): void {
  const hours = ZONE_ABBREVIATIONS.get(name);
  const zone = hours === undefined ? findZone(name) : fixedZone(hours * 3_600_000);
  if (!zone) throw new PhraseProblem(`"${name}" is not a time zone`);
  once(phrase, 'zone', zone, 'zone');
}

const NUMBER = String.raw`\d+(?:\.\d+)?`;
const HALF = String.raw` ?(?<half>[ap])\.?m\.?(?![a-z])`;
const SECOND = String.raw`(?<second>\d\d(?:[.,]\d+)?)`;
/** A number is no day or year if it starts a time or an amount. */
const ALONE = String.raw`(?!\d|:\d| ?[ap]\.?m\b| ?${UNIT})`;
const DAY_NUMBER = String.raw`(?<day>\d\d?)(?:st|nd|rd|th)?`;
const YEAR = String.raw`(?<year>\d{4})`;
const ANY_YEAR = String.raw`(?<year>\d{4}|\d\d)`;
const MONTH_NAME = String.raw`(?<month>${MONTH})\.?`;
const MONTH_NUMBER = String.raw`(?<month>\d\d?)`;

/** At each place in the text, the first rule that matches is read. */
const RULES: Rule[] = [
  [
    `@(?<seconds>-?${NUMBER})`,
    (phrase, { seconds }) => once(phrase, 'epoch', Number(seconds) * 1000, 'date'),
  ],

  [String.raw`${YEAR}-?w(?<week>\d\d)(?:-?(?<weekday>[1-7]))?(?!\d)`, readIsoWeek],
  [String.raw`${YEAR}(?<mark>[-/.:])(?<month>\d\d?|${MONTH})\k<mark>(?<day>\d\d?)(?!\d)`, readDate],
  [String.raw`${YEAR}(?<month>\d\d)(?<day>\d\d)(?=\d{6}(?!\d)|\D|$)`, readDate],
  [`${YEAR}-${MONTH_NUMBER}${ALONE}`, readDate],
  [String.raw`${MONTH_NUMBER}/${DAY_NUMBER}(?:/${ANY_YEAR})?(?![\d/])`, readDate],
  [String.raw`(?<day>\d\d?)[.-]${MONTH_NUMBER}[.-]${YEAR}(?!\d)`, readDate],
  [String.raw`(?<year>\d\d)-${MONTH_NUMBER}-(?<day>\d\d?)(?!\d)`, readDate],
  [`${DAY_NUMBER}/${MONTH_NAME}/${YEAR}:?`, readDate],
  [`${DAY_NUMBER}(?: of |[ .-]*)${MONTH_NAME}(?:[ ,-]*${ANY_YEAR}${ALONE})?`, readDate],
  [`${MONTH_NAME}[ -]*${DAY_NUMBER}${ALONE}(?:[ ,-]+${ANY_YEAR}${ALONE})?`, readDate],
  [`${YEAR}[ -]${MONTH_NAME}(?: ${DAY_NUMBER}${ALONE})?`, readDate],
  [`${MONTH_NAME}(?:[ ,-]*${YEAR}${ALONE})?`, readDate],

  [
    `(?<count>${ORDINAL}) (?:day|(?<name>${WEEKDAY})) of(?![a-z])`,
    (phrase, { count = '', name }) => {
      const weekday = name ? { weekday: weekdayOf(name) } : {};
      once(phrase, 'ofMonth', { count: ordinalOf(count) || 1, ...weekday }, 'day of the month');
      if (name) phrase.wholeDay = true;
    },
  ],
  [
    `(?:(?<count>${ORDINAL}) )?(?<name>${WEEKDAY})\\.?`,
    (phrase, { count = 'this', name = '' }) => {
      moveToWeekday(phrase, name, ordinalOf(count));
      phrase.wholeDay = true;
    },
  ],
  [
    `(?<count>${ORDINAL}) (?<unit>${UNIT})`,
    (phrase, { count = '', unit = '' }) => {
      shift(phrase, ordinalOf(count), unit);
      if (unit === 'week' && /^(this|next|last|previous)$/.test(count)) phrase.withinWeek = true;
      if (unit.startsWith('weekday')) phrase.wholeDay = true;
    },
  ],
  [
    // A sign covers a run of short units, as in "-1h 30m". Before a full word it covers that amount alone.
    `(?<sign>[+-]?) ?(?<run>${NUMBER} ?${UNIT}(?: ?${NUMBER}(?:ms|[smhdw])(?![a-z]))*)`,
    (phrase, { sign, run = '' }) => {
      for (const [, amount, unit = ''] of run.matchAll(/([\d.]+) ?([a-z]+)/g)) {
        shift(phrase, Number(`${sign}${amount}`), unit);
      }
    },
  ],
  [`half an hour(?![a-z])`, (phrase) => shift(phrase, 30, 'minutes')],
  [`an? (?<unit>${UNIT})`, (phrase, { unit = '' }) => shift(phrase, 1, unit)],
  [
    'ago(?![a-z])',
    (phrase) => {
      const amounts = Object.entries(phrase.shift);
      if (amounts.length === 0) throw new PhraseProblem('"ago" follows no amount');
      phrase.shift = Object.fromEntries(amounts.map(([measure, amount]) => [measure, -amount]));
    },
  ],
  [
    '(?<word>yesterday|today|tomorrow)(?![a-z])',
    (phrase, { word = '' }) => {
      shift(phrase, ['yesterday', 'today', 'tomorrow'].indexOf(word) - 1, 'day');
      phrase.wholeDay = true;
    },
  ],

  ['(?:12 )?(?:noon|midday)(?![a-z])', (phrase) => readTime(phrase, { hour: '12' })],
  ['midnight(?![a-z])', (phrase) => readTime(phrase, { hour: '0' })],
  [String.raw`(?<quarter>back|front) of (?<hour>\d\d?)(?:${HALF})?`, readTime],
  [String.raw`(?<hour>\d\d?)(?:[:.](?<minute>\d\d)(?:[:.]${SECOND})?)?${HALF}`, readTime],
  [String.raw`t?(?<hour>\d\d?)[:.](?<minute>\d\d)(?:[:.]${SECOND})?(?!\d)`, readTime],
  [
    String.raw`(?<mark>t?)(?<hour>\d\d)(?<minute>\d\d)${SECOND}?(?!\d)`,
    (phrase, groups) => {
      const { mark, hour, minute, second } = groups;
      // As in "Thu Jul 1 08:30:00 2027".
      const isYear = !mark && !second && phrase.time !== undefined && phrase.date?.year === undefined;
      if (isYear && phrase.date) phrase.date.year = Number(`${hour}${minute}`);
      else readTime(phrase, groups);
    },
  ],

  [
    // The name in brackets that Date's toString and mail headers add only repeats the offset.
    String.raw`(?<base>gmt|utc)?(?<sign>[+-])(?<hours>\d\d?)(?::?(?<minutes>\d\d))?(?![\d.a-z])(?: \([a-z ]+\))?`,
    readOffset,
  ],
  [String.raw`\(?(?<name>[a-z]+(?:/[a-z_][\w+-]*)+)\)?`, readZoneName],
  [String.raw`\(?(?<name>${[...ZONE_ABBREVIATIONS.keys()].join('|')})(?![a-z])\)?`, readZoneName],
  ['(?:from )?now(?![a-z])', () => {}],
  ['(?:at|on|in|the|and) (?=.)', () => {}],
];

const compiled: RegExp[] = [];

/** Reads text in lower case whose only white space is single spaces. */
export function readPhrase(text: string): Phrase {
  const phrase: Phrase = { shift: {} };
  let position = 0;
  while (position < text.length) {
    position = ' ,'.includes(text.charAt(position)) ? position + 1 : readPart(phrase, text, position);
  }
  return phrase;
}

function readPart(phrase: Phrase, text: string, position: number): number {
  for (const [index, [source, read]] of RULES.entries()) {
    compiled[index] ??= new RegExp(source, 'y');
    const pattern = compiled[index];
    pattern.lastIndex = position;
    const match = pattern.exec(text);
    if (!match) continue;
    read(phrase, match.groups ?? {});
    return pattern.lastIndex;
  }
  throw new PhraseProblem(`"${text.slice(position).split(' ')[0]}" is not understood`);
}
