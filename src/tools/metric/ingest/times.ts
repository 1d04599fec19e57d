import { HzError, messageOf } from '../../../core/errors.ts';
import { parseWhen } from '../../../core/time/phrase.ts';
import { DAY, fixedZone, fromWallTime, timeZone, toWallTime, type Zone } from '../../../core/time/zone.ts';
import { epochSeconds } from '../time.ts';
import { plainNumber, shorten } from './numbers.ts';

/** Day or month first in 01/02/2026; or what a number is: a spreadsheet's count of days, or an epoch. */
export type DateStyle = 'dmy' | 'mdy' | 'serial' | 'epoch';

const ISO = /^(\d{4})-(\d\d)-(\d\d)[T ](\d\d?):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?(Z|[+-]\d\d:[0-5]\d)?$/;
/** A time or a weekday may stand before it, but there 08.30.00 is no date. */
const SHORT_DATE = /(?:^|(?<=\s)(?!\d+\.\d+\.\d\d(?!\d)))(\d\d?)([/.-])(\d\d?)\2(\d{4}|\d\d)(?!\d),?/;
const COMPACT_DATE = /^20\d\d(0[1-9]|1[0-2])[0-3]\d(\d{4}|\d{6})?$/;
const ZONE_IN_LABEL = /(?<![a-z])(?:utc|gmt)(?![a-z]) ?(?:([+-])(\d\d?):?(\d\d)?)?/i;
/** A spreadsheet's numbers for 1970-01-01, and for the years from 2000 to 2100. */
const SERIAL = { epoch: 25_569, least: 36_526, most: 73_051 };
/** Phrases start from here, so that one which names no year gives itself away. */
const LONG_AGO = Date.UTC(1000, 0);
const HOUR = 3_600_000;

function badTime(text: string, problem: string, hint?: string): HzError {
  return new HzError('bad_time', `"${shorten(text)}" ${problem}.`, { hint });
}

/** Reads the times of one input, as epoch seconds. */
export class TimeReader {
  /** Whether numbers have proved to be epochs. */
  takesEpochs: boolean;
  /** The piece of input that is being read, in which a later date may settle the order of day and month. */
  surroundings = '';
  readonly #timezone: string | undefined;
  #zone: Zone;
  #style: DateStyle | undefined;
  #previous = Number.NaN;
  #stride = 0;

  constructor(timezone: string | undefined, style: DateStyle | undefined) {
    this.#timezone = timezone;
    this.#zone = timeZone(timezone);
    this.#style = style;
    this.takesEpochs = style === 'epoch';
  }

  /** Unless the caller chose a zone, a label such as "Time (UTC)" or "Date, GMT-05:00" does. */
  noteLabel(label: string): void {
    const match = ZONE_IN_LABEL.exec(label);
    if (!match || this.#timezone !== undefined) return;
    const [, sign, hours = 0, minutes = 0] = match;
    this.#zone = fixedZone((sign === '-' ? -1 : 1) * (Number(hours) * HOUR + Number(minutes) * 60_000));
  }

  read(cell: string): number {
    const text = cell.trim();
    const iso = this.#readIso(text);
    if (!Number.isNaN(iso)) return iso / 1000;
    if (text === '') throw new HzError('bad_time', 'The time is missing.');
    const number = plainNumber(text.replace(',', '.'));
    const isNumber = !Number.isNaN(number) && (this.takesEpochs || !COMPACT_DATE.test(text));
    return isNumber ? this.#readNumber(number, text) : this.#readDate(text) / 1000;
  }

  #readNumber(number: number, text: string): number {
    if (this.#style === 'serial')
      return this.#fromWall(Math.round(((number - SERIAL.epoch) * DAY) / 1000) * 1000) / 1000;
    if (/e/i.test(text) && text.replace(/e.*|\D/gi, '').length < 8) {
      throw badTime(
        text,
        'is an epoch that has lost its last digits',
        'Format the column as a whole number.',
      );
    }
    if (!this.takesEpochs && number >= SERIAL.least && number < SERIAL.most) {
      throw badTime(
        text,
        "could be a spreadsheet's date or an epoch",
        'Pass --dates serial or --dates epoch.',
      );
    }
    this.takesEpochs = true;
    return epochSeconds(number);
  }

  /** Milliseconds, or NaN for any other form. This one is read here for speed: a phrase costs 20 times as much. */
  #readIso(text: string): number {
    const match = ISO.exec(text);
    if (!match) return Number.NaN;
    const [, year, month, day, hour, minute, second = 0, offset] = match;
    const midnight = Date.UTC(Number(year), Number(month) - 1, Number(day));
    const isRealDay = Number(day) >= 1 && midnight < Date.UTC(Number(year), Number(month));
    if (!isRealDay || Number(month) < 1 || Number(month) > 12 || Number(hour) > 23) return Number.NaN;
    const wall = midnight + Number(hour) * HOUR + Number(minute) * 60_000 + Number(second) * 1000;
    if (offset === undefined) return this.#fromWall(wall);
    const minutes = offset === 'Z' ? 0 : Number(offset.slice(1, 3)) * 60 + Number(offset.slice(4));
    return wall - (offset.startsWith('-') ? -minutes : minutes) * 60_000;
  }

  #readDate(text: string): number {
    const spelled = this.#yearFirst(text) ?? text;
    const iso = this.#readIso(spelled);
    if (!Number.isNaN(iso)) return iso;
    const phrase = /^\d{12,14}$/.test(spelled)
      ? `${spelled.slice(0, 8)}T${spelled.slice(8).padEnd(6, '0')}`
      : spelled;
    const readIn = (timezone: string) => parseWhen(phrase, { timezone, now: LONG_AGO });
    let instant: number;
    try {
      instant = readIn('UTC');
    } catch (cause) {
      const hint = 'Write an epoch, or a date such as 2026-07-01 08:30. --skip-bad leaves such rows out.';
      throw new HzError('bad_time', messageOf(cause), { hint, cause });
    }
    if (instant < LONG_AGO + 500 * 365 * DAY)
      throw badTime(text, 'names no full date', 'Give the year, month and day.');
    const namesZone = readIn('Etc/GMT-1') === instant;
    return namesZone ? instant : this.#fromWall(instant);
  }

  #yearFirst(text: string): string | undefined {
    const [date, first = '', mark, second = '', year = ''] = SHORT_DATE.exec(text) ?? [];
    if (date === undefined) return undefined;
    const order =
      mark === '.' && this.#style !== 'mdy' ? 'dmy' : this.#order(text, Number(first), Number(second));
    const [day, month] = order === 'dmy' ? [first, second] : [second, first];
    return text.replace(date, `${year.padStart(4, '20')}-${month.padStart(2, '0')}-${day.padStart(2, '0')}`);
  }

  #order(text: string, first: number, second: number): DateStyle {
    if (this.#style === 'dmy' || this.#style === 'mdy') return this.#style;
    if (first === second) return 'dmy';
    const telling = /(?<![\d/-])(?:(1[3-9]|[23]\d)[/-]\d\d?|\d\d?[/-](?:1[3-9]|[23]\d))[/-]\d\d/;
    const evidence = telling.exec(text) ?? telling.exec(this.surroundings);
    // If bad rows are skipped, each of them would search the same piece again.
    this.surroundings = '';
    if (!evidence)
      throw badTime(text, 'could have the day or the month first', 'Pass --dates dmy or --dates mdy.');
    this.#style = evidence[1] ? 'dmy' : 'mdy';
    return this.#style;
  }

  /** When clocks go back, an hour of local times comes twice. The order of the rows tells which is meant. */
  #fromWall(wall: number): number {
    const first = fromWallTime(wall, this.#zone);
    const wentBack = first < this.#previous || (first === this.#previous && this.#stride >= HOUR);
    const second = wentBack ? wall - this.#zone.offsetAt(wall + DAY) : first;
    // Rows that run from the newest meet the second pass first.
    const fitsOrder =
      this.#stride > 0 || second < this.#previous || (second === this.#previous && this.#stride > -HOUR);
    const instant = second > first && fitsOrder && toWallTime(second, this.#zone) === wall ? second : first;
    this.#stride = instant - this.#previous || this.#stride;
    this.#previous = instant;
    return instant;
  }
}
