import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test } from 'vitest';
import { groupBy } from '../../../src/core/values.ts';
import { sqliteDatabase } from '../../support/databases.ts';
import { startPostgres } from '../../support/postgres-server.ts';
import { until } from '../../support/project.ts';
import { startRedis } from '../../support/redis-server.ts';
import { isAlive, JOB, LACKS_REDIS, workshop } from './support.ts';

const SEED = Number(process.env.CHAOS_SEED ?? 1);
const ROUNDS = Number(process.env.CHAOS_ROUNDS ?? 10);
const JOBS_PER_ROUND = 300;

const WORK = `
  import { mark } from './test.mjs';
  export default async function work(kind, context) {
    if (kind === 'slow') await new Promise((go) => setTimeout(go, 100));
    if (kind === 'flaky' && context.attempt === 1) throw new Error('not yet');
    mark('work', context);
  }`;

async function server(start) {
  const started = await start();
  onTestFinished(() => started.stop());
  return started;
}

const SERVERS = [
  { name: 'PostgreSQL', start: () => server(startPostgres) },
  ...(LACKS_REDIS ? [] : [{ name: 'Redis', start: () => server(startRedis) }]),
];

test.each([
  ...SERVERS.map((each) => ({ ...each, daemons: 3 })),
  { name: 'SQLite', start: sqliteDatabase, daemons: 1 },
])(
  'chaos among $daemons on $name loses no job and doubles no tick',
  { timeout: 30_000 * ROUNDS },
  async ({ start, daemons: count }) => {
    const store = await start();
    const schedule = [{ when: '* * * * * *', exec: JOB.mark, args: ['tick'], overlap: true }];
    const settings = {
      store: store.url,
      concurrency: 2,
      lease: '2s',
      attempts: 50,
      backoff: '20ms',
      schedule,
    };
    const site = workshop(settings, { 'jobs/work.mjs': WORK });
    const dice = fc.sample(fc.noBias(fc.nat()), { seed: SEED, numRuns: ROUNDS * (2 * JOBS_PER_ROUND + 5) });
    const roll = (sides) => dice.pop() % sides;
    const daemons = await Promise.all(Array.from({ length: count }, () => site.spawnDaemon('--json')));
    const accepted = [];

    for (let round = 0; round < ROUNDS; round++) {
      const jobs = Array.from({ length: JOBS_PER_ROUND }, () => {
        const kind = ['slow', 'flaky', 'flaky'][roll(50)] ?? 'quick';
        return { job: 'work', args: [kind], delay: Math.max(0, roll(20) - 14) / 10 };
      });
      // After a restart, the client's connection needs a moment to come back.
      await until(() => site.client.stats().catch(() => false));
      const marksBefore = site.marks().length;
      accepted.push(...(await site.client.batch(jobs)));
      const victim = roll(count);
      const progress = 1 + roll(JOBS_PER_ROUND / 2);
      const { pid: runner } = await until(() => site.marks()[marksBefore + progress], 60_000);

      if (store.halt && round % 10 === 5) {
        await store.halt();
        await store.start();
      } else if (roll(2) === 0) {
        daemons[victim].child.kill('SIGKILL');
        await daemons[victim].exited;
        daemons[victim] = await site.spawnDaemon('--json');
      } else if (isAlive(runner)) process.kill(runner, 'SIGKILL');
    }

    const everything = () => site.client.jobs({ limit: 10 * accepted.length });
    const isOver = async () => {
      const [{ pending, running }] = await site.client.stats();
      return (
        pending + running <= 2 && (await everything()).every((job) => job.finishedAt || job.job !== 'work')
      );
    };
    await until(isOver, 120_000);
    expect(daemons.map(({ child }) => child.exitCode)).toEqual(Array(count).fill(null));
    await site.client.stop();
    await until(() => ![...new Set(site.marks().map((mark) => mark.pid))].some(isAlive));

    const jobs = await everything();
    const states = new Map(jobs.map((job) => [job.id, job.state]));
    const ran = new Set(site.marks('work').map((mark) => mark.id));
    expect(accepted.filter((id) => states.get(id) !== 'done' || !ran.has(id))).toEqual([]);
    expect(jobs.filter((job) => job.job === 'work')).toHaveLength(ROUNDS * JOBS_PER_ROUND);

    // A tick's job may run twice, like any other, but no tick may have two jobs.
    const ticks = [...groupBy(site.marks('tick'), (mark) => mark.tick).values()];
    expect(ticks.length).toBeGreaterThan(0);
    expect(ticks.filter((marks) => marks.some((mark) => mark.id !== marks[0].id))).toEqual([]);
  },
);

describe.each(SERVERS)('while $name is down', ({ name, start }) => {
  test('jobs go on, and afterwards each has run once', async () => {
    const store = await start();
    // Redis lets its locks run out while it is down, so there the outage has to be shorter than the lease.
    const [lease, outage] = name === 'Redis' ? [60, 0] : [2, 2500];
    const site = workshop({ store: store.url, lease, concurrency: 1 });
    const daemons = [await site.daemon(), await site.daemon()];
    const added = [await site.add('hold', 'ends'), await site.add('hold', 'lasts')];
    await Promise.all([site.started('ends'), site.started('lasts')]);

    await store.halt();
    site.letGo('ends');
    await until(() => daemons.every(({ log }) => log.some((entry) => entry.event === 'store_down')));
    await expect(site.add('mark', 'refused')).rejects.toThrow();
    await sleep(outage);
    await store.start();
    await until(() => daemons.every(({ log }) => log.at(-1).event === 'store_up'));
    await until(() => site.client.stats().catch(() => false));

    await site.finished(await site.add('mark', 'after'));
    site.letGo('lasts');
    for (const id of added) expect(await site.finished(id)).toMatchObject({ state: 'done', attempts: 1 });
    expect(
      site
        .marks()
        .map((mark) => mark.name)
        .sort(),
    ).toEqual(['after', 'ends', 'lasts']);
  });
});
