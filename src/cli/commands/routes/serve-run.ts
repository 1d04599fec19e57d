import { inspect } from 'node:util';
import { formatDuration } from '../../../core/time/duration.ts';
import { checkRoutes } from '../../../tools/routes/index.ts';
import { createApp, type LogEntry, serve } from '../../../web/server/index.ts';
import { type Context, EXIT } from '../../command.ts';
import type { Output } from '../../output.ts';
import { stopSignal } from '../../signals.ts';
import { startJobs, wantsJobs } from './serve-jobs.ts';

export interface ServeFlags {
  port?: number;
  host?: string;
  watch?: boolean;
}

/** Set for the process that `--watch` starts, which takes orders from its parent and reports to it. */
export const WATCHED = 'HZ_SERVE_WATCHED';

export function announce(out: Output, url: string): void {
  out.result({ url }, () => `Listening on ${url}`);
}

/** Writes the lines of one turn of the event loop together, to save system calls under load. */
function requestLog(out: Output): (entry: LogEntry) => void {
  const lines: string[] = [];
  return ({ method, path, status, milliseconds }) => {
    if (lines.length === 0) setImmediate(() => out.info(lines.splice(0).join('\n')));
    lines.push(`${method} ${path} ${status ?? 'aborted'} ${formatDuration(milliseconds)}`);
  };
}

/** What the parent tells it. `jobs` comes once its predecessors are gone: a SQLite store takes one daemon. */
export type Order = 'jobs' | 'stop';

function ordered(order: Order): Promise<void> {
  return new Promise((resolve) => process.on('message', (message) => message === order && resolve()));
}

export async function serveUntilStopped(context: Context<ServeFlags>): Promise<void> {
  const { config, flags, out } = context;
  const isWatched = process.env[WATCHED] !== undefined;
  delete process.env[WATCHED];
  const stopped = Promise.race([stopSignal(), ...(isWatched ? [ordered('stop')] : [])]);

  const hasJobs = await wantsJobs(context);
  const app = await createApp({
    config: await config(),
    onWarning: (message) => out.warn(message),
    onError: (error, { request, url }) => out.error(`${request.method} ${url.pathname}: ${inspect(error)}`),
  });
  for (const { source, message } of checkRoutes(app.routes)) out.warn(`${source}: ${message}`);
  // One forgotten await in a handler must not take down everyone's requests.
  process.on('unhandledRejection', (error) => out.error(`Unhandled rejection: ${inspect(error)}`));

  const server = await serve(app, {
    port: flags.port,
    host: flags.host,
    onRequest: flags.quiet ? undefined : requestLog(out),
  });
  if (app.config.env === 'development' && !/^http:\/\/(127\.|localhost|\[::1\])/.test(server.url)) {
    out.warn(
      'Other machines can reach this server, and in development it shows stack traces. Pass --env production.',
    );
  }

  if (isWatched) process.send?.({ listening: server.url });
  const mayStartJobs = !isWatched || (await Promise.race([stopped, ordered('jobs').then(() => true)]));
  const stopJobs =
    hasJobs && mayStartJobs
      ? await startJobs(context).catch(async (error) => {
          await server.close();
          throw error;
        })
      : undefined;
  if (!isWatched) announce(out, server.url);

  await stopped;
  if (!isWatched) out.info('Stopping…');
  const closing = server.close();
  await stopJobs?.().finally(() => closing);
  if (await closing) return;
  out.error('Requests were still running after server.stopTimeout, and were cut off.');
  process.exitCode = EXIT.failed;
}
