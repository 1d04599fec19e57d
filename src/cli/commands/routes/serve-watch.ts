import cluster, { type Worker } from 'node:cluster';
import { messageOf } from '../../../core/errors.ts';
import { displayPath } from '../../../core/files.ts';
import { watchProject } from '../../../web/server/watch.ts';
import type { Context } from '../../command.ts';
import { stopSignal } from '../../signals.ts';
import { announce, type Order, type ServeFlags, WATCHED } from './serve-run.ts';

function argumentsFor(flags: Context<ServeFlags>['flags']): string[] {
  const valued = (['port', 'host', 'config', 'env'] as const).filter((name) => flags[name] !== undefined);
  return [
    'serve',
    ...valued.map((name) => `--${name}=${flags[name]}`),
    ...(['quiet', 'verbose'] as const).filter((name) => flags[name]).map((name) => `--${name}`),
    ...(flags.color === false ? ['--no-color'] : []),
  ];
}

function tell(worker: Worker, order: Order): void {
  // One that has ended meanwhile needs no telling.
  worker.send(order, () => {});
}

async function stop(worker: Worker): Promise<void> {
  if (worker.isDead()) return;
  const exited = new Promise((resolve) => worker.once('exit', resolve));
  tell(worker, 'stop');
  await exited;
}

/** Runs the server in a child process. The next child shares the port and starts before the last stops, so no request is refused. */
export async function serveAndWatch({ config, flags, out }: Context<ServeFlags>): Promise<void> {
  const stopped = stopSignal();
  const inherited = new Set(Object.keys(process.env));
  const project = await config();
  // What came from .env would hide later changes to that file from the children.
  for (const name of Object.keys(process.env)) if (!inherited.has(name)) delete process.env[name];
  cluster.setupPrimary({
    args: argumentsFor(flags),
    cwd: process.cwd(),
    stdio: ['ignore', flags.json ? 2 : 1, 2, 'ipc'],
  });

  const workers = new Set<Worker>();
  let url: string | undefined;

  async function start(): Promise<void> {
    const worker = cluster.fork({ [WATCHED]: '1' });
    const listening = await new Promise<string | undefined>((resolve) => {
      workers.add(worker);
      worker.on('message', (message) => message?.listening && resolve(message.listening));
      worker.on('error', () => resolve(undefined));
      worker.on('exit', (code) => {
        workers.delete(worker);
        if (code !== 0)
          out.warn(
            `${workers.size > 0 ? 'Still serving the previous code' : 'Not serving'}. Waiting for a change.`,
          );
        resolve(undefined);
      });
    });
    if (listening === undefined) return;
    const older = [...workers].filter((other) => other !== worker);
    void Promise.all(older.map(stop)).then(() => tell(worker, 'jobs'));
    if (url === undefined) announce(out, listening);
    else out.info(listening === url ? 'Restarted.' : `Restarted on ${listening}`);
    url = listening;
  }

  let starting = Promise.resolve();
  const unwatch = await watchProject(
    project,
    (path) => {
      out.info(`${displayPath(path)} changed.`);
      starting = starting.then(start);
    },
    (error) => out.warn(`Cannot watch for changes: ${messageOf(error)}`),
  );
  starting = starting.then(start);

  await stopped;
  out.info('Stopping…');
  await unwatch();
  await starting;
  await Promise.all([...workers].map(stop));
}
