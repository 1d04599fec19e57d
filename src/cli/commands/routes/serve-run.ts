import { inspect } from 'node:util';
import { formatDuration } from '../../../core/time/duration.ts';
import { checkRoutes } from '../../../tools/routes/index.ts';
import { createApp, type LogEntry, serve } from '../../../web/server/index.ts';
import { type Context, EXIT } from '../../command.ts';
import type { Output } from '../../output.ts';
import { stopSignal } from '../../signals.ts';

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

export async function serveUntilStopped({ config, flags, out }: Context<ServeFlags>): Promise<void> {
  const isWatched = process.env[WATCHED] !== undefined;
  delete process.env[WATCHED];
  const stopped = [stopSignal()];
  if (isWatched) stopped.push(new Promise((resolve) => process.once('message', () => resolve())));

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
  else announce(out, server.url);

  await Promise.race(stopped);
  if (!isWatched) out.info('Stopping…');
  if (await server.close()) return;
  out.error('Requests were still running after server.stopTimeout, and were cut off.');
  process.exitCode = EXIT.failed;
}
