// No-op jobs at concurrency 10. Every worker is a process of its own and logs nothing for a job that succeeds.
// PostgreSQL syncs its commits and SQLite its adds; Redis keeps nothing on disk, which favours BullMQ.
import { mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import pg from 'pg';
import { startPostgres } from '../support/postgres-server.ts';
import { startRedis } from '../support/redis-server.ts';
import { inTemporaryFolder, type Result } from './measure.ts';
import { bullmq, graphile, hz } from './warlock/contenders.ts';
import { latency, throughput } from './warlock/trials.ts';

const BACKLOG = 1_000_000;
const BACKLOG_BATCH = 20_000;

export default async function bench(): Promise<Result[]> {
  const [postgres, redis] = await Promise.all([
    startPostgres({ settings: { fsync: 'on' } }),
    startRedis({ appendonly: 'no' }),
  ]);
  const opened = [];
  try {
    return await inTemporaryFolder((root) => {
      let count = 0;
      return measure({
        redis: redis.url,
        SQLite: async () => `sqlite:${join(root, `bench${++count}.sqlite`)}`,
        PostgreSQL: () => createDatabase(postgres.url, `bench${++count}`),
        async enter(kind, ...args) {
          opened.push(await kind(mkdtempSync(join(root, 'contender-')), ...args));
          return opened.at(-1);
        },
      });
    });
  } finally {
    for (const contender of opened) await contender.close();
    await Promise.all([postgres.stop(), redis.stop()]);
  }
}

async function createDatabase(serverUrl, name) {
  const client = new pg.Client(serverUrl);
  await client.connect();
  await client.query(`CREATE DATABASE ${name}`);
  await client.end();
  return serverUrl.replace(/\w+$/, name);
}

/** Half are due in a month. Half are due now, in the queue whose throughput is measured, at a lower priority. */
async function addBacklog({ client }) {
  for (let added = 0; added < BACKLOG; added += BACKLOG_BATCH) {
    const kind = added < BACKLOG / 2 ? { delay: '30d', priority: 1 } : { queue: 'bulk', priority: -1 };
    await client.batch(Array(BACKLOG_BATCH).fill({ job: 'job.cjs#run', args: [{}], ...kind }));
  }
}

async function measure(ground): Promise<Result[]> {
  const { enter, redis, PostgreSQL } = ground;
  const sandboxed = await throughput(await enter(bullmq, redis), 20_000);
  const plain = await throughput(await enter(graphile, await PostgreSQL()), 5000, 1000);
  const batched = await throughput(await enter(graphile, await PostgreSQL(), 'graphile-batched'), 60_000);
  const peers = {
    sandboxed: ['BullMQ, sandboxed', sandboxed.rate],
    plain: ['graphile-worker', plain.rate],
    batched: ['graphile-worker, batched in-process', batched.rate],
  };
  const onRedis = await throughput(await enter(hz, `${redis}/1`), 8000, 4000);
  return [
    ...(await measureStore('PostgreSQL', ground, peers)),
    ...(await measureStore('SQLite', ground, peers)),
    { name: 'Redis: throughput', unit: 'jobs/s', hz: onRedis.rate, peer: peers.sandboxed },
  ];
}

async function measureStore(name, { enter, [name]: newStore, PostgreSQL }, peers): Promise<Result[]> {
  const isolated = await throughput(await enter(hz, await newStore()), 60_000);
  const shared = await throughput(await enter(hz, await newStore(), { jobsPerRunner: 10 }), 60_000);

  const crowded = await newStore();
  const parked = await enter(hz, crowded, { queues: { bulk: 0 } });
  await addBacklog(parked);
  const rivals = [await enter(hz, await newStore()), parked, await enter(graphile, await PostgreSQL())];
  const [quiet, fullQuiet, peerQuiet] = await latency(rivals);
  const full = await throughput(await enter(hz, crowded, {}, { queue: 'bulk' }), 60_000);

  const row = (measure, unit, figure, rest) => ({ name: `${name}: ${measure}`, unit, hz: figure, ...rest });
  const empty = (figure) => ['hz, no backlog', figure];
  return [
    row('throughput', 'jobs/s', isolated.rate, { peer: peers.sandboxed, atLeast: 2 }),
    row('throughput', 'jobs/s', isolated.rate, { peer: peers.plain }),
    row('throughput, jobsPerRunner 10', 'jobs/s', shared.rate, { peer: peers.batched }),
    row('add to start, p50', 'ms', quiet.p50, { peer: ['graphile-worker', peerQuiet.p50], atMost: 1.5 }),
    row('idle CPU', '%', quiet.idleCpu, { atMost: 1 }),
    row('a million waiting, throughput', 'jobs/s', full.rate, { peer: empty(isolated.rate), atLeast: 0.5 }),
    row('a million waiting, add to start', 'ms', fullQuiet.p50, { peer: empty(quiet.p50), atMost: 1.5 }),
    row('a million waiting, idle CPU', '%', fullQuiet.idleCpu, { atMost: 1 }),
    row("a million waiting, the daemon's peak memory", 'MB', full.memory, { peer: empty(isolated.memory) }),
  ];
}
