// `node peer.js KIND URL` runs a peer's worker at concurrency 10 until it is killed.
import { join } from 'node:path';
import job from './job.cjs';

const [kind, url] = process.argv.slice(2);

if (kind === 'bullmq') {
  const { Worker } = await import('bullmq');
  const connection = { host: '127.0.0.1', port: Number(new URL(url).port) };
  const worker = new Worker('bench', join(import.meta.dirname, 'job.cjs'), { connection, concurrency: 10 });
  process.on('SIGTERM', () => worker.close());
} else {
  const { Logger, run } = await import('graphile-worker');
  // Fetches and completes jobs in batches.
  const batching = { localQueue: { size: 500 }, completeJobBatchDelay: 0, failJobBatchDelay: 0 };
  await run({
    connectionString: url,
    concurrency: 10,
    logger: new Logger(() => () => {}),
    taskList: { run: job.run },
    preset: { worker: kind === 'graphile-batched' ? batching : {} },
  });
}
