import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, onTestFinished } from 'vitest';
import { startDaemon, Warlock } from '../../../src/tools/warlock/index.ts';
import { postgresDatabase, sqliteDatabase } from '../../support/databases.ts';
import { lacksProgram } from '../../support/programs.ts';
import { project, until } from '../../support/project.ts';
import { startRedis } from '../../support/redis-server.ts';

export { isAlive } from '../../../src/tools/warlock/process-tree.ts';

let redis;
let redisDatabases = 0;
afterAll(async () => (await redis)?.stop());

async function redisDatabase() {
  redis ??= startRedis();
  return { url: `${(await redis).url}/${++redisDatabases}` };
}

export const LACKS_REDIS = lacksProgram('redis-server');

/** For `describe.each(STORES)('on $name', ({ create }) => …)`. */
export const STORES = [
  { name: 'SQLite', create: sqliteDatabase, shared: false },
  { name: 'PostgreSQL', create: () => postgresDatabase(), shared: true },
  ...(LACKS_REDIS ? [] : [{ name: 'Redis', create: redisDatabase, shared: true }]),
];

/** Jobs that leave a line in marks.jsonl as they start, and can be held until a file appears. */
const JOBS = `
import { spawn } from 'node:child_process';
import { appendFileSync, existsSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';

export function mark(name, context, more) {
  const { id, attempt, tick } = context;
  const line = { name, id, attempt, tick, pid: process.pid, daemon: process.ppid, at: Date.now(), ...more };
  appendFileSync('marks.jsonl', JSON.stringify(line) + '\\n');
}
export async function hold(name, context) {
  mark(name, context);
  while (!existsSync(name + '.go') && !context.signal.aborted) await sleep(10);
}
export function fail(name, context) {
  mark(name, context);
  throw new Error('no luck');
}
export function spin(name, context) {
  const idle = ['-e', 'setInterval(() => {}, 1000)'];
  const children = [false, true].map((detached) => spawn(process.execPath, idle, { detached, stdio: 'ignore' }).pid);
  console.log('spinning');
  mark(name, context, { children });
  while (!existsSync(name + '.go'));
}`;

export const JOB = Object.fromEntries(
  ['mark', 'hold', 'fail', 'spin'].map((name) => [name, `jobs/test.mjs#${name}`]),
);

/** A project with the jobs above and a client. Its daemons run in this process, or by `spawnDaemon` in their own. */
export function workshop(settings = {}, files = {}) {
  const site = project({ 'hz.config.json': { warlock: settings }, 'jobs/test.mjs': JOBS, ...files });
  const client = new Warlock({ cwd: site.root });
  onTestFinished(() => client.close());

  function marks(name?) {
    const path = join(site.root, 'marks.jsonl');
    const lines = existsSync(path) ? readFileSync(path, 'utf8').split('\n').slice(0, -1) : [];
    return lines.map((line) => JSON.parse(line)).filter((mark) => name === undefined || mark.name === name);
  }

  async function daemon() {
    const [events, log] = [[], []];
    const running = await startDaemon({
      cwd: site.root,
      onAttempt: (event) => events.push(event),
      onLog: (entry) => log.push(entry),
    });
    onTestFinished(async () => {
      void running.stop();
      await Promise.resolve();
      await running.stop();
    });
    return { ...running, events, log };
  }

  async function spawnDaemon(...args) {
    const started = site.start(['warlock', ...args]);
    await until(() => /started/i.test(started.output.stderr) || started.child.exitCode !== null);
    if (started.child.exitCode !== null) throw new Error(started.output.stderr);
    return started;
  }

  return {
    ...site,
    client,
    marks,
    daemon,
    spawnDaemon,
    configure: (changes) => site.write('hz.config.json', { warlock: { ...settings, ...changes } }),
    /** Adds one of the jobs above under a name. */
    add: (kind, name, options = {}) => client.delay(0, JOB[kind], { args: [name], ...options }),
    /** Waits for the job of that name to have started `count` times, and gives the last mark. */
    started: (name, count = 1) => until(() => marks(name)[count - 1]),
    letGo: (name) => site.write(`${name}.go`, ''),
    /** Waits for the job to finish, and gives it. */
    finished: (id) =>
      until(async () => {
        const job = await client.job(id);
        return job.finishedAt && job;
      }),
  };
}
