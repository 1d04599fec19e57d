import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseWhen } from '../../../src/core/time/phrase.ts';
import { fromWallTime, timeZone, toWallTime } from '../../../src/core/time/zone.ts';
import { ROOT } from '../../support/project.ts';
import cases from './fixtures/when.json' with { type: 'json' };

// A Wednesday, 10:20:30 in New York.
const NOW = { now: Date.parse('2027-01-13T15:20:30Z'), timezone: 'America/New_York' };
const iso = (when, options = {}) =>
  new Date(parseWhen(when, { ...NOW, ...options })).toISOString().replace('.000', '');

test.each(cases)('$text from $now in $tz', ({ text, now, tz, expect: instant }) => {
  expect(iso(text, { now: Date.parse(now), timezone: tz })).toBe(instant);
});

test.each([
  ['now', '2027-01-13T15:20:30Z'],
  ['in 5 minutes', '2027-01-13T15:25:30Z'],
  ['in an hour', '2027-01-13T16:20:30Z'],
  ['in 1 hour and 30 minutes', '2027-01-13T16:50:30Z'],
  ['1.5 hours from now', '2027-01-13T16:50:30Z'],
  ['90s', '2027-01-13T15:22:00Z'],
  ['-6h', '2027-01-13T09:20:30Z'],
  ['now-1h30m', '2027-01-13T13:50:30Z'],
  ['-1 week 2 days', '2027-01-08T15:20:30Z'],
  ['2 days 3 hours ago', '2027-01-11T12:20:30Z'],
  ['yesterday', '2027-01-12T05:00:00Z'],
  ['yesterday noon', '2027-01-12T17:00:00Z'],
  ['tomorrow at 5pm', '2027-01-14T22:00:00Z'],
  ['tomorrow 5:30\u202fp.m.', '2027-01-14T22:30:00Z'],
  ['9am', '2027-01-14T14:00:00Z'],
  ['today 9am', '2027-01-13T14:00:00Z'],
  ['midnight', '2027-01-14T05:00:00Z'],
  ['1730', '2027-01-13T22:30:00Z'],
  ['back of 7pm', '2027-01-14T00:15:00Z'],
  ['5pm UTC', '2027-01-13T17:00:00Z'],
  ['5pm PST', '2027-01-14T01:00:00Z'],
  ['noon +2 days', '2027-01-15T17:00:00Z'],
  ['wednesday', '2027-01-13T05:00:00Z'],
  ['last wednesday', '2027-01-06T05:00:00Z'],
  ['last friday', '2027-01-08T05:00:00Z'],
  ['sunday this week', '2027-01-17T05:00:00Z'],
  ['next week friday 3pm', '2027-01-22T20:00:00Z'],
  ['last friday of this month', '2027-01-29T05:00:00Z'],
  ['first monday of march', '2027-03-01T05:00:00Z'],
  ['first day of january next year', '2028-01-01T05:00:00Z'],
  ['next weekday', '2027-01-14T05:00:00Z'],
  ['+10 weekdays', '2027-01-27T15:20:30Z'],
  ['3 weekdays ago', '2027-01-08T15:20:30Z'],
  ['March 5', '2027-03-05T05:00:00Z'],
  ['march 5 9am', '2027-03-05T14:00:00Z'],
  ['5 march 10:00', '2027-03-05T15:00:00Z'],
  ['on the 5th of March, 2028 at 10 am', '2028-03-05T15:00:00Z'],
  ['05-Mar-27', '2027-03-05T05:00:00Z'],
  ['5.3.2027 14.30', '2027-03-05T19:30:00Z'],
  ['2027/3/5', '2027-03-05T05:00:00Z'],
  ['2027-03', '2027-03-01T05:00:00Z'],
  ['2027-03-05 +1 day', '2027-03-06T05:00:00Z'],
  ['2027-W10-5', '2027-03-12T05:00:00Z'],
  ['20270701T083000Z', '2027-07-01T08:30:00Z'],
  ['20270701083000', '2027-07-01T12:30:00Z'],
  ['2027-07-01T08:30:00.250-0700', '2027-07-01T15:30:00.250Z'],
  ['2027-07-01 24:00', '2027-07-02T04:00:00Z'],
  ['01/Jul/2027:08:30:00 -0700', '2027-07-01T15:30:00Z'],
  ['Thu Jul  1 08:30:00 UTC 2027', '2027-07-01T08:30:00Z'],
  ['Thu Jul 01 2027 08:30:00 GMT+0200 (Central European Summer Time)', '2027-07-01T06:30:00Z'],
  ['@1800000000 +1 hour', '2027-01-15T09:00:00Z'],
  ['1800000000', '2027-01-15T08:00:00Z'],
  [1_800_000_000, '2027-01-15T08:00:00Z'],
  [1_800_000_000_000, '2027-01-15T08:00:00Z'],
  [new Date(1_800_000_000_000), '2027-01-15T08:00:00Z'],
])('%s', (when, instant) => {
  expect(iso(when)).toBe(instant);
});

test('a bare time can stay in the past', () => {
  expect(iso('9am', { pastTime: 'today' })).toBe('2027-01-13T14:00:00Z');
});

test('elapsed time starts from the second occurrence of a repeated hour', () => {
  const options = { now: Date.parse('2027-10-31T01:30:00Z'), timezone: 'Europe/London' };
  expect(iso('+10 minutes', options)).toBe('2027-10-31T01:40:00Z');
});

test.each([
  ['', 'empty'],
  ['2027-02-30', 'no day 30'],
  ['february 29', 'no day 29'],
  ['25/12/2027', 'no month 25'],
  ['fifth monday of february', 'no such day'],
  ['Fri, 01 Jul 2027', 'another weekday'],
  ['25:00', 'no clock'],
  ['13pm', 'no clock'],
  ['5pm 6pm', 'more than one time'],
  ['tomorrow banana', '"banana" is not understood'],
  ['tomorrow at', '"at" is not understood'],
  ['+5', 'no unit'],
  ['5', 'not understood'],
  ['1.5 days', 'whole'],
  ['9am Mars/Olympus', 'not a time zone'],
  ['+99999999999999999999 weekdays', 'years 1 to 9999'],
  ['+99999999999 months', 'years 1 to 9999'],
  [Number.NaN, 'years 1 to 9999'],
  ['1 day '.repeat(100), 'over 200 characters'],
])('%j is refused', (when, reason) => {
  expect(() => iso(when)).toThrow(reason);
});

test('any mix of known words gives an instant or a clear error', () => {
  const words = 'next last first day of monday week +3 -1 weekdays month 2027 feb 31 5pm ago at UTC 1e9 @5';
  const phrases = fc.array(fc.constantFrom(...words.split(' ')), { maxLength: 6 });
  const property = fc.property(phrases, (parts) => {
    let outcome;
    try {
      outcome = Number.isInteger(parseWhen(parts.join(' '), NOW));
    } catch (error) {
      outcome = error.code === 'bad_time';
    }
    expect(outcome).toBe(true);
  });
  fc.assert(property, { seed: 1, numRuns: 2000 });
});

test('wall times agree with Intl, and lead back to their first occurrence', () => {
  const names = fc.constantFrom('Europe/London', 'America/St_Johns', 'Australia/Lord_Howe', 'Pacific/Apia');
  const property = fc.property(names, fc.integer({ min: 0, max: 1_200_000 }), (name, halfHours) => {
    const instant = halfHours * 1_800_000;
    const wall = toWallTime(instant, timeZone(name));
    const shown = new Date(instant).toLocaleString('sv', { timeZone: name });
    expect(new Date(wall).toISOString().slice(0, 19).replace('T', ' ')).toBe(shown);
    const first = fromWallTime(wall, timeZone(name));
    expect(first).toBeLessThanOrEqual(instant);
    expect(toWallTime(first, timeZone(name))).toBe(wall);
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});

test('the examples in the docs', () => {
  const page = readFileSync(join(ROOT, 'docs/times.md'), 'utf8');
  const rows = [...page.matchAll(/^\| `(.+)` +\| (\S+ \S+) +\|$/gm)];
  expect(rows.length).toBeGreaterThan(20);
  for (const [, phrase, meaning] of rows) {
    const shown = new Date(parseWhen(phrase, NOW)).toLocaleString('sv', { timeZone: NOW.timezone });
    expect(shown.slice(0, 16), phrase).toBe(meaning);
  }
});
