import { finished } from 'node:stream';
import type { Config } from '../../core/config/config.ts';
import { HzError } from '../../core/errors.ts';
import { type RequestHost, setHost } from '../../core/hosted-request.ts';
import { HttpError } from '../../core/http-error.ts';
import type { Loader } from '../../core/loader.ts';
import type { I18n } from '../../tools/i18n/index.ts';
import {
  type Context,
  Multilang,
  type Params,
  type RedirectOptions,
  type Resolution,
  type Route,
  type RouteTable,
  type State,
  type UrlOptions,
} from '../../tools/routes/index.ts';
import { parseBody, parseForm, readBytes } from './body.ts';
import { type NodeHost, streamBody, whenSent } from './node-host.ts';
import { type Answer, present } from './present.ts';
import type { ServerSettings } from './settings.ts';
import { findPublicFile } from './static-files.ts';

/** What a request's path comes to: what the route table says, or a public file. */
export type Destination = Resolution | { kind: 'file'; path: string } | { kind: 'failed'; error: unknown };

/** What all requests of an app share. */
export interface Site {
  config: Config;
  loader: Loader;
  table: RouteTable;
  settings: ServerSettings;
  i18n: I18n | undefined;
  /** What stands before every path that the app gives out. */
  base: string;
  onError(error: unknown, context: Context): void;
}

/** Each part is made when it is first asked for, as most requests need few of them. */
export class RequestContext implements Context, RequestHost {
  readonly request: Request;
  readonly site: Site;
  /** As in the URL, still escaped. */
  readonly rawPath: string;
  readonly resolution: Destination;
  readonly route: Route | undefined;
  readonly params: Params;
  status: number | undefined;
  error: unknown;
  /** `headers`, if anything has asked for them. */
  addedHeaders: Headers | undefined;
  /** The response that hz made for this request, and so may change. */
  ownResponse: Response | undefined;
  readonly #host: NodeHost | undefined;
  #url: URL | undefined;
  #query: Record<string, unknown> | undefined;
  #state: State | undefined;
  #multilang: Multilang | undefined;
  #bytes: Promise<Uint8Array> | undefined;
  #body: Promise<unknown> | undefined;
  #isBodyTaken = false;
  #cleanUps: (() => Promise<void>)[] | undefined;
  #answered = false;

  constructor(site: Site, request: Request, host: unknown, rawPath: string, resolution: Destination) {
    this.site = site;
    this.request = request;
    this.#host = host as NodeHost | undefined;
    this.rawPath = rawPath;
    this.resolution = resolution;
    this.route = resolution.kind === 'route' ? resolution.route : undefined;
    this.params = resolution.kind === 'route' ? resolution.params : {};
    if (!isReading(request)) setHost(request, this);
  }

  get config(): Config {
    return this.site.config;
  }

  get loader(): Loader {
    return this.site.loader;
  }

  get base(): string {
    return this.site.base;
  }

  get url(): URL {
    this.#url ??= new URL(this.request.url);
    return this.#url;
  }

  get path(): string {
    const { route, params, rawPath, site } = this;
    return route ? site.table.pathOf(route, params, route.localized?.path) : site.table.normalize(rawPath);
  }

  get query(): Record<string, unknown> {
    this.#query ??= parseForm(this.url.search.slice(1), this.site.settings.maxFields);
    return this.#query;
  }

  get address(): string | undefined {
    return this.#host?.incoming?.socket?.remoteAddress;
  }

  get state(): State {
    this.#state ??= {};
    return this.#state;
  }

  get headers(): Headers {
    this.addedHeaders ??= new Headers();
    return this.addedHeaders;
  }

  get multilang(): Multilang {
    const { route, params, rawPath, site } = this;
    const acceptLanguage = () => {
      this.headers.append('vary', 'Accept-Language');
      return this.request.headers.get('accept-language');
    };
    this.#multilang ??= new Multilang(site.table, {
      path: rawPath,
      route,
      params,
      base: site.base,
      acceptLanguage,
    });
    return this.#multilang;
  }

  bytes(): Promise<Uint8Array> {
    if (this.#isBodyTaken) {
      const problem = 'The body has been read as uploads. Take its text from uploads(context).fields().';
      return Promise.reject(new HzError('body_used', problem));
    }
    this.#bytes ??= readBytes(this.request, this.site.settings.maxBodyBytes);
    return this.#bytes;
  }

  body(): Promise<unknown> {
    const type = this.request.headers.get('content-type') ?? '';
    this.#body ??= this.bytes().then((bytes) => parseBody(bytes, type, this.site.settings.maxFields));
    return this.#body;
  }

  async takeBody(): Promise<AsyncIterable<Uint8Array> | Uint8Array[]> {
    if (this.#bytes) return [await this.#bytes];
    this.#isBodyTaken = true;
    return streamBody(this.request, this.#host?.incoming);
  }

  /** For the output cache, which keeps what a returned value comes to. */
  present(value: unknown): Answer {
    return present(value, this);
  }

  onEnd(cleanUp: () => Promise<void>): void {
    this.#cleanUps ??= [];
    this.#cleanUps.push(cleanUp);
    // A streamed answer may begin to read the body only now.
    if (this.#answered && this.#host?.outgoing) finished(this.#host.outgoing, cleanUp);
  }

  /** Tells the context of its answer, and gives the response to send. */
  answeredWith(response: Response): Response {
    this.#answered = true;
    const cleanUps = this.#cleanUps;
    if (!cleanUps) return response;
    return whenSent(response, this.#host, () => {
      for (const cleanUp of cleanUps) void cleanUp();
    });
  }

  urlFor(name: string, params: Params = {}, options: UrlOptions = {}): string {
    const language = options.language ?? this.multilang.current;
    return this.site.base + this.site.table.url(name, params, { ...options, language });
  }

  redirect(target: string, options: RedirectOptions = {}): Response {
    const { status = isReading(this.request) ? 302 : 303, external = false } = options;
    return new Response(null, { status, headers: { location: this.#locationOf(String(target), external) } });
  }

  #locationOf(target: string, external: boolean): string {
    const [, name, rest = ''] = /^@([^?#]*)(.*)$/s.exec(target) ?? [];
    const absolute = name === undefined ? target : this.urlFor(name) + rest;
    // The URL parser reads a target as a browser will, with its backslashes, tabs and dot segments.
    const url = URL.canParse(absolute, this.url.href) ? new URL(absolute, this.url) : undefined;
    const isWeb = url?.protocol === 'http:' || url?.protocol === 'https:';
    const isLocal = isWeb && url.host === this.url.host && !url.pathname.startsWith('//');
    if (url && external && /^[a-z][\w+.-]*:|^\/\//i.test(target)) return url.href;
    if (!url || !isLocal) throw new HttpError(400, 'The redirect would leave this site.');

    const { base } = this.site;
    const isBelowBase = `${url.pathname}/`.startsWith(`${base}/`);
    const path = isBelowBase ? url.pathname.slice(base.length) || '/' : url.pathname;
    const isFile = this.site.table.languages && findPublicFile(this.loader, path);
    return (isFile ? base + path : this.multilang.localize(path)) + url.search + url.hash;
  }
}

export function isReading({ method }: Request): boolean {
  return method === 'GET' || method === 'HEAD';
}
