import type { Duration } from '../../core/time/duration.ts';
import { fingerprint } from './plain-data.ts';
import type { Computed, Shelf } from './shelf.ts';
import { languagesOf, type Served, watchVisitor } from './visitor.ts';

const MAX_PAGE_BYTES = 8 * 2 ** 20;

export interface PageOptions {
  /** Default: the cache's `lifetime`. */
  timeout?: Duration | undefined;
  /** Vouches that the page is the same whoever asks, so that visitors with cookies get it from the cache too. */
  public?: boolean | undefined;
  /** All that the page takes from who asks, such as a user's id or role. Each value gets its own page. */
  by?: string | number | bigint | null | undefined;
}

interface Page {
  headers: [string, string][];
  body: Uint8Array;
  /** The request's headers that the page says it varies by. */
  varies: [name: string, value: string | null][];
}

/** A page inside a page has the same key, and would wait for itself. */
const rendering = new WeakSet<Served>();

function isKnownVisitor({ request, state, headers }: Served): boolean {
  const hasCredentials = request.headers.has('cookie') || request.headers.has('authorization');
  return hasCredentials || Boolean(state.user) || headers.has('set-cookie');
}

const namesIn = (header: string | null | undefined): string[] =>
  header?.toLowerCase().match(/[^\s,]+/g) ?? [];

/** The key has the language, and the options decide about who asks. */
const ACCOUNTED_FOR = ['accept-language', 'cookie', 'authorization'];

/** The request's headers that middleware has said the answer varies by. */
function variedSoFar({ headers, request }: Served): Page['varies'] {
  const names = namesIn(headers.get('vary')).filter((name) => !ACCOUNTED_FOR.includes(name));
  return names.map((name) => [name, request.headers.get(name)]);
}

/** The response's headers, with those that were put on the context since it had `before`. */
function headersOf(response: Response, context: Served, before: Headers): Headers {
  const headers = new Headers(response.headers);
  for (const [name, value] of context.headers) {
    const earlier = before.get(name);
    if (name === 'set-cookie' || value === earlier) continue;
    if (name !== 'vary') headers.set(name, value);
    else
      headers.append(
        name,
        earlier && value.startsWith(`${earlier}, `) ? value.slice(earlier.length + 2) : value,
      );
  }
  return headers;
}

/** Reads a copy of the body, unless it is past the limit. */
async function copyBody(response: Response): Promise<Uint8Array | undefined> {
  const reader = response.clone().body?.getReader();
  const chunks: Uint8Array[] = [];
  let length = 0;
  while (reader) {
    const { done, value } = await reader.read();
    if (done) break;
    length += value.length;
    if (length > MAX_PAGE_BYTES) {
      reader.cancel().catch(() => {});
      return undefined;
    }
    chunks.push(value);
  }
  return Buffer.concat(chunks);
}

/** Renders, and gives the page too if another visitor may have it. */
async function capture(
  context: Served,
  render: () => unknown,
  isOwn: boolean,
): Promise<[Response, Page | undefined]> {
  const hasChanged = watchVisitor(context);
  const before = new Headers(context.headers);
  const user = context.state.user;
  const response = await context.present(render());
  const headers = headersOf(response, context, before);
  const control = namesIn(context.headers.get('cache-control') ?? headers.get('cache-control'));
  const varied = namesIn(headers.get('vary'));
  const isShareable = () =>
    response.status === 200 &&
    !hasChanged() &&
    context.state.user === user &&
    !headers.has('set-cookie') &&
    !control.some((word) => word === 'no-store' || (word.startsWith('private') && !isOwn)) &&
    !varied.includes('*') &&
    !headers.get('content-type')?.startsWith('text/event-stream');
  const body = isShareable() && (await copyBody(response));
  // A streamed body runs more of the handler's code.
  if (!body || !isShareable()) return [response, undefined];
  const varies = varied.map((name): Page['varies'][number] => [name, context.request.headers.get(name)]);
  return [response, { headers: [...headers], body, varies }];
}

export async function cachedPage(
  shelf: Shelf,
  context: Served,
  render: () => unknown,
  options: PageOptions,
): Promise<Response> {
  const { method, headers: asked } = context.request;
  const by = options.by ?? undefined;
  const mayShare = options.public || by !== undefined || !isKnownVisitor(context);
  if (!mayShare || rendering.has(context) || (method !== 'GET' && method !== 'HEAD'))
    return context.present(render());

  const id = fingerprint([
    'page',
    context.url.href,
    languagesOf(context),
    variedSoFar(context),
    context.state.layout,
    by,
    options.public === true,
  ]);
  let own: Promise<[Response, Page | undefined]> | undefined;
  async function compute(): Promise<Computed> {
    rendering.add(context);
    own = capture(context, render, by !== undefined).finally(() => rendering.delete(context));
    // An error is this visitor's too, so it is thrown below, and not at those who wait.
    const page = await own.then(([, captured]) => captured).catch(() => undefined);
    return { value: page, keep: page !== undefined };
  }
  // A handler may leave out the body for HEAD, so that is never stored.
  const found =
    method === 'HEAD'
      ? (await shelf.tolerating(shelf.read(id)))?.value
      : await shelf.remember(id, compute, options.timeout);
  if (own) return (await own)[0];

  const page = found as Page | undefined;
  if (!page || page.varies.some(([name, value]) => asked.get(name) !== value))
    return context.present(render());
  const headers = new Headers(page.headers);
  headers.set('content-length', String(page.body.length));
  return new Response(page.body, { headers });
}
