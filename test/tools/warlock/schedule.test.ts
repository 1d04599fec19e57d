import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Ticks } from '../../../src/tools/warlock/cron.ts';
import { nextTimes } from '../../../src/tools/warlock/index.ts';
import { until } from '../../support/project.ts';
import { JOB, STORES, workshop } from './support.ts';

const everySecond = (name, fields = {}) => ({ when: '* * * * * *', exec: JOB.mark, args: [name], ...fields });

describe.each([
  ['America/New_York', '2027-03-13T00:00Z'],
  ['America/New_York', '2027-11-06T00:00Z'],
  ['Europe/London', '2027-10-30T00:00Z'],
  ['America/Santiago', '2027-09-04T00:00Z'],
  ['Australia/Sydney', '2027-04-02T00:00Z'],
])('as the clocks of %s change after %s', (timezone, start) => {
  const from = new Date(start);

  test.each(['0 0 * * *', '30 1 * * *', '30 2 * * *'])('%s comes once a day', (pattern) => {
    const days = nextTimes(pattern, { timezone, from }).map((time) =>
      Date.parse(time.toLocaleDateString('sv', { timeZone: timezone })),
    );
    expect(days.slice(1).map((day, index) => (day - days[index]) / 86_400_000)).toEqual([1, 1, 1, 1]);
  });

  test('*/20 stays twenty minutes apart', () => {
    const times = nextTimes('*/20 * * * *', { timezone, from, count: 200 });
    expect(new Set(times.slice(1).map((time, index) => time - times[index]))).toEqual(new Set([1_200_000]));
  });

  test('the last missed tick is the one that counting through them reaches', () => {
    const patterns = fc.constantFrom('30 1 * * *', '0 */3 * * *', '15 2,3 * * *');
    const property = fc.property(patterns, fc.integer({ min: 0, max: 2 * 86_400_000 }), (pattern, gap) => {
      const ticks = new Ticks(pattern, timezone);
      const first = ticks.after(from.getTime());
      let last = first;
      while (ticks.after(last) <= first + gap) last = ticks.after(last);
      expect(ticks.latest(first, first + gap)).toBe(last);
    });
    fc.assert(property, { seed: 1, numRuns: 10 });
  });
});

test.each([
  [{ when: '61 * * * *' }, 'warlock.schedule[1]: "61 * * * *" is not a cron pattern'],
  [{ when: '2030-01-01T00:00:00' }, 'is not a cron pattern'],
  [{ when: '0 0 30 2 *' }, 'names no time'],
  [{ timezone: 'Mars/Olympus' }, 'warlock.schedule[1].timezone must be an IANA time zone'],
  [{ exec: 'Mail::' }, 'is not a job'],
  [{}, 'repeats entry 0'],
])('an entry with %j keeps the daemon from starting', async (fields, reason) => {
  await expect(workshop({ schedule: [everySecond('a'), everySecond('a', fields)] }).daemon()).rejects.toThrow(
    reason,
  );
});

describe.each(STORES.filter((store) => store.shared))('on $name', ({ create }) => {
  test('two daemons fire each tick once, and an edited entry replaces the old one on both', async () => {
    const site = workshop({ store: (await create()).url, schedule: [everySecond('old', { overlap: true })] });
    const [first] = [await site.daemon(), await site.daemon()];
    await site.started('old', 2);
    site.configure({ schedule: [everySecond('new')] });
    await first.reload();
    const reloadedAt = Date.now();
    await site.started('new', 2);

    const ticks = site.marks('old').map((mark) => Date.parse(mark.tick));
    expect(new Set(ticks).size).toBe(ticks.length);
    expect(Math.max(...ticks)).toBeLessThanOrEqual(reloadedAt);
  });
});

test('a run that is still going makes its entry skip ticks, unless they may overlap', async () => {
  const schedule = [
    everySecond('alone', { exec: JOB.hold }),
    everySecond('beside', { exec: JOB.hold, overlap: true }),
  ];
  const site = workshop({ schedule });
  const { log } = await site.daemon();
  await site.started('beside', 2);
  await until(() => log.some((entry) => entry.event === 'tick_skipped'));
  expect((await site.client.jobs()).filter((job) => job.args[0] === 'alone')).toHaveLength(1);
  site.letGo('alone');
  await site.started('alone', 2);
});

test('a tick during a drain leaves its job for the next daemon', async () => {
  const site = workshop({ concurrency: 1 });
  const daemon = await site.daemon();
  await site.add('hold', 'long');
  await site.started('long');
  site.configure({ schedule: [everySecond('tick')] });
  await daemon.reload();
  const stopping = daemon.stop();
  for (const { id } of await site.client.jobs({ state: 'pending' })) await site.client.cancel(id);
  await until(async () => (await site.client.jobs({ state: 'pending' })).length > 0);
  site.letGo('long');
  await stopping;
  expect(await site.client.jobs({ state: 'pending' })).toMatchObject([{ args: ['tick'] }]);
});

test('ticks that no daemon saw make one run with catchUp, and none without', async () => {
  const site = workshop();
  const first = await site.daemon();
  // Two seconds in a row, far enough ahead for the daemon to be gone by then.
  const start = Math.ceil((Date.now() + 3000) / 2000) * 2000;
  const when = `${new Date(start).getSeconds()},${new Date(start + 1000).getSeconds()} * * * * *`;
  site.configure({
    schedule: [everySecond('caught', { when, catchUp: true }), everySecond('missed', { when })],
  });
  await first.reload();
  await first.stop();
  await until(() => Date.now() > start + 1000);

  await site.daemon();
  expect(Date.parse((await site.started('caught')).tick)).toBe(start + 1000);
  expect(await site.client.jobs()).toHaveLength(1);
});

test('atStart makes one run for each start, and none for a reload', async () => {
  const site = workshop();
  site.configure({ schedule: [everySecond('early', { when: '0 0 29 2 *', atStart: true })] });
  for (const runs of [1, 2]) {
    const daemon = await site.daemon();
    await until(async () => (await site.client.jobs({ state: 'done' })).length === runs);
    await daemon.reload();
    await daemon.stop();
    expect(await site.client.jobs()).toHaveLength(runs);
  }
});
