import type { Config } from '../../core/config/config.ts';
import type { Loader } from '../../core/loader.ts';
import type { Multilang } from './multilang.ts';
import type { Params, Route } from './route.ts';
import type { UrlOptions } from './table.ts';

/** What middleware leaves for handlers. Add your own fields to this interface to have them typed. */
export interface State {
  /** The layout for the view that this request is answered with. `*` is none. */
  layout?: string;
  [key: string]: unknown;
}

export interface RedirectOptions {
  /** Default: 302 after GET and HEAD, else 303. */
  status?: 301 | 302 | 303 | 307 | 308;
  /** Allows another host. Never set it for a target that the request gave. */
  external?: boolean;
}

/** One request, as handlers and middleware see it. */
export interface Context {
  readonly request: Request;
  readonly url: URL;
  /** The path in its one normal spelling and without the language, for guards to compare. */
  readonly path: string;
  /** Where the app is mounted, such as `/shop`. It stands before every path that the app gives out. */
  readonly base: string;
  /** The route that matched, if one did. */
  readonly route: Route | undefined;
  readonly params: Params;
  readonly query: Record<string, unknown>;
  /** The client's IP address, where the host tells it. */
  readonly address: string | undefined;
  readonly multilang: Multilang;
  readonly config: Config;
  readonly loader: Loader;
  readonly state: State;
  /** Headers to add to the response. */
  readonly headers: Headers;
  /** The status for a returned value that is no Response. */
  status: number | undefined;
  /** What was thrown, once it has become the response. */
  readonly error: unknown;

  /** The JSON or form body, parsed. An empty body is `{}`. */
  body(): Promise<unknown>;
  /** The body as it came, under the size limit. */
  bytes(): Promise<Uint8Array>;
  /** The path of a named route, in the current language. */
  urlFor(name: string, params?: Params, options?: UrlOptions): string;
  /** Redirects to a path of this site, in the current language, or to `@name`. */
  redirect(target: string, options?: RedirectOptions): Response;
}

/** `next` runs the rest and never rejects. `args` are what follows the colon in `role:admin,editor`. */
export type MiddlewareFunction = (
  context: Context,
  next: () => Promise<Response>,
  ...args: string[]
) => unknown;

/** A function, a class with `handle`, an alias, or the name of a module in app/middleware. */
export type Middleware = string | MiddlewareFunction | (new () => { handle: MiddlewareFunction });

export interface MiddlewareConfig {
  /** What every request passes, also those that no route takes. */
  global?: readonly Middleware[];
  aliases?: Record<string, Middleware>;
}
