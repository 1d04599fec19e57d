import { createHash, randomBytes, timingSafeEqual } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { getRequestListener } from '@hono/node-server';
import { HzError, messageOf } from '../../../core/errors.ts';
import type { Settings } from '../settings.ts';
import { refusal, respond } from './respond.ts';

const MAX_BODY_BYTES = 1024 * 1024;

const digest = (text: string) => createHash('sha256').update(text).digest();

export interface RunningEditor {
  /** With the token, which is new at each start. */
  readonly url: string;
  close(): Promise<void>;
}

/** Serves the editor on loopback, to whoever has its URL. */
export async function serveEditor(
  settings: Settings,
  port: number,
  onError: (error: unknown) => void,
): Promise<RunningEditor> {
  const token = randomBytes(24).toString('base64url');
  let hosts: string[] = [];

  async function answer(request: Request): Promise<Response> {
    const { headers, method } = request;
    const host = headers.get('host') ?? '';
    const url = new URL(request.url);
    // Another site can point its own name at this address, but cannot hide that name.
    if (!hosts.includes(host)) return refusal(403, 'The editor answers only on this machine.');
    if ((headers.get('origin') ?? `http://${host}`) !== `http://${host}`)
      return refusal(403, 'Other sites may not use the editor.');
    if (!timingSafeEqual(digest(url.searchParams.get('token') ?? ''), digest(token))) {
      return refusal(403, 'Open the address that hz i18n edit printed, with its token.');
    }
    if (method === 'POST' && !(Number(headers.get('content-length') ?? Number.NaN) <= MAX_BODY_BYTES)) {
      return refusal(413, 'A change must state its length, of at most 1 MB.');
    }
    return respond(settings, request, async () => new Uint8Array(await request.arrayBuffer()));
  }

  const server = createServer(
    getRequestListener(answer, {
      overrideGlobalObjects: false,
      errorHandler: (error) => {
        onError(error);
        return refusal(500, messageOf(error));
      },
    }),
  );
  try {
    await once(server.listen(port, '127.0.0.1'), 'listening');
  } catch (cause) {
    throw new HzError('cannot_listen', `Cannot listen on port ${port}: ${messageOf(cause)}`, {
      hint: 'Choose another with --port.',
      cause,
    });
  }
  const address = server.address() as AddressInfo;
  hosts = ['127.0.0.1', 'localhost'].map((name) => new URL(`http://${name}:${address.port}`).host);
  return {
    url: `http://${hosts[0]}/?token=${token}`,
    async close() {
      const closed = once(server.close(), 'close');
      server.closeAllConnections();
      await closed;
    },
  };
}
