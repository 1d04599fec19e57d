import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { freePort } from './network.ts';

/** A throwaway Redis on loopback. It writes an append-only file, so that it survives `halt` and `start`. */
export async function startRedis({ appendonly = 'yes' } = {}) {
  const home = mkdtempSync(join(tmpdir(), 'hz-redis-'));
  const port = await freePort();
  const settings = { bind: '127.0.0.1', port, dir: home, save: '', appendonly, databases: 1000 };
  const args = Object.entries(settings).flatMap(([name, value]) => [`--${name}`, String(value)]);
  let server;

  function start() {
    server = spawn('redis-server', args, { stdio: ['ignore', 'pipe', 'inherit'] });
    return new Promise((resolve, reject) => {
      let log = '';
      server.once('error', reject).once('exit', () => reject(new Error(`redis-server ended:\n${log}`)));
      server.stdout.on('data', (text) => {
        log += text;
        if (log.includes('Ready to accept connections')) resolve();
      });
    });
  }

  /** Stops as in a crash. */
  async function halt() {
    if (server.kill('SIGKILL')) await once(server, 'exit');
  }

  await start();
  return {
    url: `redis://127.0.0.1:${port}`,
    port,
    halt,
    start,
    async stop() {
      await halt();
      rmSync(home, { recursive: true, force: true });
    },
  };
}
