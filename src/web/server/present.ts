import { Readable } from 'node:stream';
import { Markup } from '../../core/expression/markup.ts';
import { HttpError } from '../../core/http-error.ts';
import { isRecord, isThenable } from '../../core/values.ts';
import type { Context } from '../../tools/routes/index.ts';
import { CONTENT_TYPES, type Respondable, respond, toJson } from './content.ts';
import { toXml } from './xml.ts';

/** A response at once where that is possible: the host sends it by a quicker way than a promised one. */
export type Answer = Response | Promise<Response>;

function isRespondable(value: unknown): value is Respondable {
  return typeof (value as Partial<Respondable> | null | undefined)?.toResponse === 'function';
}

/** Turns what a handler or middleware returned into a response. */
export function present(value: unknown, context: Context): Answer {
  if (isThenable(value)) return Promise.resolve(value).then((settled) => present(settled, context));
  if (isRespondable(value)) return present(value.toResponse(context), context);
  // Plain data is by far the most common, and is spared the tests below.
  if (isRecord(value) || Array.isArray(value)) return sendData(value, context);
  if (value instanceof Response) return value;

  const declared = context.route?.declaredType;
  if (value === undefined || (value === null && declared !== 'json')) {
    return new Response(null, { status: context.status ?? 204 });
  }
  if (typeof value === 'string' && declared !== 'json')
    return send(value, CONTENT_TYPES[declared ?? 'html'], context);
  if (value instanceof Markup) return send(value.text, CONTENT_TYPES.html, context);
  if (value instanceof Uint8Array || value instanceof ArrayBuffer || value instanceof ReadableStream) {
    return send(value, CONTENT_TYPES[declared ?? 'binary'], context);
  }
  if (value instanceof Readable) return sendStream(value, context);
  if (Symbol.asyncIterator in Object(value))
    return sendStream(Readable.from(value as AsyncIterable<unknown>), context);
  if (value instanceof Blob) return send(value, value.type || CONTENT_TYPES.binary, context);
  // Sent as JSON these would be "{}" or nothing, with a status that says all is well.
  if (value instanceof Error) throw value;
  if (typeof value === 'function' || typeof value === 'symbol') {
    throw new TypeError(`A ${typeof value} cannot be sent.`);
  }
  if (value instanceof Map) return sendData(Object.fromEntries(value), context);
  const isList = typeof value === 'object' && Symbol.iterator in Object(value);
  return sendData(isList ? [...(value as Iterable<unknown>)] : value, context);
}

function sendData(data: unknown, context: Context): Response {
  return context.route?.declaredType === 'xml'
    ? send(toXml('response', data), CONTENT_TYPES.xml, context)
    : send(toJson(data), CONTENT_TYPES.json, context);
}

function send(body: Parameters<typeof respond>[0], type: string, context: Context): Response {
  return respond(body, { 'content-type': type }, context.status ?? 200, context);
}

/** Waits for the first chunk, so that a missing file or a generator's refusal is an error and no broken 200. */
async function sendStream(source: Readable, context: Context): Promise<Response> {
  const { signal } = context.request;
  const chunks = source[Symbol.asyncIterator]();
  const leave = () => source.destroy(new HttpError(400, 'The client left.'));
  signal.addEventListener('abort', leave);
  if (signal.aborted) leave();
  const first = await nextBytes(chunks).finally(() => signal.removeEventListener('abort', leave));
  return present(toByteStream(source, chunks, first), context);
}

async function nextBytes(chunks: AsyncIterator<unknown>): Promise<Uint8Array | undefined> {
  const { done, value } = await chunks.next();
  if (done) return undefined;
  if (value instanceof Uint8Array) return value;
  if (typeof value === 'string' || value instanceof Markup) return Buffer.from(String(value));
  await chunks.return?.();
  throw new TypeError('A stream can give only strings and bytes.');
}

/** Reads only as fast as the client does, and closes the source when the client leaves. */
export function toByteStream(
  source: Readable,
  chunks = source[Symbol.asyncIterator](),
  first?: Uint8Array,
): ReadableStream<Uint8Array> {
  // Until the first read nothing else listens, and an unheard error would end the process. The read reports it.
  source.on('error', () => {});
  return new ReadableStream({
    start: (controller) => first && controller.enqueue(first),
    async pull(controller) {
      const bytes = await nextBytes(chunks);
      if (bytes) controller.enqueue(bytes);
      else controller.close();
    },
    cancel: () => void source.destroy(),
  });
}
