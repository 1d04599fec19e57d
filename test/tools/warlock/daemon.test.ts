import { describe, expect, test } from 'vitest';
import { until } from '../../support/project.ts';
import { isAlive, JOB, STORES, workshop } from './support.ts';

describe.each(STORES)('on $name', ({ create, shared }) => {
  const setUp = async (settings = {}) => workshop({ store: (await create()).url, ...settings });

  test('runs jobs that were added before it started, and later ones when they are due', async () => {
    const site = await setUp();
    const early = await site.add('mark', 'early');
    const distant = await site.client.delay('40d', JOB.mark, { args: ['distant'] });
    const { events } = await site.daemon();
    expect((await site.finished(early)).state).toBe('done');

    const due = Date.now() + 300;
    await site.finished(await site.client.schedule(new Date(due), JOB.mark, { args: ['later'] }));
    expect(site.marks('later')[0].at).toBeGreaterThanOrEqual(due);
    expect((await site.client.job(distant)).state).toBe('pending');
    await until(() => events.length === 2);
    const times = { waitTime: expect.any(Number), runTime: expect.any(Number) };
    expect(events[0]).toEqual({
      id: early,
      job: JOB.mark,
      queue: 'default',
      attempt: 1,
      outcome: 'done',
      error: null,
      output: '',
      ...times,
    });
    expect(events[0].waitTime).toBeGreaterThan(0);
  });

  test('retries with back-off, then fails for good', async () => {
    const site = await setUp({ backoff: { initial: '100ms', factor: 3 } });
    const { events } = await site.daemon();
    const id = await site.add('fail', 'a');
    expect(await site.finished(id)).toMatchObject({ state: 'failed', attempts: 3, error: 'no luck' });
    const [first, second, third] = site.marks();
    expect([first.attempt, second.attempt, third.attempt]).toEqual([1, 2, 3]);
    expect(second.at - first.at).toBeGreaterThanOrEqual(75);
    expect(third.at - second.at).toBeGreaterThanOrEqual(225);
    expect((await site.client.logs(id)).map((log) => log.attempt)).toEqual([1, 2, 3]);
    await until(() => events.length === 3);
    expect(events.map((event) => event.outcome)).toEqual(['retry', 'retry', 'failed']);
  });

  test('runs a thousand quick jobs once each, within the limit of their queue', async () => {
    const site = await setUp({ concurrency: 4, jobsPerRunner: 4, queues: { narrow: 1 } });
    const job = async ({ queue }) => {
      globalThis[queue] = (globalThis[queue] ?? 0) + 1;
      await new Promise(setImmediate);
      if (globalThis[queue]-- > (queue === 'narrow' ? 1 : 4)) throw new Error('too many at once');
    };
    const added = await site.client.batch(
      Array.from({ length: 1000 }, (_, n) => ({ job, queue: n % 2 ? 'narrow' : 'wide' })),
    );
    const { events } = await site.daemon();
    await until(() => events.length >= 1000);
    expect(events.map((event) => `${event.id} ${event.outcome}`).sort()).toEqual(
      added.map((id) => `${id} done`).sort(),
    );
  });

  test('the replacement of a running job runs after it, never beside it', async () => {
    const site = await setUp();
    await site.daemon();
    const id = await site.add('hold', 'old', { tag: 't' });
    await site.started('old');
    expect(await site.add('mark', 'new', { tag: 't', overwrite: true })).toBe(id);
    await site.finished(await site.add('mark', 'later'));
    expect(site.marks('new')).toEqual([]);
    site.letGo('old');
    await site.finished(id);
    expect(site.marks().map((mark) => mark.name)).toEqual(['old', 'later', 'new']);
  });

  test('after kill -9 no runner lives on, and the job runs again at no cost', async () => {
    const site = await setUp({ lease: '1s', attempts: 1 });
    const first = await site.spawnDaemon();
    const id = await site.add('spin', 'a');
    const { pid, children } = await site.started('a');
    first.child.kill('SIGKILL');
    await until(() => ![pid, ...children].some(isAlive));

    site.write('jobs/test.mjs', 'export function spin() {}');
    await site.daemon();
    expect(await site.finished(id)).toMatchObject({ state: 'done', attempts: 1 });
  });

  test.runIf(shared)(
    'a job outlasts many leases, but a frozen daemon loses it and cannot record it',
    async () => {
      const site = await setUp({ lease: '2s' });
      const first = await site.spawnDaemon('--json');
      const id = await site.add('hold', 'a');
      await site.started('a');
      await site.daemon();
      await site.finished(await site.client.delay(3, JOB.mark, { args: ['clock'] }));
      expect(site.marks('a')).toHaveLength(1);

      first.child.kill('SIGSTOP');
      expect((await site.started('a', 2)).daemon).toBe(process.pid);
      first.child.kill('SIGCONT');
      await until(() => first.output.stderr.includes('"outcome":"interrupted"'));
      expect((await site.client.job(id)).state).toBe('running');
      site.letGo('a');
      expect(await site.finished(id)).toMatchObject({ state: 'done', attempts: 1 });
    },
  );
});

test('keeps to the overall limit and to those of queues, highest priority first', async () => {
  const site = workshop({ concurrency: 3, queues: { mail: 1, parked: 0 } });
  await site.add('hold', 'parked', { queue: 'parked', priority: 9 });
  for (const name of ['mail1', 'mail2']) await site.add('hold', name, { queue: 'mail', priority: 2 });
  await site.add('hold', 'low');
  for (const name of ['high1', 'high2']) await site.add('hold', name, { priority: 1 });
  await site.daemon();
  const running = async () => (await site.client.jobs({ state: 'running' })).map((job) => job.args[0]).sort();

  await until(() => site.marks().length === 3);
  expect(await running()).toEqual(['high1', 'high2', 'mail1']);
  site.letGo('high1');
  await site.started('low');
  site.letGo('mail1');
  await site.started('mail2');
  expect(await running()).toEqual(['high2', 'low', 'mail2']);
});

test('jobs that were claimed ahead go back when the runners get slow ones', async () => {
  const site = workshop({ concurrency: 1 });
  const quick = Array.from({ length: 200 }, () => ({ job: JOB.mark, args: ['quick'] }));
  await site.client.batch([...quick, { job: JOB.hold, args: ['slow'] }, ...quick]);
  await site.daemon();
  await site.started('slow');
  await until(async () => (await site.client.stats())[0].pending === 200);
  expect(await site.client.stats()).toMatchObject([{ running: 1, done: 200 }]);
  site.letGo('slow');
  await until(async () => (await site.client.stats())[0].done === 401);
  const order = site.marks().map((mark) => Number(mark.id));
  expect(order).toEqual(Array.from({ length: 401 }, (_, index) => index + 1));
});

test('SIGTERM lets running jobs end, starts no others, and stops', async () => {
  const site = workshop({ concurrency: 1 });
  const daemon = await site.spawnDaemon();
  const [running, waiting] = [await site.add('hold', 'a'), await site.add('mark', 'b')];
  const { pid } = await site.started('a');
  daemon.child.kill('SIGTERM');
  await until(() => daemon.output.stderr.includes('Waiting up to 30 s for 1 job'));
  site.letGo('a');
  expect(await daemon.exited).toMatchObject({ code: 0 });
  expect(isAlive(pid)).toBe(false);
  expect([(await site.client.job(running)).state, (await site.client.job(waiting)).state]).toEqual([
    'done',
    'pending',
  ]);
});

test('a job that outlasts the drain goes back at no cost', async () => {
  const site = workshop({ drainTimeout: '100ms', attempts: 1 });
  const daemon = await site.daemon();
  const id = await site.add('spin', 'a');
  const { pid, children } = await site.started('a');
  await daemon.stop();
  await until(() => ![pid, ...children].some(isAlive));
  expect(await site.client.job(id)).toMatchObject({ state: 'pending', attempts: 0 });
  expect(daemon.events).toMatchObject([{ outcome: 'interrupted' }]);
});

test('SIGHUP brings new settings and new runners, and a broken configuration changes nothing', async () => {
  const site = workshop({ concurrency: 1 });
  const daemon = await site.spawnDaemon();
  const held = await site.add('hold', 'a');
  await site.add('mark', 'b');
  await site.started('a');

  site.configure({ concurency: 2 });
  daemon.child.kill('SIGHUP');
  await until(() => daemon.output.stderr.includes('Did you mean "concurrency"?'));
  expect(site.marks('b')).toEqual([]);

  site.configure({ concurrency: 2 });
  daemon.child.kill('SIGHUP');
  await site.started('b');
  site.letGo('a');
  expect(await site.finished(held)).toMatchObject({ state: 'done', attempts: 1 });
  await until(() => !isAlive(site.marks('a')[0].pid));
});

test('prunes finished jobs, and keeps failed ones longer', async () => {
  const site = workshop({ attempts: 1 });
  const daemon = await site.daemon();
  const [done, failed] = [await site.add('mark', 'a'), await site.add('fail', 'b')];
  await Promise.all([site.finished(done), site.finished(failed)]);
  site.configure({ keepDone: 0 });
  await daemon.reload();
  await until(async () => !(await site.client.job(done)));
  expect((await site.client.job(failed)).state).toBe('failed');
});

test('a daemon whose runners cannot start says why, and does not start', async () => {
  const site = workshop(
    {},
    { 'no.cjs': "if (/runner/.test(process.argv[1])) throw new Error('not today');" },
  );
  const { code, stderr } = await site.start(['warlock'], { env: { NODE_OPTIONS: '--require ./no.cjs' } })
    .exited;
  expect(code).toBe(1);
  expect(stderr).toContain('error: A runner exited with code 1: Error: not today');
});
