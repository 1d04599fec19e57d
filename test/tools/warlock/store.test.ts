import { randomUUID } from 'node:crypto';
import { describe, expect, onTestFinished, test } from 'vitest';
import { openStore } from '../../../src/tools/warlock/store/open.ts';
import { KEPT_LOGS, MAX_INTERRUPTIONS } from '../../../src/tools/warlock/store/store.ts';
import { until } from '../../support/project.ts';
import { STORES } from './support.ts';

const TASK = {
  job: 'a.ts',
  source: null,
  args: '[]',
  options: '{}',
  queue: 'default',
  priority: 0,
  tag: null,
};
const job = (fields = {}) => ({ ...TASK, at: null, delay: 0, overwrite: false, ...fields });
const result = ({ id, run }, outcome, fields = {}) => ({
  id,
  run,
  outcome,
  error: null,
  delay: 0,
  ...fields,
});
const ids = (list) => list.map((item) => item.id);
const HOUR = 3_600_000;

describe.each(STORES)('on $name', ({ name, create, shared }) => {
  async function setUp() {
    const { url } = await create();
    async function open() {
      const store = await openStore({ root: '.' }, url);
      let closing;
      const close = () => (closing ??= store.close());
      onTestFinished(close);
      return { store, close };
    }

    async function daemon(lease = HOUR) {
      const { store, close } = await open();
      const id = randomUUID();
      const record = {
        id,
        host: 'here',
        pid: 1,
        root: '.',
        startedAt: 0,
        concurrency: 1,
        schedule: [],
        loadedAt: 0,
      };
      const signals = [];
      await store.attach(record, lease, (signal) => signals.push(signal));
      const beat = () => store.heartbeat(record, lease);
      await beat();
      async function claim(total = 100, queues = {}) {
        await beat();
        await store.promote();
        return store.claim(id, { total, queues });
      }
      async function next() {
        return until(async () => {
          await store.recover(0);
          return (await claim(1))[0];
        });
      }
      return {
        id,
        store,
        signals,
        beat,
        claim,
        next,
        die: close,
        finish: (...results) => store.finish(id, results),
      };
    }
    return { client: (await open()).store, open, daemon };
  }

  test('keeps a job as it was given', async () => {
    const { client, daemon } = await setUp();
    const args = ['é😀\u0000\'"\\', { a: [null] }];
    const task = {
      job: 'Mail::send',
      source: '(() => 1)',
      args: JSON.stringify(args),
      queue: 'mail',
      priority: -3,
      tag: 'NULL',
    };
    const [id] = await client.add([job({ ...task, at: 1000 })]);
    expect(await client.get(id)).toEqual({
      ...{ id, state: 'pending', job: 'Mail::send', args, queue: 'mail', priority: -3, tag: 'NULL' },
      ...{
        attempts: 0,
        error: null,
        createdAt: expect.any(Date),
        dueAt: new Date(1000),
        startedAt: null,
        finishedAt: null,
      },
    });
    expect(await (await daemon()).claim()).toMatchObject([{ id, run: 1, attempts: 0, ...task }]);
    expect(await client.get(id)).toMatchObject({ state: 'running', startedAt: expect.any(Date) });
    expect(await client.get('999')).toBeUndefined();
  });

  test('several can create the store at once', async () => {
    const { url } = await create();
    const stores = await Promise.all([1, 2, 3, 4].map(() => openStore({ root: '.' }, url)));
    const added = await Promise.all(stores.map((store) => store.add([job()])));
    await Promise.all(stores.map((store) => store.close()));
    expect(new Set(added.flat()).size).toBe(4);
  });

  test('hands out due jobs by priority, then in order, and no others', async () => {
    const { client, daemon } = await setUp();
    const [first, , high, second, low] = await client.add([
      job(),
      job({ delay: 40 * 24 * HOUR, priority: 9 }),
      job({ priority: 5 }),
      job(),
      job({ priority: -1 }),
      job({ at: Date.parse('9999-01-01') }),
    ]);
    const worker = await daemon();
    expect(ids(await worker.claim(2))).toEqual([high, first]);
    expect(ids(await worker.claim())).toEqual([second, low]);
    expect((await worker.store.promote()).next / (24 * HOUR)).toBeCloseTo(40, 1);
  });

  test('a delayed job comes when it is due', async () => {
    const { client, daemon } = await setUp();
    const worker = await daemon();
    const [id] = await client.add([job({ delay: 200 })]);
    expect((await worker.next()).id).toBe(id);
    const { createdAt, startedAt } = await client.get(id);
    expect(startedAt - createdAt).toBeGreaterThanOrEqual(200);
  });

  test('keeps to the room in each queue', async () => {
    const { client, daemon } = await setUp();
    await client.add(['a', 'a', 'a', 'b', 'constructor', 'constructor'].map((queue) => job({ queue })));
    const claims = await (await daemon()).claim(10, { a: 1, b: 0 });
    expect(claims.map((claim) => claim.queue).sort()).toEqual(['a', 'constructor', 'constructor']);
  });

  test('records results, also when they are offered twice', async () => {
    const { client, daemon } = await setUp();
    await client.add([job(), job(), job(), job()]);
    const worker = await daemon();
    const claims = await worker.claim();
    const results = [
      result(claims[0], 'done'),
      result(claims[1], 'failed', { error: 'for good' }),
      result(claims[2], 'retry', { error: 'for now', delay: HOUR }),
      result(claims[3], 'released'),
    ];
    expect(await worker.finish(...results)).toEqual(Array(4).fill('recorded'));
    expect(await worker.finish(...results)).toEqual(Array(4).fill('recorded'));
    expect(await Promise.all(claims.map(({ id }) => client.get(id)))).toMatchObject([
      { state: 'done', attempts: 1, error: null, finishedAt: expect.any(Date) },
      { state: 'failed', attempts: 1, error: 'for good' },
      { state: 'pending', attempts: 1, error: 'for now', finishedAt: null },
      { state: 'pending', attempts: 0 },
    ]);
    expect(await worker.store.held(worker.id)).toEqual([]);
    expect(ids(await worker.claim())).toEqual([claims[3].id]);
    expect(await client.counts()).toEqual([
      { queue: 'default', pending: 1, running: 1, done: 1, failed: 1, cancelled: 0 },
    ]);
  });

  test('lists newest first, by state and queue, in pages', async () => {
    const { client } = await setUp();
    const all = await client.add(
      Array.from({ length: 12 }, (_, n) => job({ queue: n % 2 ? 'odd' : 'even', delay: n })),
    );
    await client.cancel(all[3]);
    expect(ids(await client.list({ limit: 100 }))).toEqual(all.toReversed());
    expect(ids(await client.list({ state: 'cancelled', limit: 100 }))).toEqual([all[3]]);
    const page = await client.list({ state: 'pending', queue: 'odd', before: all[7], limit: 2 });
    expect(ids(page)).toEqual([all[5], all[1]]);
  });

  describe('a tag', () => {
    test('is unique among unfinished jobs, across queues', async () => {
      const { client, daemon } = await setUp();
      const again = () => client.add([job({ tag: 't', queue: 'other' })]);
      const [id] = await client.add([job({ tag: 't' })]);
      await expect(again()).rejects.toMatchObject({ code: 'tag_taken', tag: 't' });
      const worker = await daemon();
      const [claim] = await worker.claim();
      await expect(again()).rejects.toMatchObject({ code: 'tag_taken' });
      await worker.finish(result(claim, 'failed'));
      expect(await again()).not.toEqual([id]);
      await expect(client.retry(id)).rejects.toMatchObject({ code: 'tag_taken', tag: 't' });
    });

    test('goes to one of many who race for it', async () => {
      const { client, open } = await setUp();
      const rivals = await Promise.all(Array.from({ length: 6 }, open));
      const adds = await Promise.allSettled(rivals.map(({ store }) => store.add([job({ tag: 'a' })])));
      expect(adds.map((add) => add.reason?.code ?? 'added').sort()).toEqual([
        'added',
        ...Array(5).fill('tag_taken'),
      ]);

      const both = ['b', 'c'].map((tag) => job({ tag, overwrite: true }));
      const overwrites = await Promise.all(
        rivals.map(({ store }, n) => store.add(n % 2 ? both : both.toReversed())),
      );
      expect(new Set(overwrites.flat()).size).toBe(2);
      expect(await client.list({ limit: 100 })).toHaveLength(3);
    });

    test('that is taken keeps a whole batch out', async () => {
      const { client } = await setUp();
      const [id] = await client.add([job({ tag: 't' })]);
      await expect(client.add([job(), job({ tag: 'new' }), job({ tag: 't' })])).rejects.toMatchObject({
        tag: 't',
      });
      expect(ids(await client.list({ limit: 100 }))).toEqual([id]);
      const mixed = await client.add([
        job({ args: '[1]' }),
        job({ tag: 't', overwrite: true, args: '[2]' }),
        job({ args: '[3]' }),
      ]);
      expect(await Promise.all(mixed.map(async (each) => (await client.get(each)).args[0]))).toEqual([
        1, 2, 3,
      ]);
    });

    test('overwrites a pending job and its time', async () => {
      const { client, daemon } = await setUp();
      const [id] = await client.add([job({ tag: 't' })]);
      const worker = await daemon();
      expect(await client.add([job({ tag: 't', overwrite: true, delay: HOUR })])).toEqual([id]);
      expect(await worker.claim()).toEqual([]);
      await client.add([job({ tag: 't', overwrite: true, job: 'b.ts', queue: 'other' })]);
      expect(await worker.claim()).toMatchObject([{ id, job: 'b.ts', queue: 'other' }]);
    });

    test('overwrites a job that awaits a retry, which starts afresh', async () => {
      const { client, daemon } = await setUp();
      const [id] = await client.add([job({ tag: 't' })]);
      const worker = await daemon();
      await worker.finish(result(await worker.next(), 'retry', { error: 'no', delay: HOUR }));
      await client.add([job({ tag: 't', overwrite: true, job: 'b.ts' })]);
      expect(await client.get(id)).toMatchObject({ attempts: 0, error: null });
      expect(await worker.claim()).toMatchObject([{ id, job: 'b.ts', attempts: 0 }]);
    });

    test.each(['done', 'failed', 'retry', 'released'])(
      'overwrites a running job, to run after it is %s',
      async (outcome) => {
        const { client, daemon } = await setUp();
        const [id] = await client.add([job({ tag: 't' })]);
        const worker = await daemon();
        const old = await worker.next();
        expect(await client.add([job({ tag: 't', overwrite: true, job: 'b.ts' })])).toEqual([id]);
        expect(await worker.claim()).toEqual([]);
        expect(await worker.store.held(worker.id)).toEqual([{ id, run: 1 }]);

        await worker.finish(result(old, outcome, { error: 'old', delay: HOUR }));
        expect(await client.get(id)).toMatchObject({ state: 'pending', error: null });
        const [replacement] = await worker.claim();
        expect(replacement).toMatchObject({ id, job: 'b.ts', attempts: 0 });
        await worker.finish(result(replacement, 'done'));
        expect((await client.get(id)).state).toBe('done');
      },
    );
  });

  test('cancels what is unfinished, and retries what did not succeed', async () => {
    const { client, daemon } = await setUp();
    const [running, pending] = await client.add([job(), job()]);
    const worker = await daemon();
    const [old] = await worker.claim(1);
    expect(await client.retry(running)).toBe(false);
    expect([
      await client.cancel(running),
      await client.cancel(pending),
      await client.cancel(pending),
    ]).toEqual([true, true, false]);
    expect(await worker.store.held(worker.id)).toEqual([]);
    expect(await worker.claim()).toEqual([]);
    expect(await worker.finish(result(old, 'done'))).toEqual(['cancelled']);

    expect(await client.retry(running)).toBe(true);
    const [fresh] = await worker.claim();
    expect(await worker.finish(result(old, 'failed'), result(fresh, 'done'))).toEqual(['lost', 'recorded']);
    expect([await client.cancel(running), await client.retry(running)]).toEqual([false, false]);
  });

  test("takes back a dead daemon's job at no cost, in its newest form", async () => {
    const { client, daemon } = await setUp();
    const [id] = await client.add([job({ tag: 't' })]);
    const first = await daemon(300);
    await first.next();
    await client.add([job({ tag: 't', overwrite: true, job: 'b.ts' })]);
    await first.die();
    const second = await daemon(1000);
    const claim = await second.next();
    expect(claim).toMatchObject({ id, job: 'b.ts', attempts: 0 });
    await second.finish(result(claim, 'done'));
    expect((await client.get(id)).state).toBe('done');
  });

  test('gives up on a job that keeps outliving its daemons', async () => {
    const { client, daemon } = await setUp();
    const [id] = await client.add([job()]);
    const deaths = new Set();
    const { store, beat, id: daemonId } = await daemon(name === 'Redis' ? 50 : HOUR);
    await until(async () => {
      await store.promote();
      for (const { run } of await store.claim(daemonId, { total: 1, queues: {} })) deaths.add(run);
      await store.leave(daemonId);
      await store.recover(0);
      const { state } = await client.get(id);
      if (state === 'pending') await beat();
      return state === 'failed';
    });
    expect(deaths.size).toBe(MAX_INTERRUPTIONS);
    expect((await client.get(id)).error).toContain('daemon died');
  });

  test.runIf(shared)('a daemon that lost its lease cannot record a result', async () => {
    const { client, daemon } = await setUp();
    const [id] = await client.add([job()]);
    const [slow, other] = [await daemon(300), await daemon(2000)];
    const stale = await slow.next();
    const claim = await other.next();
    await slow.beat();
    expect(await slow.store.held(slow.id)).toEqual([]);
    expect(await slow.finish(result(stale, 'done'))).toEqual(['lost']);
    expect((await client.get(id)).state).toBe('running');
    expect(await other.finish(result(claim, 'failed'))).toEqual(['recorded']);
  });

  test.runIf(shared)('daemons that race never get the same job', async () => {
    const { client, daemon } = await setUp();
    const added = await client.add(Array.from({ length: 300 }, (_, n) => job({ queue: `q${n % 3}` })));
    const claimed = [];
    const work = async (worker) => {
      while (claimed.length < added.length) claimed.push(...ids(await worker.claim(7)));
    };
    await Promise.all([await daemon(), await daemon(), await daemon()].map(work));
    expect(claimed.sort()).toEqual(added.sort());
  });

  test.runIf(name === 'SQLite')('takes one daemon only, and says which', async () => {
    const { daemon } = await setUp();
    await daemon();
    await expect(daemon()).rejects.toThrow('pid 1 on here');
  });

  test('lists daemons, signals them, and passes on a request to stop', async () => {
    const { client, daemon } = await setUp();
    const worker = await daemon();
    expect(ids(await client.daemons())).toEqual([worker.id]);
    await client.add([job({ delay: HOUR })]);
    await until(() => worker.signals.includes('waiting'));
    expect(await worker.beat()).toEqual({ stopRequested: false });
    await client.requestStop(worker.id);
    await until(() => worker.signals.includes('control'));
    expect(await worker.beat()).toEqual({ stopRequested: true });
    await worker.store.leave(worker.id);
    expect(await client.daemons()).toEqual([]);
  });

  test('keeps the logs of the last attempts, and prunes them with their job', async () => {
    const { client, daemon } = await setUp();
    const [id, failed, pending] = await client.add([job(), job(), job({ delay: HOUR })]);
    const { store, claim, finish } = await daemon();
    const claims = await claim();
    for (let run = 1; run <= KEPT_LOGS + 2; run++) {
      await store.saveLogs([{ id, run, attempt: run, output: 'so far', error: null }]);
      await store.saveLogs([{ id, run, attempt: run, output: 'all', error: 'e' }]);
    }
    const expected = Array.from({ length: KEPT_LOGS }, (_, n) => ({
      attempt: n + 3,
      output: 'all',
      error: 'e',
    }));
    expect(await client.logs(id)).toEqual(expected);

    await finish(result(claims[0], 'done'), result(claims[1], 'failed'));
    expect([await store.prune('done', HOUR), await store.prune('done', 0)]).toEqual([0, 1]);
    await store.saveLogs([{ id, run: 99, attempt: 1, output: 'late', error: null }]);
    expect(await client.logs(id)).toEqual([]);
    expect(ids(await client.list({ limit: 10 }))).toEqual([pending, failed]);
  });

  test('never gives out an id twice', async () => {
    const { client } = await setUp();
    const [id] = await client.add([job()]);
    await client.cancel(id);
    expect(await client.prune('cancelled', 0)).toBe(1);
    expect(await client.add([job()])).not.toEqual([id]);
  });

  test('fires each tick once, and lets no runs pile up', async () => {
    const { client, open, daemon } = await setUp();
    const fire = (tick, overlap = false, store = client) =>
      store.fire({ key: 'k', tick, job: TASK, overlap });
    expect([await client.lastTick('k', 500), await client.lastTick('k', 900)]).toEqual([500, 500]);
    const rivals = await Promise.all(Array.from({ length: 4 }, open));
    const outcomes = await Promise.all(rivals.map(({ store }) => fire(1000, false, store)));
    expect(outcomes.sort()).toEqual(['added', 'taken', 'taken', 'taken']);
    expect([await fire(2000), await fire(3000, true)]).toEqual(['skipped', 'skipped']);

    const worker = await daemon();
    await worker.next();
    expect([await fire(4000), await fire(5000, true)]).toEqual(['skipped', 'added']);
    await worker.finish(result(await worker.next(), 'done'));
    expect([await fire(5000), await fire(6000)]).toEqual(['taken', 'added']);
    expect(await client.lastTick('k', 0)).toBe(6000);
  });
});
