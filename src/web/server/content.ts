import { lookup } from 'mrmime';
import type { Context, ResponseType } from '../../tools/routes/index.ts';
import type { RequestContext } from './context.ts';
import { toXml } from './xml.ts';

export const CONTENT_TYPES: Record<ResponseType, string> = {
  html: 'text/html; charset=utf-8',
  json: 'application/json',
  xml: 'application/xml; charset=utf-8',
  text: 'text/plain; charset=utf-8',
  binary: 'application/octet-stream',
};

type Body = ConstructorParameters<typeof Response>[0];

/** A value that knows how to answer a request. What it gives is treated as if the handler had returned that. */
export interface Respondable {
  toResponse(context: Context): unknown;
}

/** A body with its type, still without a status. */
export class Content implements Respondable {
  readonly #body: Body;
  readonly #headers: Record<string, string>;

  constructor(body: Body, headers: Record<string, string>) {
    this.#body = body;
    this.#headers = headers;
  }

  toResponse(context: Context): Response {
    return respond(this.#body, this.#headers, context.status ?? 200, context);
  }
}

export function respond(
  body: Body,
  headers: Record<string, string>,
  status: number,
  context: Context,
): Response {
  if (status === 204 || status === 205 || status === 304) return new Response(null, { status });
  // The body of an answer to HEAD is dropped later, when its length can no longer be told.
  const isMeasured =
    context.request.method === 'HEAD' && (typeof body === 'string' || body instanceof Uint8Array);
  const response = new Response(body, {
    status,
    headers: isMeasured ? { ...headers, 'content-length': String(Buffer.byteLength(body)) } : headers,
  });
  (context as RequestContext).ownResponse = response;
  return response;
}

export function text(body: string): Content {
  return new Content(body, { 'content-type': CONTENT_TYPES.text });
}

/** A string is sent as it is. Other values become elements under `root`. */
export function xml(value: unknown, root = 'response'): Content {
  return new Content(typeof value === 'string' ? value : toXml(root, value), {
    'content-type': CONTENT_TYPES.xml,
  });
}

export function contentTypeOf(fileName: string): string {
  const type = lookup(fileName) ?? (/\.ico$/i.test(fileName) ? 'image/x-icon' : CONTENT_TYPES.binary);
  return type.startsWith('text/') ? `${type}; charset=utf-8` : type;
}

/** Has the browser save `body` under `fileName`, whose extension gives the type. */
export function download(body: string | Uint8Array | Blob | ReadableStream, fileName: string): Content {
  const name = fileName.replace(/[\p{Cc}\p{Cs}\\/]/gu, '_');
  const encoded = encodeURIComponent(name).replace(
    /['()*]/g,
    (sign) => `%${sign.charCodeAt(0).toString(16)}`,
  );
  return new Content(body, {
    'content-type': contentTypeOf(name),
    'content-disposition': `attachment; filename="${name.replace(/[^ -~]|["%]/gu, '_')}"; filename*=UTF-8''${encoded}`,
  });
}

/** JSON has no BigInt, and a number would round it, so it becomes a string. */
export function toJson(value: unknown): string {
  try {
    return JSON.stringify(value);
  } catch {
    return JSON.stringify(value, (_key, item) => (typeof item === 'bigint' ? String(item) : item));
  }
}
