// No-op jobs at concurrency 10. Every worker is a process of its own and logs nothing for a job that succeeds.
// PostgreSQL syncs its commits and SQLite its adds; Redis keeps nothing on disk, which favours BullMQ.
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
  let databases = 0;
  async function newDatabase() {
    const client = new pg.Client(postgres.url);
    await client.connect();
    await client.query(`CREATE DATABASE bench${++databases}`);
    await client.end();
    return postgres.url.replace(/\w+$/, `bench${databases}`);
  }

  try {
    return await inTemporaryFolder(async (folder) => {
      const peers = await measurePeers(folder, redis.url, newDatabase);
      const onRedis = await trial(folder, hz(folder, `${redis.url}/1`), throughput, 4000);
      return [
        ...(await measureStore(folder, 'SQLite', async () => `sqlite:bench${++databases}.sqlite`, peers)),
        ...(await measureStore(folder, 'PostgreSQL', newDatabase, peers)),
        { name: 'Redis: throughput', unit: 'jobs/s', hz: onRedis.rate, peer: peers.sandboxed },
      ];
    });
  } finally {
    await Promise.all([postgres.stop(), redis.stop()]);
  }
}

async function trial(folder, contender, measure, option?) {
  try {
    return await measure(folder, contender, option);
  } finally {
    await contender.close();
  }
}

async function measurePeers(folder, redisUrl, newDatabase) {
  const worker = async (kind?) => graphile(folder, await newDatabase(), kind);
  const sandboxed = await trial(folder, bullmq(folder, redisUrl), throughput, 15_000);
  const plain = await trial(folder, await worker(), throughput, 5000);
  const batched = await trial(folder, await worker('graphile-batched'), throughput, 60_000);
  const { p50 } = await trial(folder, await worker(), latency);
  return {
    sandboxed: ['BullMQ, sandboxed', sandboxed.rate],
    plain: ['graphile-worker', plain.rate],
    batched: ['graphile-worker, batched in-process', batched.rate],
    latency: ['graphile-worker', p50],
  };
}

/** Half are due in a month; half are due now, in the queue that is measured, behind the jobs that are. */
async function addBacklog(_folder, contender) {
  for (let added = 0; added < BACKLOG; added += BACKLOG_BATCH) {
    const kind = added < BACKLOG / 2 ? { delay: '30d', priority: 1 } : { queue: 'bulk', priority: -1 };
    await contender.client.batch(Array(BACKLOG_BATCH).fill({ job: 'job.cjs#run', args: [{}], ...kind }));
  }
}

async function measureStore(folder, name, newStore, peers): Promise<Result[]> {
  const isolated = await trial(folder, hz(folder, await newStore()), throughput, 40_000);
  const shared = await trial(folder, hz(folder, await newStore(), { jobsPerRunner: 10 }), throughput, 60_000);
  const quiet = await trial(folder, hz(folder, await newStore()), latency, { idle: true });

  const store = await newStore();
  await trial(folder, hz(folder, store), addBacklog);
  const fullQuiet = await trial(folder, hz(folder, store, { queues: { bulk: 0 } }), latency, { idle: true });
  const full = await trial(folder, hz(folder, store, {}, { queue: 'bulk' }), throughput, 40_000);

  const row = (measure, unit, figure, rest) => ({ name: `${name}: ${measure}`, unit, hz: figure, ...rest });
  const empty = (figure) => ['hz, no backlog', figure];
  return [
    row('throughput', 'jobs/s', isolated.rate, { peer: peers.sandboxed, atLeast: 2 }),
    row('throughput', 'jobs/s', isolated.rate, { peer: peers.plain }),
    row('throughput, jobsPerRunner 10', 'jobs/s', shared.rate, { peer: peers.batched }),
    row('add to start, p50', 'ms', quiet.p50, { peer: peers.latency, atMost: 1.5 }),
    row('idle CPU', '%', quiet.idleCpu, { atMost: 1 }),
    row('a million waiting, throughput', 'jobs/s', full.rate, { peer: empty(isolated.rate), atLeast: 0.5 }),
    row('a million waiting, add to start', 'ms', fullQuiet.p50, { peer: empty(quiet.p50), atMost: 1.5 }),
    row('a million waiting, idle CPU', '%', fullQuiet.idleCpu, { atMost: 1 }),
    row("a million waiting, the daemon's peak memory", 'MB', full.memory, { peer: empty(isolated.memory) }),
  ];
}
