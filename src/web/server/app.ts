import type { RequestListener } from 'node:http';
import { getRequestListener } from '@hono/node-server';
import { type Config, type ConfigOptions, loadConfig } from '../../core/config/config.ts';
import { asProject, registerConfig } from '../../core/config/current.ts';
import { asCurrentRequest } from '../../core/current-request.ts';
import { Loader } from '../../core/loader.ts';
import { type Context, loadRoutes, type RouteTable } from '../../tools/routes/index.ts';
import { createAnswerer } from './answer.ts';
import { RequestContext, type Site } from './context.ts';
import { catalogsOf, inRequestLanguage } from './language.ts';
import { createLocator, pathOf } from './locate.ts';
import { loadMiddleware, withMiddleware } from './middleware.ts';
import { readServerSettings } from './settings.ts';
import { withSignIn } from './sign-in.ts';

export interface AppOptions extends ConfigOptions {
  /** A configuration that is already loaded. */
  config?: Config;
  /** Where the app is mounted. The host takes it off each request; the app adds it to the URLs that it gives out. */
  base?: string;
  /** With false, the rules of access are not applied. For tests only. */
  guard?: boolean;
  /** Hears of each error that ends in a status of 500 or more. Default: `console.error`. */
  onError?(error: unknown, context: Context): void;
  /** Default: `console.warn`. */
  onWarning?(message: string): void;
}

export interface App {
  /** Never throws. `host` is what the host passes beside the request, if anything. */
  readonly fetch: (request: Request, host?: unknown) => Response | Promise<Response>;
  /** The same for `node:http`, Express and their like. */
  readonly listener: RequestListener;
  readonly routes: RouteTable;
  readonly config: Config;
}

/** The project's routes, middleware and public files as one standard request handler. */
export async function createApp(options: AppOptions = {}): Promise<App> {
  const config = options.config ?? (await loadConfig(options));
  registerConfig(config);
  return asProject(config, () => assembleApp(config, options));
}

async function assembleApp(config: Config, options: AppOptions): Promise<App> {
  const site: Site = {
    config,
    settings: readServerSettings(config),
    loader: Loader.fromConfig(config),
    table: await loadRoutes(config, { live: true, warn: options.onWarning ?? console.warn }),
    i18n: catalogsOf(config, options.onWarning ?? console.warn),
    base: `/${options.base ?? ''}`.replace(/\/+/g, '/').replace(/\/$/, ''),
    onError: options.onError ?? ((error) => console.error(error)),
  };
  const locate = createLocator(site);
  const global = await loadMiddleware(site.table.middleware, config.root);
  const stage = withMiddleware(createAnswerer(site), withSignIn(global, site, options));
  const answer = asCurrentRequest(inRequestLanguage(stage, site.i18n));

  const fetch: App['fetch'] = (request, host) => {
    const path = pathOf(request.url);
    const context = new RequestContext(site, request, host, path, locate(request.method, path));
    const response = asProject(config, () => answer(context));
    return response instanceof Promise
      ? response.then((ready) => context.answeredWith(finish(ready, context)))
      : context.answeredWith(finish(response, context));
  };
  const listener = getRequestListener(fetch, { overrideGlobalObjects: false });
  return { fetch, listener, routes: site.table, config };
}

/** Adds the context's headers, and drops the body for HEAD. */
function finish(response: Response, context: RequestContext): Response {
  const { addedHeaders, request } = context;
  if (request.method === 'HEAD') {
    const headers = addHeaders(new Headers(response.headers), addedHeaders);
    response.body?.cancel().catch(() => {});
    return new Response(null, { status: response.status, headers });
  }
  if (!addedHeaders) return response;
  if (response === context.ownResponse) {
    addHeaders(response.headers, addedHeaders);
    return response;
  }
  // Another's response may have locked headers, or be given again, when it must not carry this client's cookies.
  const headers = addHeaders(new Headers(response.headers), addedHeaders);
  return new Response(response.body, { status: response.status, headers });
}

function addHeaders(headers: Headers, added: Headers | undefined): Headers {
  for (const [name, value] of added ?? []) {
    if (name === 'set-cookie' || name === 'vary') headers.append(name, value);
    else headers.set(name, value);
  }
  return headers;
}
