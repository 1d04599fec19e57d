import { groupBy } from '../../core/values.ts';
import { ruleFor } from './localize.ts';
import { Matcher } from './matcher.ts';
import { paramsOf } from './pattern.ts';
import { describeRoute, type MiddlewareUse, type Problem, type Route } from './route.ts';
import type { RouteTable } from './table.ts';

/** Everything in a table that cannot work as it was declared. */
export function checkRoutes(table: RouteTable): Problem[] {
  const { routes, languages } = table;
  const hidden = hiddenRoutes(table).filter(
    (found) => languages?.strict !== false || !involvesRule(table, found),
  );
  // Each language repeats a route's own faults.
  const declared = routes.map((route) => ({ ...route, path: route.localized?.path ?? route.path }));
  const problems = [
    ...table.problems,
    ...hidden.map(describeHidden),
    ...missingMiddleware(table.middleware, 'every request', 'middleware.global'),
    ...declared.flatMap((route) => [
      ...missingHandler(route),
      ...missingMiddleware(route.middleware, describeRoute(route), route.source),
      ...unfilledParameters(table, route),
    ]),
    ...reusedNames(declared),
  ];
  return [...new Map(problems.map((problem) => [`${problem.source} ${problem.message}`, problem])).values()];
}

/** The routes that a language's rules put on another's path. */
export function clashingRules(table: RouteTable): Problem[] {
  const hasRules = Object.keys(table.languages?.rules ?? {}).length > 0;
  return hasRules
    ? hiddenRoutes(table)
        .filter((found) => involvesRule(table, found))
        .map(describeHidden)
    : [];
}

interface Hidden {
  route: Route;
  by: Route[];
}

function involvesRule({ languages }: RouteTable, { route, by }: Hidden): boolean {
  return [route, ...by].some(
    (one) => languages && one.localized && ruleFor(one, languages, one.localized.language),
  );
}

function hiddenRoutes(table: RouteTable): Hidden[] {
  const matcher = new Matcher(table.routes);
  const firsts = new Map<string, Route>();
  return table.routes.flatMap((route) => {
    // A route with an optional part can lose its whole path, and still keep the shorter ones.
    const shape = table
      .patternOf(route)
      .map((part) => (typeof part === 'string' ? part : [part.prefix, part.type, part.suffix]));
    const key = JSON.stringify([route.method, shape]);
    const twin = firsts.get(key);
    if (!twin) firsts.set(key, route);
    const by = twin ? [twin] : matcher.hiddenBy(route);
    return by ? [{ route, by }] : [];
  });
}

function describeHidden({ route, by }: Hidden): Problem {
  const twin = by.find((other) => describeRoute(other) === describeRoute(route));
  const rivals = by.map((other) => `${describeRoute(other)} (${other.source})`).join(' and ');
  return {
    kind: twin ? 'duplicate' : 'unreachable',
    message: twin
      ? `${describeRoute(route)} is already declared at ${twin.source}.`
      : `${describeRoute(route)} loses its requests to ${rivals}.`,
    source: route.source,
  };
}

function missingHandler(route: Route): Problem[] {
  const { handler, source } = route;
  if (handler.kind !== 'missing') return [];
  return [
    {
      kind: 'missing-handler',
      message: `${describeRoute(route)} cannot run ${handler.label}: ${handler.reason}.`,
      source,
    },
  ];
}

function missingMiddleware(uses: readonly MiddlewareUse[], user: string, source: string): Problem[] {
  return uses.flatMap((use) =>
    'missing' in use
      ? { kind: 'missing-middleware', message: `${user} needs ${use.label}: ${use.missing}.`, source }
      : [],
  );
}

function unfilledParameters(table: RouteTable, route: Route): Problem[] {
  const { handler, defaults, source } = route;
  if (handler.kind !== 'action') return [];
  const given = [...paramsOf(table.patternOf(route)).map(({ name }) => name), ...Object.keys(defaults)];
  return handler.parameters
    .filter(({ name, receives, optional }) => receives === 'value' && !optional && !given.includes(name))
    .filter(({ name }) => !name.startsWith('_'))
    .map(({ name }) => ({
      kind: 'parameter',
      message: `${handler.label} takes "${name}", which ${describeRoute(route)} does not give.`,
      source,
    }));
}

function reusedNames(routes: readonly Route[]): Problem[] {
  return [...groupBy(routes, (route) => route.name)].flatMap(([name, [first, ...others]]) =>
    others
      .filter((route) => name !== undefined && route.path !== first?.path)
      .map(({ source }) => ({
        kind: 'name',
        message: `The name "${name}" already belongs to ${first?.path} (${first?.source}).`,
        source,
      })),
  );
}
