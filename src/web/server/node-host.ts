import type { IncomingMessage, ServerResponse } from 'node:http';
import { finished } from 'node:stream';
import { setImmediate } from 'node:timers/promises';
import { alreadyRead, chunksOf } from '../../core/hosted-request.ts';

/** What @hono/node-server passes beside the request. */
export interface NodeHost {
  incoming?: IncomingMessage;
  outgoing?: ServerResponse;
}

/** A short answer fits in the queue, and so ends even if nobody reads it. */
const QUEUED_CHUNKS = 4;

/** Node's own stream is preferred: its rest can be dropped after a refusal, which keeps the connection usable. */
export async function streamBody(
  request: Request,
  incoming: IncomingMessage | undefined,
): Promise<AsyncIterable<Uint8Array> | Uint8Array[]> {
  // A host that has made the web stream starts it a moment later.
  await setImmediate();
  if (request.bodyUsed) throw alreadyRead();
  if (incoming?.readableFlowing === null && !incoming.readableDidRead) return chunksOf(incoming);
  return request.body ? chunksOf(request.body) : [];
}

/** Calls `ended` once `response` is sent or given up. A streamed answer may need the request's files until then. */
export function whenSent(response: Response, host: NodeHost | undefined, ended: () => void): Response {
  if (host?.outgoing) {
    finished(host.outgoing, ended);
    return response;
  }
  if (!response.body) {
    ended();
    return response;
  }
  const { readable, writable } = new TransformStream({}, {}, { highWaterMark: QUEUED_CHUNKS });
  response.body.pipeTo(writable).then(ended, ended);
  return new Response(readable, { status: response.status, headers: response.headers });
}
