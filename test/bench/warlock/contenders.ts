import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { copyFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Queue } from 'bullmq';
import { makeWorkerUtils } from 'graphile-worker';
import { Warlock } from '../../../dist/warlock.js';
import { HZ } from '../measure.ts';

const PEER = join(import.meta.dirname, 'peer.js');

function startProcess(args, cwd) {
  const child = spawn(process.execPath, args, { cwd, stdio: ['ignore', 'ignore', 'inherit'] });
  const exited = once(child, 'exit');
  return { pid: child.pid, stop: () => child.kill() && exited };
}

/** Each contender can add payloads, start its worker in a process of its own, and count the jobs that are done. */
export function hz(folder, store, settings = {}, jobOptions = {}) {
  copyFileSync(join(import.meta.dirname, 'job.cjs'), join(folder, 'job.cjs'));
  writeFileSync(
    join(folder, 'hz.config.json'),
    JSON.stringify({ warlock: { store, concurrency: 10, ...settings } }),
  );
  const client = new Warlock({ cwd: folder });
  return {
    folder,
    client,
    add: (payloads) =>
      client.batch(payloads.map((payload) => ({ job: 'job.cjs#run', args: [payload], ...jobOptions }))),
    addOne: (payload) => client.delay(0, 'job.cjs#run', { args: [payload] }),
    start: () => startProcess([HZ, 'warlock', '--quiet'], folder),
    done: async () => (await client.stats()).reduce((sum, queue) => sum + queue.done, 0),
    close: () => client.close(),
  };
}

export function bullmq(folder, url) {
  const queue = new Queue('bench', { connection: { host: '127.0.0.1', port: Number(new URL(url).port) } });
  return {
    folder,
    add: (payloads) => queue.addBulk(payloads.map((data) => ({ name: 'run', data }))),
    start: () => startProcess([PEER, 'bullmq', url], folder),
    done: () => queue.getCompletedCount(),
    async close() {
      await queue.obliterate({ force: true });
      await queue.close();
    },
  };
}

export async function graphile(folder, url, kind = 'graphile') {
  const utils = await makeWorkerUtils({ connectionString: url });
  await utils.migrate();
  const sql = async (text) => (await utils.withPgClient((client) => client.query(text))).rows;
  let added = 0;
  return {
    folder,
    async add(payloads) {
      // It orders jobs by time alone, so each gets its own.
      const runAt = () => new Date(1e12 + added++);
      await utils.addJobs(payloads.map((payload) => ({ identifier: 'run', payload, runAt: runAt() })));
      await sql('ANALYZE');
    },
    addOne: (payload) => utils.addJob('run', payload),
    start: () => startProcess([PEER, kind, url], folder),
    done: async () => added - Number((await sql('SELECT count(*) FROM graphile_worker.jobs'))[0].count),
    close: () => utils.release(),
  };
}
