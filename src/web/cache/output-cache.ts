import { UsageError } from '../../core/errors.ts';
import { Markup } from '../../core/expression/markup.ts';
import { type Html, raw } from '../../core/html.ts';
import type { Duration } from '../../core/time/duration.ts';
import type { Context } from '../../tools/routes/index.ts';
import type { Respondable } from '../server/index.ts';
import { checkKey } from './cache.ts';
import { type CacheArguments, lazyShelf } from './lazy-shelf.ts';
import { cachedPage, type PageOptions } from './page.ts';
import { fingerprint } from './plain-data.ts';
import { readTimeout } from './settings.ts';
import type { Computed, Shelf } from './shelf.ts';
import { currentContext, languagesOf, type Served, watchVisitor } from './visitor.ts';

type Output = string | Html | Respondable;

/** A string stays a string, so that a template still escapes it. */
type Fragment = string | { html: string };

interface Capture {
  id: string;
  timeout: Duration | undefined;
  text: string;
  hasChanged(): boolean;
}

function requireContext(what: string): Served {
  const context = currentContext();
  if (context) return context;
  throw new UsageError('no_request', `${what} works only in a request that hz serves.`, {
    hint: 'Elsewhere, give fragment() a function that returns the text.',
  });
}

function idOf(kind: 'fragment' | 'capture', key: string): string {
  return fingerprint([kind, checkKey(key), languagesOf(currentContext())]);
}

async function toFragment(output: Output): Promise<Fragment> {
  if (typeof output === 'string') return output;
  if (output instanceof Markup) return { html: output.text };
  if (typeof output?.toResponse !== 'function') {
    throw new UsageError('not_cacheable', 'A fragment must be a string, html`…` or a view.');
  }
  const response = await requireContext('A view as a fragment').present(output);
  const text = await response.text();
  return response.headers.get('content-type')?.startsWith('text/html') ? { html: text } : text;
}

/** Pages and parts of pages, kept apart by language. */
export class OutputCache {
  readonly #shelf: () => Promise<Shelf>;
  readonly #captures = new WeakMap<Context, Capture[]>();

  constructor(...args: CacheArguments) {
    this.#shelf = lazyShelf(args);
  }

  /** Answers with what `render` gives, which is anything that a handler may return, and keeps that under the URL. */
  async page(context: Context, render: () => unknown, options: PageOptions = {}): Promise<Response> {
    return cachedPage(await this.#shelf(), context as Served, render, options);
  }

  /** What `render` gives, kept under `key`. */
  fragment(key: string, render: () => string | Promise<string>, timeout?: Duration): Promise<string>;
  fragment(key: string, render: () => Html | Promise<Html>, timeout?: Duration): Promise<Html>;
  fragment(key: string, render: () => Output | Promise<Output>, timeout?: Duration): Promise<Html | string>;
  async fragment(
    key: string,
    render: () => Output | Promise<Output>,
    timeout?: Duration,
  ): Promise<Html | string> {
    const shelf = await this.#shelf();
    const compute = async (): Promise<Computed> => {
      const hasChanged = watchVisitor(currentContext());
      return { value: await toFragment(await render()), keep: !hasChanged() };
    };
    const fragment = (await shelf.remember(idOf('fragment', key), compute, timeout)) as Fragment;
    return typeof fragment === 'string' ? fragment : raw(fragment.html);
  }

  /** Gives the text that is kept under `key`. Otherwise it gives false, and this request's `write` collects until `stop`. */
  async start(key: string, timeout?: Duration): Promise<string | false> {
    const context = requireContext('start');
    const [shelf, id] = [await this.#shelf(), idOf('capture', key)];
    if (timeout !== undefined) readTimeout(timeout);
    const hit = await shelf.tolerating(shelf.read(id));
    if (hit) return hit.value as string;
    const capture = { id, timeout, text: '', hasChanged: watchVisitor(context) };
    this.#captures.set(context, [...(this.#captures.get(context) ?? []), capture]);
    return false;
  }

  /** Adds to the innermost capture. A string is not escaped. */
  write(text: string | Html): void {
    this.#innermost('write').text += String(text);
  }

  /** Ends the innermost capture, and keeps and gives its text. */
  async stop(): Promise<string> {
    const { id, text, timeout, hasChanged } = this.#innermost('stop');
    this.#captures.get(requireContext('stop'))?.pop();
    const shelf = await this.#shelf();
    if (!hasChanged()) await shelf.tolerating(shelf.write(id, text, timeout));
    return text;
  }

  /** Removes every entry of this cache's prefix. */
  async clear(): Promise<void> {
    await (await this.#shelf()).clear();
  }

  #innermost(method: string): Capture {
    const capture = this.#captures.get(requireContext(method))?.at(-1);
    if (capture) return capture;
    throw new UsageError('no_capture', `${method} needs a start in this request that gave false.`);
  }
}
