import { describe, expect, test } from 'vitest';
import { until } from '../../support/project.ts';
import { isAlive, workshop } from './support.ts';

const TYPED = {
  'jobs/mail.ts': `
    enum Kind { Plain = 'plain' }
    export const send = (to: string, { log }: { log: Function }): void => log(to, Kind.Plain);
    export default (): void => console.log('default');`,
  'app/models/report.ts': `
    export class Report {
      static #title = 'static';
      title = 'instance';
      static daily(): void { console.log(this.#title); }
      weekly(): void { console.log(this.title); }
    }`,
  'app/jobs/clean-up.cjs': `module.exports = { run() { console.log('common'); } };`,
};

const MISHAPS = {
  'jobs/bad.mjs': `
    import { execFileSync } from 'node:child_process';
    import { writeSync } from 'node:fs';
    const never = () => new Promise(() => {});
    export const throws = () => { throw new RangeError('too far'); };
    export const throwsText = () => Promise.reject('just text');
    export const throwsLater = () => new Promise(() => setTimeout(() => { throw new Error('in a timer'); }));
    export const floats = () => { Promise.reject(new Error('floating')); return never(); };
    export const exits = () => process.exit(0);
    export const killed = () => process.kill(process.pid, 'SIGKILL') && never();
    export const loops = () => { for (;;); };
    export const hangs = never;
    export const eatsHeap = () => { for (const all = []; ; ) all.push(new Array(1e5).fill(1.5)); };
    export const eatsBuffers = () => { globalThis.kept = Buffer.alloc(2 ** 28, 1); return never(); };
    export const garbles = () => { writeSync(4, 'null\\n'); return never(); };
    export const leavesTimer = () => void setTimeout(() => { throw new Error('left behind'); }, 100);
    export function talks() {
      console.log('one');
      console.error('two');
      execFileSync(process.execPath, ['-p', '"three"'], { stdio: 'inherit' });
      process.stdout.write('four \\0 é');
    }
    export function floods() {
      for (let line = 0; line < 50_000; line++) console.log('line', line);
    }
    export async function chats(name) {
      for (const turn of [1, 2]) console.log(name, turn, await new Promise((go) => setTimeout(go, 20, '.')));
    }`,
};

async function outputOf(site, id) {
  await site.finished(id);
  return (await site.client.logs(id)).map((log) => log.output).join('');
}

test('finds jobs by file, class and pair, in TypeScript and CommonJS', async () => {
  const site = workshop({ concurrency: 1, attempts: 1 }, TYPED);
  await site.daemon();
  const run = async (job, args = []) => outputOf(site, await site.client.delay(0, job, { args }));
  expect(await run('jobs/mail.ts#send', ['ada'])).toBe('ada plain\n');
  expect(await run('mail')).toBe('default\n');
  expect(await run('Mail::send', ['bob'])).toBe('bob plain\n');
  expect(await run('App\\Model\\Report::daily')).toBe('static\n');
  expect(await run(['Report', 'weekly'])).toBe('instance\n');
  expect(await run('CleanUp::run')).toBe('common\n');
  expect(await run('clean-up.cjs#run')).toBe('common\n');
  expect(await run('jobs/mail.ts#sned')).toContain('exports no function "sned". Did you mean "send"?');
  expect(await run('Report::toString')).toContain('has no method "toString"');
  expect(await run('Nobody::home')).toContain('Cannot find class Nobody');
});

test('a job gets its arguments, then its context', async () => {
  const config = {
    app: { name: 'base', home: '${HZ_TEST_UNSET:-nowhere}' },
    test: { app: { name: 'shop' } },
  };
  const site = workshop({}, { 'hz.config.json': config, 'lib/two.ts': 'export const two: number = 2;' });
  await site.daemon();
  const closure = async (first, { id, tag, queue, attempt, env, config, db, log, signal, client }) => {
    const { two } = await import('./lib/two.ts');
    const [row] = await db.selectNoFrom((query) => query.lit(3).as('three')).execute();
    const next = await client.delay('1h', 'later.ts');
    const base = require('node:path').basename('a/b');
    log(
      JSON.stringify({
        first,
        id,
        tag,
        queue,
        attempt,
        env,
        app: config.app,
        two,
        row,
        next,
        base,
        aborted: signal.aborted,
      }),
    );
  };
  const id = await site.client.delay(0, closure, { args: [1], tag: 't', queue: 'q' });
  expect(JSON.parse(await outputOf(site, id))).toEqual({
    ...{
      first: 1,
      id,
      tag: 't',
      queue: 'q',
      attempt: 1,
      env: 'test',
      app: { name: 'shop', home: 'nowhere' },
    },
    ...{ two: 2, row: { three: 3 }, next: '2', base: 'b', aborted: false },
  });
  expect((await site.client.job('2')).state).toBe('pending');
});

test('a daemon that forbids closures does not run one that is already stored', async () => {
  const site = workshop({ attempts: 1 });
  const id = await site.client.delay(0, () => console.log('ran'));
  site.configure({ closures: false });
  await site.daemon();
  expect(await site.finished(id)).toMatchObject({
    state: 'failed',
    error: expect.stringContaining('turned off'),
  });
});

describe.each([1, 4])('with %i jobs to a runner', (jobsPerRunner) => {
  test('a mishap costs its job one attempt, with the real reason, and its neighbour nothing', async () => {
    const site = workshop({ jobsPerRunner, concurrency: 4, attempts: 1, memoryLimitMb: 200 }, MISHAPS);
    const { events } = await site.daemon();
    const reasons = {
      throws: 'RangeError: too far',
      throwsText: 'just text',
      throwsLater: 'in a timer',
      floats: 'floating',
      exits: 'Its process exited with code 0.',
      killed: 'Its process was killed by SIGKILL.',
      loops: 'Timed out after 200 ms.',
      hangs: 'Timed out after 200 ms.',
      eatsHeap: 'Its process ran out of memory (the limit is 200 MB).',
      garbles: 'Its process was killed by SIGKILL.',
      ...(process.platform === 'linux' && {
        eatsBuffers: 'Its process ran out of memory (the limit is 200 MB).',
      }),
    };
    const neighbour = await site.add('hold', 'neighbour');
    await site.started('neighbour');
    const added = await site.client.batch(
      Object.keys(reasons).map((name) => ({
        job: `bad#${name}`,
        timeout: /loops|hangs/.test(name) ? 0.2 : 0,
      })),
    );
    for (const id of added) {
      const { job, state, attempts, error } = await site.finished(id);
      expect({ job, state, attempts, error }).toEqual({
        job,
        state: 'failed',
        attempts: 1,
        error: reasons[job.slice(4)],
      });
    }
    site.letGo('neighbour');
    expect(await site.finished(neighbour)).toMatchObject({ state: 'done', attempts: 1 });
    await until(() => events.length === added.length + 1);
  });

  test('each job has its own output', async () => {
    const site = workshop({ jobsPerRunner, concurrency: 2 }, MISHAPS);
    const names = ['a', 'b', 'c', 'd'];
    const added = await site.client.batch(names.map((name) => ({ job: 'bad#chats', args: [name] })));
    await site.daemon();
    const outputs = await Promise.all(added.map((id) => outputOf(site, id)));
    expect(outputs).toEqual(names.map((name) => `${name} 1 .\n${name} 2 .\n`));
  });
});

test('output keeps its order, and past the limit its start and its end', async () => {
  const site = workshop({ outputLimitKb: 1, concurrency: 1 }, MISHAPS);
  await site.daemon();
  const [talks, floods] = await site.client.batch([{ job: 'bad#talks' }, { job: 'bad#floods' }]);
  expect(await outputOf(site, talks)).toBe('one\ntwo\nthree\nfour \ufffd é');
  const flood = await outputOf(site, floods);
  expect(flood).toMatch(/^line 0\n.*\[[\d,]+ characters left out\].*line 49999\n$/s);
  expect(flood.length).toBeLessThan(1100);
});

test('what a finished job left behind does not fail the next', async () => {
  const site = workshop({ concurrency: 1, attempts: 1 }, MISHAPS);
  const { log } = await site.daemon();
  await site.client.delay(0, 'bad#leavesTimer');
  const id = await site.add('hold', 'next');
  await until(async () => JSON.stringify([log, await site.client.logs(id)]).includes('left behind'));
  site.letGo('next');
  expect(await site.finished(id)).toMatchObject({ state: 'done' });
});

test.each(['timeout', 'cancel'])('a %s kills the whole process tree', async (how) => {
  const site = workshop({ attempts: 1 });
  await site.daemon();
  const id = await site.add('spin', 'a', { timeout: how === 'timeout' ? 0.5 : 0 });
  const { pid, children } = await site.started('a');
  if (how === 'cancel') await site.client.cancel(id);
  await until(() => ![pid, ...children].some(isAlive));
  expect((await site.finished(id)).state).toBe(how === 'cancel' ? 'cancelled' : 'failed');
  expect((await until(async () => (await site.client.logs(id))[0])).output).toBe('spinning\n');
});

test('a job that returns when its signal aborts has still timed out', async () => {
  const site = workshop({ attempts: 1 });
  await site.daemon();
  expect(await site.finished(await site.add('hold', 'a', { timeout: '100ms' }))).toMatchObject({
    state: 'failed',
    error: 'Timed out after 100 ms.',
  });
});

test('loading is no part of the timeout', async () => {
  const slow = 'await new Promise((go) => setTimeout(go, 1500)); export default () => {};';
  const site = workshop({ attempts: 1 }, { 'jobs/slow.mjs': slow });
  await site.daemon();
  expect((await site.finished(await site.client.delay(0, 'slow', { timeout: 1 }))).state).toBe('done');
});

test.each([
  [{}, 1],
  [{ recycleAfterJobs: 2 }, 2],
  [{ recycleAboveMb: 1 }, 4],
  [{ isolation: 'fresh' }, 4],
])('with %j four jobs use %i runners', async (settings, count) => {
  const site = workshop({ concurrency: 1, ...settings });
  await site.daemon();
  for (const name of 'abcd') await site.finished(await site.add('mark', name));
  const pids = [...new Set(site.marks().map((mark) => mark.pid))];
  expect(pids).toHaveLength(count);
  await until(() => !pids.slice(0, -1).some(isAlive));
});

test('a runner that failed to load is not reused, and nor is one whose job has been edited', async () => {
  const files = { 'jobs/a.mjs': "export { default } from './b.mjs';", 'jobs/b.mjs': 'export default (' };
  const site = workshop({ concurrency: 1, attempts: 1 }, files);
  await site.daemon();
  const id = await site.client.delay(0, 'a');
  expect((await site.finished(id)).state).toBe('failed');
  site.write('jobs/b.mjs', "export default () => console.log('mended');");
  await site.client.retry(id);
  expect(await outputOf(site, id)).toContain('mended');

  site.write('jobs/a.mjs', "export default () => console.log('edited');");
  const edited = await site.client.delay(0.1, 'a');
  expect(await outputOf(site, edited)).toBe('edited\n');
  expect((await site.client.job(edited)).attempts).toBe(1);
});

test.each([1, 3])(
  'at concurrency %i, a mishap in a line of quick jobs touches no other',
  async (concurrency) => {
    const mostlyQuick = `
    import { mark } from './test.mjs';
    export default async function (kind, context) {
      mark(kind, context);
      if (kind === 'exits') process.exit(7);
      if (kind === 'throws') throw new Error('no');
      if (kind === 'talks') console.log(context.id);
      if (kind === 'sleeps') await new Promise((go) => setTimeout(go, 45 + (context.id % 10)));
      if (kind === 'blocks') for (const end = Date.now() + 45 + (context.id % 10); Date.now() < end; );
      if (kind === 'loops') for (;;);
    }`;
    const site = workshop({ concurrency, attempts: 1 }, { 'jobs/quick.mjs': mostlyQuick });
    const mishaps = [
      'sleeps',
      'blocks',
      'talks',
      'exits',
      'blocks',
      'throws',
      'sleeps',
      'talks',
      'loops',
      'blocks',
    ];
    const kinds = mishaps.flatMap((kind) => [...Array(400).fill('quick'), kind, 'quick', 'talks']);
    const added = await site.client.batch(
      kinds.map((kind) => ({ job: 'quick', args: [kind], timeout: kind === 'loops' ? 0.1 : 0 })),
    );
    const { events } = await site.daemon();
    await until(() => events.length >= added.length, 50_000);

    const errors = {
      exits: 'Its process exited with code 7.',
      throws: 'no',
      loops: 'Timed out after 100 ms.',
    };
    const inOrder = events.toSorted((a, b) => a.id - b.id);
    expect(inOrder.map((event) => event.error)).toEqual(kinds.map((kind) => errors[kind] ?? null));
    const talk = inOrder
      .filter((event) => event.output && !event.error)
      .map((event) => [event.id, event.output]);
    expect(talk).toEqual(added.filter((_, index) => kinds[index] === 'talks').map((id) => [id, `${id}\n`]));
    const ran = site.marks().map((mark) => mark.id);
    expect(concurrency === 1 ? ran : ran.toSorted((a, b) => a - b)).toEqual(added);
  },
);

test('a job that only describes its work is not done', async () => {
  const jobs = `
    export async function* generator() { yield 1; }
    export const query = ({ db }) => db.deleteFrom('sessions');`;
  const site = workshop({ attempts: 1 }, { 'jobs/lazy.mjs': jobs });
  await site.daemon();
  for (const name of ['generator', 'query']) {
    const job = await site.finished(await site.client.delay(0, `jobs/lazy.mjs#${name}`));
    expect(job).toMatchObject({ state: 'failed', error: expect.stringContaining(`a ${name}`) });
  }
});
