import { ensure, groupBy } from '../../../core/values.ts';
import type { Params, Resolution, RouteTable } from '../../../tools/routes/index.ts';
import { looseReadings } from './path-rule.ts';

export type Match = Pick<Extract<Resolution, { kind: 'route' }>, 'route' | 'params'>;
type Route = Match['route'];

/** One way to ask for what a request reaches. */
export interface Spelling {
  method: string;
  path: string;
  /** Any spelling can deny. Only one that is sure to do the very same can allow. */
  canAllow: boolean;
  readings: string[];
}

const BY_NAME = ['basic', 'advanced', 'convention'];
export const ANY_METHODS = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE'];

export const methodsOf = ({ method }: Route) => (method === 'ANY' ? ANY_METHODS : [plainMethod(method)]);
export const declaredPath = (route: Route) => route.localized?.path ?? route.path;

function plainMethod(method: string): string {
  return method === 'HEAD' ? 'GET' : method;
}

export function spelling(method: string, path: string, canAllow = true): Spelling {
  return { method: plainMethod(method), path, canAllow, readings: looseReadings(path) };
}

const siblings = new WeakMap<RouteTable, Map<string, Route[]>>();

/** The routes to the same controller action or view, `route` among them. */
export function routesLike(route: Route, table: RouteTable): Route[] {
  const { handler } = route;
  if (handler.kind !== 'action' && handler.kind !== 'view') return [route];
  const groups = siblings.get(table) ?? groupBy(table.routes, (other) => other.handler.label);
  siblings.set(table, groups);
  // Classes of one name may lie in two files. One that has no known file could be either.
  const fileOf = (other: Route) =>
    'code' in other.handler && 'file' in other.handler.code ? other.handler.code.file : undefined;
  const file = fileOf(route);
  return (groups.get(handler.label) ?? []).filter((other) => !file || (fileOf(other) ?? file) === file);
}

/** The normal, language-free path of a request first, and then every other that leads to the same action. */
export function spellingsOf(table: RouteTable, match: Match, requestMethod: string): Spelling[] {
  const { route, params } = match;
  const method = plainMethod(requestMethod);
  // To `execute`, the parameter is the action. For any other action, the path without its arguments names it.
  const isDispatcher =
    route.origin === 'convention' && route.handler.kind === 'action' && route.handler.action === 'execute';
  const found = new Map<string, Spelling>();
  const add = (verb: string, path: string, canAllow: boolean) => {
    ensure(found, `${verb} ${path}`, () => spelling(verb, path, canAllow)).canAllow ||= canAllow;
  };

  for (const other of new Set([route, ...routesLike(route, table)])) {
    if (other !== route && !isAlias(other, match, method)) continue;
    const isByName = BY_NAME.includes(route.origin) && BY_NAME.includes(other.origin);
    const methods = methodsOf(other).includes(method) ? [method] : methodsOf(other);
    for (const { path, given, isWhole } of pathsOf(table, other, params, isByName)) {
      if (isDispatcher && params.action !== undefined && given === 0) continue;
      for (const verb of methods) add(verb, path, isByName || (other === route && isWhole));
    }
  }
  return [...found.values()];
}

function isAlias(other: Route, { route, params }: Match, method: string): boolean {
  // A page and the form that it posts to often share their path and action, and rules must tell them apart.
  const isCounterpart =
    declaredPath(other) === declaredPath(route) && methodsOf(other).includes('GET') !== (method === 'GET');
  const fixesOtherValue = Object.entries(other.defaults).some(([name, value]) => {
    const isInPath = new RegExp(`[{:*]${name.replace(/\W/g, '.')}\\??\\}`).test(other.path);
    return !isInPath && params[name] !== undefined && String(params[name]) !== String(value);
  });
  return !isCounterpart && !fixesOtherValue;
}

interface Path {
  path: string;
  /** How many parameters it spells out. */
  given: number;
  /** It leaves out nothing but defaults. */
  isWhole: boolean;
}

/** The route's path with these values, and that path cut short before each parameter that may be left out. */
function pathsOf(table: RouteTable, route: Route, params: Params, cutAnywhere: boolean): Path[] {
  const segments = table.patternOf(route, declaredPath(route));
  const textOf = (name: string) => String((Object.hasOwn(params, name) ? params[name] : undefined) ?? '');
  const paths: Path[] = [];
  const texts: string[] = [];
  let given = 0;
  const push = (isWhole: boolean) =>
    paths.unshift({ path: `/${texts.map(encodeURIComponent).join('/')}`, given, isWhole });

  for (const [index, segment] of segments.entries()) {
    if (typeof segment === 'string') {
      texts.push(segment);
      continue;
    }
    const isWhole = segments
      .slice(index)
      .every(
        (rest) =>
          typeof rest !== 'string' &&
          rest.optional &&
          ['', String(route.defaults[rest.name] ?? '')].includes(textOf(rest.name)),
      );
    if (isWhole || cutAnywhere || (segment.optional && segment.type !== 'wildcard')) push(isWhole);
    const value = textOf(segment.name).normalize();
    if (value === '') return paths;
    texts.push(
      ...(segment.type === 'wildcard' ? value.split('/') : [segment.prefix + value + segment.suffix]),
    );
    given++;
  }
  push(true);
  return paths;
}

/** The route for a path as a person gives it: in a language or without, with a trailing slash or without. */
export function findRoute(table: RouteTable, method: string, path: string): Match | undefined {
  const bare = path.replace(/(?<=.)\/$/, '');
  const translated = Object.keys(table.languages?.locales ?? {}).map((language) =>
    table.translate(method, bare, language),
  );
  return [bare, ...translated]
    .flatMap((candidate) => (candidate && table.match(method, candidate)) || [])
    .find(({ route }) => route.handler.kind !== 'language-root');
}

export function pathnameOf(url: string): string {
  return new URL(/^https?:\/\//i.test(url) ? url : `http://host/${url.replace(/^\//, '')}`).pathname;
}

/** The same from a path or URL. One that no route has is its own only spelling. */
export function spellingsOfUrl(
  table: RouteTable,
  method: string,
  url: string,
): { match: Match | undefined; spellings: Spelling[] } {
  const pathname = pathnameOf(url);
  const match = findRoute(table, method, pathname);
  return {
    match,
    spellings: match ? spellingsOf(table, match, method) : [spelling(method, table.normalize(pathname))],
  };
}
