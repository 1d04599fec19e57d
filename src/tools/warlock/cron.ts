import { Cron } from 'croner';
import { messageOf, UsageError } from '../../core/errors.ts';
import { parseWhen } from '../../core/time/phrase.ts';
import { timeZone } from '../../core/time/zone.ts';

const FIELD = String.raw`(?:[\d*?,/#+lw-]|jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec|sun|mon|tue|wed|thu|fri|sat)+`;
const PATTERN = new RegExp(String.raw`^(?:@[a-z]+|[\d*,/-]+\s+[\d*,/-]+(?:\s+${FIELD}){3,5})$`, 'i');
const MAX_PATTERN_LENGTH = 500;

/** The times that a cron pattern names, as epoch milliseconds. */
export class Ticks {
  readonly #cron: Cron;

  constructor(pattern: string, timezone: string | undefined) {
    timeZone(timezone);
    try {
      // Given a date instead, croner would fire once.
      if (pattern.includes(':') || pattern.length > MAX_PATTERN_LENGTH)
        throw new Error('it must be 5 to 7 fields');
      this.#cron = new Cron(pattern.trim(), timezone === undefined ? {} : { timezone });
    } catch (cause) {
      const reason = messageOf(cause)
        .replace(/^CronPattern: /, '')
        .replace(/\.?$/, '.');
      throw new UsageError(
        'bad_cron',
        `"${pattern.slice(0, MAX_PATTERN_LENGTH)}" is not a cron pattern: ${reason}`,
        {
          hint: 'The fields are minute, hour, day, month and weekday, as in "0 9-17 * * 1-5".',
        },
      );
    }
  }

  after(time: number): number | undefined {
    return this.#cron.nextRun(new Date(time))?.getTime();
  }

  /** The last tick up to `now`, given one tick that is not after it. */
  latest(tick: number, now: number): number {
    // Halving needs nothing but `after`, so that it cannot disagree with it on a night when the clocks change.
    let [found, limit] = [tick, now];
    while (limit - found >= 1000) {
      const middle = Math.floor((found + limit) / 2);
      const next = this.after(middle);
      if (next !== undefined && next <= now) found = next;
      else limit = middle;
    }
    const last = this.after(found);
    return last !== undefined && last <= now ? last : found;
  }
}

export interface TimesOptions {
  /** An IANA name. Default: the system's. */
  timezone?: string | undefined;
  /** Default: now. */
  from?: Date | undefined;
  /** How many times of a cron pattern to give. Default: 5. */
  count?: number | undefined;
}

/** The one time that a phrase means, or the next times of a cron pattern. */
export function nextTimes(text: string, options: TimesOptions = {}): Date[] {
  const { timezone, from = new Date(), count = 5 } = options;
  const isPattern = text.includes('*') || (text.length <= MAX_PATTERN_LENGTH && PATTERN.test(text.trim()));
  if (!isPattern) return [new Date(parseWhen(text, { timezone, now: from.getTime() }))];

  const ticks = new Ticks(text, timezone);
  const times: Date[] = [];
  for (
    let tick = ticks.after(from.getTime());
    tick !== undefined && times.length < count;
    tick = ticks.after(tick)
  ) {
    times.push(new Date(tick));
  }
  if (times.length === 0)
    throw new UsageError('bad_cron', `The cron pattern "${text}" names no time to come.`);
  return times;
}
