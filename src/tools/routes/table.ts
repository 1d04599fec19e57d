import { HzError } from '../../core/errors.ts';
import { groupBy } from '../../core/values.ts';
import { nearest } from '../../core/words.ts';
import { markedMiddleware } from './decorators.ts';
import { type Match, Matcher } from './matcher.ts';
import {
  convert,
  decodeSegment,
  fillPattern,
  type ParamType,
  paramsOf,
  parsePattern,
  type Segment,
} from './pattern.ts';
import type { MiddlewareUse, Params, Problem, Route } from './route.ts';
import { AUTOMATIC_TYPES, type Languages } from './settings.ts';

/** What a request comes to. A redirect's `path` lacks the query. */
export type Resolution =
  | ({ kind: 'route' } & Match)
  | { kind: 'redirect'; path: string }
  | { kind: 'wrong-method'; allow: string[] }
  | { kind: 'malformed' }
  | { kind: 'none' };

export interface UrlOptions {
  /** Default: the primary language. */
  language?: string | undefined;
  query?: Record<string, unknown> | URLSearchParams | undefined;
}

export interface TableParts {
  routes: Route[];
  /** The middleware that every request passes. */
  middleware?: MiddlewareUse[];
  languages?: Languages | undefined;
  /** What was found wrong while reading the sources. */
  problems?: Problem[];
  resolveMiddleware(given: unknown): MiddlewareUse;
}

/** Every route of an application, whichever way it was declared. */
export class RouteTable {
  readonly routes: readonly Route[];
  readonly middleware: readonly MiddlewareUse[];
  readonly languages: Languages | undefined;
  readonly problems: readonly Problem[];
  readonly #named: Map<string | undefined, Route[]>;
  readonly #patterns = new Map<string, Segment[]>();
  readonly #unprefixed = new Map<string, Matcher>();
  readonly #resolveMiddleware: TableParts['resolveMiddleware'];
  #matcher: Matcher | undefined;
  #translations: Map<string, Route[]> | undefined;

  constructor({ routes, middleware = [], languages, problems = [], resolveMiddleware }: TableParts) {
    this.#resolveMiddleware = resolveMiddleware;
    this.routes = routes;
    this.middleware = middleware;
    this.languages = languages;
    this.problems = problems;
    this.#named = groupBy(routes, (route) => route.name);
  }

  /** The route for a path as it stands in a URL, without the query. */
  match(method: string, path: string): Match | undefined {
    this.#matcher ??= new Matcher(this.routes);
    return findWithHead(this.#matcher, method, path);
  }

  /** Like `match`, but also says what to answer when no route does. */
  resolve(method: string, path: string): Resolution {
    const match = this.match(method, path);
    if (match) return { kind: 'route', route: match.route, params: match.params };
    if (decodeSegment(path) === undefined) return { kind: 'malformed' };

    const bare = path.length > 1 && path.endsWith('/') ? path.slice(0, -1) : path;
    const allow = path === '//' ? [] : this.#allowed(bare);
    if (allow.length > 0)
      return bare === path ? { kind: 'wrong-method', allow } : { kind: 'redirect', path: bare };
    const moved =
      this.languages?.migrate &&
      !this.languageOf(path) &&
      this.translate(method, bare, this.languages.primary);
    return moved ? { kind: 'redirect', path: moved } : { kind: 'none' };
  }

  /** The language whose prefix a path begins with. */
  languageOf(path: string): string | undefined {
    if (!this.languages || this.languages.passthru) return undefined;
    const first = decodeSegment(path.split('/', 2)[1] ?? '')?.normalize() ?? '';
    return Object.hasOwn(this.languages.locales, first) ? first : undefined;
  }

  /** The path in `language` for a path as it was declared, if a localized route has it. */
  translate(method: string, path: string, language: string): string | undefined {
    let matcher = this.#unprefixed.get(language);
    if (!matcher) {
      const routes = this.routes.filter((route) => route.localized?.language === language);
      matcher = new Matcher(routes, (route) => route.localized?.path ?? '');
      this.#unprefixed.set(language, matcher);
    }
    const match = findWithHead(matcher, method, path);
    return match && this.pathOf(match.route, match.params);
  }

  /** A localized route in each language that has it, itself included. */
  translationsOf(route: Route): [language: string, route: Route][] {
    const keyOf = ({ method, localized, source }: Route) => `${method} ${localized?.path} ${source}`;
    this.#translations ??= groupBy(this.routes, keyOf);
    const routes = this.#translations.get(keyOf(route)) ?? [];
    return routes.flatMap((other) => (other.localized ? [[other.localized.language, other]] : []));
  }

  /** What decorators put on a route's class as it was loaded, which can be more than its source shows. */
  markedMiddleware({ handler, origin }: Route, controller: unknown): MiddlewareUse[] {
    if (handler.kind !== 'action') return [];
    // An action is routed by name only if hz saw no route on it, so any route's guard there is an unseen one.
    const marked = markedMiddleware(controller, handler.action, AUTOMATIC_TYPES.includes(origin));
    return marked.map(this.#resolveMiddleware);
  }

  names(): string[] {
    return [...this.#named.keys()].filter((name) => name !== undefined);
  }

  /** The routes of that name: one for each method and language. */
  named(name: string): Route[] {
    return this.#named.get(name) ?? [];
  }

  url(name: string, params: Params = {}, options: UrlOptions = {}): string {
    const language = options.language ?? this.languages?.primary;
    const routes = this.named(name);
    const route = routes.find(({ localized }) => !localized || localized.language === language);
    if (!route && routes.length > 0) {
      throw new HzError('bad_url', `The route "${name}" does not exist in the language "${language}".`);
    }
    if (!route) {
      const meant = nearest(name, this.names());
      throw new HzError('bad_url', `No route is named "${name}".${meant ? ` Did you mean "${meant}"?` : ''}`);
    }
    const known = paramsOf(this.patternOf(route)).map((param) => param.name);
    const stranger = Object.keys(params).find(
      (key) => !known.includes(key) && !Object.hasOwn(route.defaults, key),
    );
    if (stranger) throw new HzError('bad_url', `The route "${name}" has no parameter "${stranger}".`);
    return this.pathOf(route, params) + formatQuery(options.query);
  }

  /** The one spelling of the path that gives `route` these values. Defaults at its end are left out. */
  pathOf(route: Route, params: Params, path = route.path): string {
    const segments = this.patternOf(route, path);
    const values = { ...params };
    let isAtEnd = true;
    for (const { name, optional } of paramsOf(segments).toReversed()) {
      const fallback = route.defaults[name];
      values[name] ??= fallback;
      isAtEnd &&= optional && values[name] === fallback;
      if (isAtEnd) values[name] = undefined;
    }
    return fillPattern(segments, values, route.name ? `"${route.name}"` : path);
  }

  /** The one spelling of a path that no route has, without its language. */
  normalize(path: string): string {
    const segments = path
      .split('/')
      .filter(Boolean)
      .map((text) => decodeSegment(text)?.normalize() ?? text);
    if (this.languageOf(path)) segments.shift();
    return `/${segments.map(encodeURIComponent).join('/')}`;
  }

  patternOf(route: Route, path = route.path): Segment[] {
    const key = `${Object.keys(route.defaults)} ${path}`;
    const segments = this.#patterns.get(key) ?? parsePattern({ ...route, path });
    this.#patterns.set(key, segments);
    return segments;
  }

  /** @internal The value that `text` has as a parameter of that type, if it has one. */
  readValue(type: ParamType, text: string): unknown {
    return convert(type, text);
  }

  #allowed(path: string): string[] {
    const methods = this.#matcher?.methods().filter((method) => this.match(method, path)) ?? [];
    if (methods.length === 0) return [];
    return [...new Set([...methods, ...(methods.includes('GET') ? ['HEAD'] : []), 'OPTIONS'])].sort();
  }
}

function findWithHead(matcher: Matcher, method: string, path: string): Match | undefined {
  return matcher.find(method, path) ?? (method === 'HEAD' ? matcher.find('GET', path) : undefined);
}

function formatQuery(query: UrlOptions['query'] = {}): string {
  const entries = query instanceof URLSearchParams ? [...query] : Object.entries(query);
  const pairs = entries.flatMap(([key, value]) =>
    [value ?? []].flat().map((item): [string, string] => [key, String(item)]),
  );
  return pairs.length > 0 ? `?${new URLSearchParams(pairs)}` : '';
}
