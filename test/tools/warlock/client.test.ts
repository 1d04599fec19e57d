import crypto from 'node:crypto';
import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { describe, expect, onTestFinished, test } from 'vitest';
import { TagTakenError, Warlock } from '../../../src/tools/warlock/index.ts';
import { JOB, workshop } from './support.ts';

test('takes delays, dates, epochs and phrases, with no daemon running', async () => {
  const { client, root } = workshop({ timezone: 'Asia/Tokyo' });
  const delayOf = async (id) => client.job(id).then((job) => job.dueAt - job.createdAt);
  const dueOf = async (id) => (await client.job(id)).dueAt.toISOString();
  expect(await delayOf(await client.delay(1.5, 'a.ts'))).toBe(1500);
  expect(await delayOf(await client.delay('40d', 'a.ts'))).toBe(40 * 86_400_000);
  expect(await dueOf(await client.schedule(new Date(2e12), 'a.ts'))).toBe('2033-05-18T03:33:20.000Z');
  expect(await dueOf(await client.schedule(2e9, 'a.ts'))).toBe('2033-05-18T03:33:20.000Z');
  expect(await dueOf(await client.schedule('2040-01-01 9am', 'a.ts'))).toBe('2040-01-01T00:00:00.000Z');
  expect(await dueOf(await client.schedule('2040-01-01 9am', 'a.ts', { timezone: 'UTC' }))).toBe(
    '2040-01-01T09:00:00.000Z',
  );
  expect(existsSync(join(root, '.hz/warlock.sqlite'))).toBe(true);
});

const cycle = [];
cycle.push(cycle);

test.each([
  [{ delay: -1 }, 'not a duration'],
  [{ delay: 'soon' }, 'not a duration'],
  [{ delay: 1_800_000_000_000 }, 'at most 100 years'],
  [{ when: 'february 30' }, 'no day 30'],
  [{ when: null }, 'not a time'],
  [{ when: 'noon', delay: 1 }, 'not both'],
  [{ job: '' }, 'is not a job'],
  [{ job: 'Mail::' }, 'is not a job'],
  [{ job: ['Mail'] }, 'is not a job'],
  [{ job: '../outside.ts#run' }, 'not a path within the project'],
  [{ job: '/outside.ts' }, 'not a path within the project'],
  [{ atempts: 2 }, 'Did you mean "attempts"?'],
  [{ attempts: 0 }, 'jobs[1].attempts must be a whole number'],
  [{ timeout: '30d' }, 'at most 24 days'],
  [{ priority: 1001 }, 'from -1000 to 1000'],
  [{ queue: 'a b' }, 'letters, digits'],
  [{ tag: 'a\0' }, 'printable'],
  [{ overwrite: true }, 'by its tag'],
  [{ args: 'a' }, 'must be a list'],
  [{ args: [{ a: [() => {}] }] }, 'args[0].a[0] is a function'],
  [{ args: [new Map()] }, 'args[0] is an instance of Map'],
  [{ args: [1n] }, 'args[0] is a bigint'],
  [{ args: [Number.NaN] }, 'args[0] is NaN'],
  [{ args: [undefined] }, 'args[0] is undefined'],
  [{ args: [new Date(Number.NaN)] }, 'an invalid Date'],
  [{ args: cycle }, 'contain themselves'],
  [{ args: ['x'.repeat(2 ** 20)] }, 'over 1 MB'],
])('bad job %# is refused, and its batch with it', async (fields, reason) => {
  const { client } = workshop();
  await expect(client.batch([{ job: 'good.ts' }, { job: 'a.ts', ...fields }])).rejects.toThrow(reason);
  expect(await client.jobs()).toEqual([]);
});

test('a taken tag has its own error, also within one batch', async () => {
  const { client } = workshop();
  await client.delay(0, 'a.ts', { tag: 'a' });
  await expect(client.delay(0, 'b.ts', { tag: 'a' })).rejects.toBeInstanceOf(TagTakenError);
  await expect(client.batch(Array(2).fill({ job: 'a.ts', tag: 'b' }))).rejects.toBeInstanceOf(TagTakenError);
});

describe('a closure', () => {
  const [user, limit, fetch] = ['ada', 3, () => {}];
  const holder = {
    method(n) {
      return n;
    },
    arrow() {
      return () => this.user;
    },
  };

  test.each([
    [() => console.log(user, limit), 'outer variables: user, limit.'],
    [() => ({ user }), 'outer variables: user.'],
    [(first = limit) => first, 'outer variables: limit.'],
    [() => fetch(), 'outer variables: fetch.'],
    [() => crypto.randomBytes(1), 'outer variables'],
    [() => join('a', 'b'), '.join.'],
    [holder.arrow(), 'outer variables: this.'],
    [holder.method.bind(holder), 'bound'],
    [class {}, 'A class'],
  ])('is refused: %s', async (closure, reason) => {
    await expect(workshop().client.delay(0, closure)).rejects.toThrow(reason);
  });

  test('may use its own names and the standard globals', async () => {
    const site = workshop({ attempts: 1, concurrency: 1 });
    const closures = [
      holder.method,
      (user) => [user].map((limit) => ({ fetch: limit }).fetch),
      async () => new URL(`file:///${process.pid}`) && new Promise((go) => setTimeout(go, 1)),
      function count(n) {
        return n > 3 ? this.attempt : count.call(this, n + 1);
      },
      () => {
        class Box {
          size = 1;
          twice = () => this.size * 2;
        }
        return new Box().twice();
      },
    ];
    const added = await site.client.batch(closures.map((job) => ({ job, args: [1] })));
    await site.daemon();
    for (const id of added) expect(await site.finished(id)).toMatchObject({ state: 'done', error: null });
  });

  test('can be forbidden', async () => {
    await expect(workshop({ closures: false }).client.delay(0, () => {})).rejects.toThrow('warlock.closures');
  });
});

test('cancel and retry say why they cannot', async () => {
  const { client } = workshop();
  const id = await client.delay(0, 'a.ts');
  await expect(client.retry(id)).rejects.toThrow('is pending');
  await client.cancel(id);
  await expect(client.cancel(id)).rejects.toThrow('already cancelled');
  for (const unknown of ['2', '1.0', 'x', '9'.repeat(30)]) {
    await expect(client.cancel(unknown)).rejects.toMatchObject({ code: 'job_not_found' });
  }
});

test('autostart starts one daemon, however many add at once', async () => {
  const site = workshop({ autostart: true });
  const clients = Array.from({ length: 4 }, () => new Warlock({ cwd: site.root }));
  onTestFinished(async () => {
    await site.client.stop();
    await Promise.all(clients.map((client) => client.close()));
  });
  const added = await Promise.all(clients.map((client) => client.delay(0, JOB.mark, { args: ['a'] })));
  for (const id of added) expect((await site.finished(id)).state).toBe('done');
  expect(site.read('.hz/warlock.log').match(/Started|already/g)).toEqual(['Started']);
});

describe('a SQLite store', () => {
  test('that is newer is refused', async () => {
    const { client, root } = workshop();
    await client.stats();
    await client.close();
    new Sqlite(join(root, '.hz/warlock.sqlite')).exec('UPDATE _hz_warlock_store SET version = 2').close();
    await expect(client.stats()).rejects.toMatchObject({ code: 'store_too_new' });
  });

  test('that was deleted takes no more jobs', async () => {
    const { client, root } = workshop();
    await client.stats();
    rmSync(join(root, '.hz'), { recursive: true });
    await expect(client.delay(0, 'a.ts')).rejects.toMatchObject({ code: 'store_removed' });
  });

  test("can share the application's file, and waits for its lock without blocking", async () => {
    const site = workshop({ store: 'sqlite:app.sqlite' });
    await site.daemon();
    const app = new Sqlite(join(site.root, 'app.sqlite'));
    app.exec('BEGIN IMMEDIATE');
    setTimeout(() => app.exec('COMMIT'), 200);
    expect((await site.finished(await site.add('mark', 'a'))).state).toBe('done');
    const names = app.prepare('SELECT name FROM sqlite_schema').pluck().all();
    app.close();
    expect(names.filter((name) => !/^(_hz|sqlite)_/.test(name))).toEqual([]);
  });

  test.each([
    ['sqlite::memory:', 'would lose its jobs'],
    ['mysql://root:secret@127.0.0.1/a.db', 'no SQLite, PostgreSQL or Redis address'],
    ['sqlite:hz.config.json', 'not a database'],
  ])('at %s is refused', async (store, reason) => {
    await expect(workshop({ store }).client.stats()).rejects.toThrow(reason);
  });
});
