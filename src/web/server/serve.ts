import { once } from 'node:events';
import { createServer, type RequestListener, type Server } from 'node:http';
import type { AddressInfo, Socket } from 'node:net';
import { getRequestListener } from '@hono/node-server';
import { codeOf, HzError, messageOf, UsageError } from '../../core/errors.ts';
import type { App } from './app.ts';
import { readServerSettings } from './settings.ts';

const IDLE_SWEEP_MILLISECONDS = 20;

export interface LogEntry {
  method: string;
  /** Without the query, which may hold secrets. */
  path: string;
  /** Nothing if the client left before the answer was complete. */
  status: number | undefined;
  milliseconds: number;
}

export interface ServeOptions {
  /** Default: `server.port`, else `PORT`, else 3000. With 0 the system picks one. */
  port?: number | undefined;
  /** Default: `server.host`, else 127.0.0.1. */
  host?: string | undefined;
  onRequest?: ((entry: LogEntry) => void) | undefined;
}

export interface RunningServer {
  readonly url: string;
  readonly port: number;
  /** Takes no more requests and waits for the running ones. Gives false if it had to cut some off. */
  close(): Promise<boolean>;
}

/** Serves an app over HTTP. It replaces the global Request and Response with @hono/node-server's quicker equivalents. */
export async function serve(
  app: Pick<App, 'fetch' | 'config'>,
  options: ServeOptions = {},
): Promise<RunningServer> {
  const settings = readServerSettings(app.config);
  const { host = settings.host, port = settings.port ?? portFromEnvironment(), onRequest } = options;
  const listener = getRequestListener(app.fetch);
  const server = createServer(onRequest ? logging(listener, onRequest) : listener);
  const sockets = new Set<Socket>();
  server.on('connection', (socket) => {
    sockets.add(socket.on('close', () => sockets.delete(socket)));
  });
  try {
    await once(server.listen(port, host), 'listening');
  } catch (cause) {
    const reason = codeOf(cause) === 'EADDRINUSE' ? 'the port is in use' : messageOf(cause);
    throw new HzError('cannot_listen', `Cannot listen on ${host}:${port}: ${reason}.`, {
      hint: 'Choose another with --port or --host.',
      cause,
    });
  }
  const address = server.address() as AddressInfo;
  let closing: Promise<boolean> | undefined;
  return {
    url: `http://${host.includes(':') ? `[${host}]` : host}:${address.port}`,
    port: address.port,
    close() {
      closing ??= drain(server, sockets, settings.stopTimeout);
      return closing;
    },
  };
}

function portFromEnvironment(): number {
  const text = process.env.PORT?.trim() || '3000';
  if (/^\d+$/.test(text) && Number(text) <= 65_535) return Number(text);
  throw new UsageError('bad_config', `PORT must be a number from 0 to 65535, not "${text}".`);
}

function logging(listener: RequestListener, onRequest: (entry: LogEntry) => void): RequestListener {
  return (request, response) => {
    const start = performance.now();
    response.on('close', () => {
      onRequest({
        method: request.method ?? '',
        path: request.url?.split('?', 1)[0] ?? '',
        status: response.writableFinished ? response.statusCode : undefined,
        milliseconds: performance.now() - start,
      });
    });
    listener(request, response);
  };
}

async function drain(server: Server, sockets: ReadonlySet<Socket>, timeout: number): Promise<boolean> {
  let isClean = true;
  // Otherwise a busy client would keep its connection, and the server, for as long as it liked.
  server.prependListener('request', (_request, response) => response.setHeader('connection', 'close'));
  const sweep = setInterval(() => {
    server.closeIdleConnections();
    // Browsers open connections in advance, and Node does not count those as idle.
    for (const socket of sockets) if (socket.bytesRead === 0) socket.destroy();
  }, IDLE_SWEEP_MILLISECONDS);
  const deadline = setTimeout(() => {
    isClean = false;
    server.closeAllConnections();
  }, timeout);
  await once(server.close(), 'close');
  clearInterval(sweep);
  clearTimeout(deadline);
  return isClean;
}
