import { once } from 'node:events';
import { createServer } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { connectRedis } from '../../../src/tools/warlock/store/redis-connection.ts';
import { startRedis } from '../../support/redis-server.ts';
import { LACKS_REDIS, workshop } from './support.ts';

const TLS_HANDSHAKE = 0x16;

test('rediss encrypts in any letter case', async () => {
  let firstByte;
  const server = createServer((socket) =>
    socket.once('data', (bytes) => {
      firstByte = bytes[0];
      socket.destroy();
    }),
  );
  onTestFinished(() => void server.close());
  await once(server.listen(0, '127.0.0.1'), 'listening');
  await expect(connectRedis(`REDISS://127.0.0.1:${server.address().port}`)).rejects.toThrow('Cannot connect');
  expect(firstByte).toBe(TLS_HANDSHAKE);
});

test.skipIf(LACKS_REDIS)('a daemon warns of a Redis that may evict its jobs', async () => {
  const server = await startRedis({ appendonly: 'no' });
  onTestFinished(() => server.stop());
  const redis = await connectRedis(server.url);
  onTestFinished(() => redis.disconnect());
  const site = workshop({ store: server.url, concurrency: 1 });
  const warnings = async () => (await site.daemon()).log.filter(({ event }) => event === 'store_unsafe');

  await redis.config('SET', 'maxmemory-policy', 'allkeys-lru');
  expect(await warnings()).toEqual([]);
  await redis.config('SET', 'maxmemory', '100mb');
  expect(await warnings()).toMatchObject([
    { level: 'warn', message: expect.stringContaining('allkeys-lru') },
  ]);
});
