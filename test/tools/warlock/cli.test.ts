import { describe, expect, onTestFinished, test } from 'vitest';
import { postgresDatabase } from '../../support/databases.ts';
import { freePort } from '../../support/network.ts';
import { until } from '../../support/project.ts';
import { isAlive, JOB, workshop } from './support.ts';

test('adds, lists, cancels and retries jobs with no daemon running', async () => {
  const { hz, json } = workshop();
  expect(await json('warlock', 'jobs')).toEqual([]);
  const { id } = await json('warlock', 'delay', '5m', JOB.mark, '--args', '["a", 1]', '--tag', 't');
  const clash = await hz('warlock', 'delay', '0', JOB.mark, '--tag', 't', '--json');
  expect([clash.code, JSON.parse(clash.stdout).error.code]).toEqual([1, 'tag_taken']);
  const flags = ['--tag', 't', '--overwrite', '--tz', 'Asia/Tokyo', '--priority', '-2'];
  const again = await hz('warlock', 'schedule', '2040-01-01 9am', 'Nobody::home', ...flags);
  expect(again.stdout).toBe(`${id}\n`);
  expect(again.stderr).toMatch(/No daemon is running.*\n.*no file for Nobody::home/);
  expect(await json('warlock', 'jobs', '--state', 'pending')).toMatchObject([
    { id, state: 'pending', job: 'Nobody::home', priority: -2, dueAt: '2040-01-01T00:00:00.000Z' },
  ]);

  expect(await json('warlock', 'cancel', id)).toEqual({ id, state: 'cancelled' });
  expect(await json('warlock', 'stats')).toMatchObject({ pending: 0, cancelled: 1 });
  expect(await json('warlock', 'retry', id)).toEqual({ id, state: 'pending' });
});

test('--json lists every job, and the table the newest', async () => {
  const { hz, json, client } = workshop();
  const added = await client.batch(Array(2000).fill({ job: 'a.ts' }));
  expect((await json('warlock', 'jobs')).map((job) => job.id)).toEqual(added.toReversed());
  const { stdout, stderr } = await hz('warlock', 'jobs');
  expect(stdout.trimEnd().split('\n')).toHaveLength(51);
  expect(stderr).toContain('newest 50');
});

test('starts in the background, refuses a second daemon, shows logs safely, and stops', async () => {
  const site = workshop({ attempts: 1 });
  onTestFinished(() => site.client.stop());
  expect(await site.hz('warlock', 'status')).toMatchObject({ code: 3 });
  const { pid } = await site.json('warlock', 'start', '--detach');
  expect(await site.json('warlock', 'status')).toMatchObject({ running: true, daemons: [{ pid }] });
  for (const args of [[], ['start', '--detach']]) {
    expect(await site.hz('warlock', ...args)).toMatchObject({
      code: 1,
      stderr: expect.stringContaining(`pid ${pid}`),
    });
  }

  const id = await site.client.delay(0, () => {
    console.log('\x1b[2Jcleared');
    throw '\x1b[31mred\nsecond line';
  });
  await site.finished(id);
  const { stdout } = await site.hz('warlock', 'logs', id);
  expect(stdout).toBe('\\u{1b}[2Jcleared\nFailed: \\u{1b}[31mred\nsecond line\n');
  expect((await site.hz('warlock', 'jobs')).stdout).toContain('\\u{1b}[31mred second line');

  expect(await site.json('warlock', 'stop')).toMatchObject({ stopped: [{ pid }] });
  expect(isAlive(pid)).toBe(false);
  expect(site.read('.hz/warlock.log')).toContain('\\u{1b}[31mred\n  | second line\n  | \\u{1b}[2Jcleared\n');
});

test('a start in the background that fails says why', async () => {
  const { hz } = workshop({ schedule: [{ when: 'often', exec: 'a.ts' }] });
  expect(await hz('warlock', 'start', '-d')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('"often" is not a cron'),
  });
});

test('stop does not claim to have stopped a frozen daemon, which stops when it wakes', async () => {
  const site = workshop({ store: (await postgresDatabase()).url, lease: '2s' });
  const daemon = await site.spawnDaemon();
  await site.client.stats();
  daemon.child.kill('SIGSTOP');
  await expect(site.client.stop()).rejects.toMatchObject({ code: 'no_answer' });
  daemon.child.kill('SIGCONT');
  expect((await daemon.exited).code).toBe(0);
});

test('logs JSON lines, and goes on working while no one reads them', async () => {
  const site = workshop({ logFormat: 'json', concurrency: 1 });
  const daemon = await site.spawnDaemon();
  daemon.child.stderr.pause();
  const added = await site.client.batch(Array(100).fill({ job: () => console.log('x'.repeat(20_000)) }));
  await site.finished(added.at(-1));
  daemon.child.stderr.resume();
  daemon.child.kill('SIGINT');
  const lines = (await daemon.exited).stderr
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line));
  expect(lines.map((line) => line.event)).toEqual(['started', ...Array(100).fill('attempt'), 'stopped']);
  expect(lines[1]).toMatchObject({ level: 'info', id: added[0], outcome: 'done', time: expect.any(String) });
});

test("a running job's output can be read", async () => {
  const site = workshop();
  await site.daemon();
  const id = await site.add('spin', 'a');
  await until(async () => (await site.client.logs(id)).length > 0);
  expect(await site.json('warlock', 'logs', id)).toEqual([{ attempt: 1, output: 'spinning\n', error: null }]);
});

describe('when', () => {
  const from = ['--from', '2027-11-07T05:10:00Z'];

  test.each([
    [['tomorrow at 5pm', '--tz', 'Asia/Tokyo'], ['2027-11-08T08:00:00Z']],
    [['-1 day'], ['2027-11-06T05:10:00Z']],
    [
      ['30 1 * * *', '--count', '2'],
      ['2027-11-07T05:30:00Z', '2027-11-08T06:30:00Z'],
    ],
    [
      ['*/30 * * * *', '--count', '3'],
      ['2027-11-07T05:30:00Z', '2027-11-07T06:00:00Z', '2027-11-07T06:30:00Z'],
    ],
    [['@monthly', '--count', '1'], ['2027-12-01T05:00:00Z']],
  ])('%j', async (args, next) => {
    const { stdout } = await workshop().start(['warlock', 'when', ...args, ...from, '--json'], {
      env: { TZ: 'America/New_York' },
    }).exited;
    expect(JSON.parse(stdout)).toEqual({ next });
  });
});

test.each([
  [['jbos'], 'Did you mean "jobs"?'],
  [['when', 'tomorrow banana'], '"banana" is not understood'],
  [['when', 'noon', '--zone=UTC'], "unknown option '--zone=UTC'"],
  [['delay', '0', 'a.ts', '--args', '{}'], 'must be a list'],
  [['delay', '0', 'a.ts', '--args', '[12345678901234567890]'], 'too large to be exact'],
  [['schedule', 'next', 'week', 'a.ts'], 'too many arguments'],
])('%j is wrong usage', async (args, reason) => {
  expect(await workshop().hz('warlock', ...args)).toMatchObject({
    code: 2,
    stderr: expect.stringContaining(reason),
  });
});

test.each(['postgres', 'redis'])(
  'a %s store that is down fails the add, and keeps its password',
  async (scheme) => {
    const env = { HZ_WARLOCK_STORE: `${scheme}://me:hunter2@127.0.0.1:${await freePort()}/0` };
    const { code, stdout, stderr } = await workshop().start(['warlock', 'delay', '0', 'a.ts', '--verbose'], {
      env,
    }).exited;
    expect({ code, stdout }).toEqual({ code: 1, stdout: '' });
    expect(stderr).toContain('Cannot connect');
    expect(stderr).not.toContain('hunter2');
  },
);
