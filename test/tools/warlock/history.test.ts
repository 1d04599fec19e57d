import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Metric } from '../../../src/tools/metric/index.ts';
import { until } from '../../support/project.ts';
import { workshop } from './support.ts';

const ticksOf = (metric, source) => metric.data(source).points.map(([, value]) => value ?? 0);
const totalOf = (metric, source) => ticksOf(metric, source).reduce((sum, value) => sum + value, 0);

test('the daemon records throughput, failures and waiting time, and stats graphs them', async () => {
  const site = workshop();
  expect((await site.hz('warlock', 'stats')).stderr).toContain('There is no history to graph');
  const overdue = await site.client.schedule(new Date(), 'jobs/test.mjs#mark', { args: ['overdue'] });
  const daemon = await site.daemon();
  await site.finished(overdue);
  const metric = new Metric(join(site.root, '.hz/warlock.hzm'));
  await until(() => metric.exists() && totalOf(metric, 'done') === 1);
  const ids = [await site.add('mark', 'a'), await site.add('fail', 'b', { attempts: 2, backoff: 0 })];
  await Promise.all(ids.map(site.finished));
  await daemon.stop();

  expect([totalOf(metric, 'done'), totalOf(metric, 'failed')]).toEqual([2, 2]);
  expect(Math.max(...ticksOf(metric, 'wait'))).toBe(
    Math.max(...daemon.events.map(({ waitTime }) => waitTime)) / 1000,
  );
  expect((await site.hz('warlock', 'stats')).stdout).toMatch(
    /QUEUE.*Warlock.*● done +min.*● failed +min.*● wait +min/s,
  );
  expect(await site.json('warlock', 'stats')).toMatchObject({ done: 2, failed: 1 });
  expect(await site.json('warlock', 'stats', '--from', '-7d', '-o', 'jobs.svg')).toEqual({
    file: 'jobs.svg',
  });
  expect(site.read('jobs.svg')).toContain('10 min average');
});

test('a file that cannot be written is reported once, and jobs go on', async () => {
  const site = workshop({ metrics: 'notes.txt' }, { 'notes.txt': 'mine' });
  const daemon = await site.daemon();
  const warnings = () => daemon.log.filter(({ event }) => event === 'metrics_failed');
  await site.finished(await site.add('mark', 'a'));
  await until(() => warnings().length > 0);
  expect(await site.finished(await site.add('mark', 'b'))).toMatchObject({ state: 'done' });
  await daemon.stop();
  expect(warnings()).toMatchObject([{ message: expect.stringContaining('is not a metric file') }]);
  expect(site.read('notes.txt')).toBe('mine');
});

test('warlock.metrics: false records nothing', async () => {
  const site = workshop({ metrics: false });
  const daemon = await site.daemon();
  await site.finished(await site.add('mark', 'a'));
  await daemon.stop();
  expect(existsSync(join(site.root, '.hz/warlock.hzm'))).toBe(false);
  expect(await site.hz('warlock', 'stats', '--watch')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('is false'),
  });
});
