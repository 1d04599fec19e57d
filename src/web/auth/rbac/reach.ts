import { append } from '../../../core/values.ts';
import { nearest } from '../../../core/words.ts';
import type { RouteTable } from '../../../tools/routes/index.ts';
import type { PathRule } from './path-rule.ts';
import type { Rbac, Subject } from './rbac.ts';
import {
  ANY_METHODS,
  declaredPath,
  findRoute,
  type Match,
  methodsOf,
  routesLike,
  type Spelling,
  spellingsOf,
} from './spellings.ts';

type Route = Match['route'];

/** A value that fits every type of parameter but `bool`, and that no rule is likely to name. */
const SOME_VALUE = '918273645';

/** Who may reach a route: `guest`, `signed-in`, `role:NAME` and `user:NAME`. */
export interface Reach {
  always: string[];
  /** With some methods or values only. */
  sometimes: string[];
}

interface Example {
  route: Route;
  spellings: Spelling[];
}

/** A request with each of a route's methods. A value that does not fit its parameter gives way to one that does. */
function requestsTo(table: RouteTable, route: Route, valueFor: (name: string) => unknown): Example[] {
  const values = table.patternOf(route, declaredPath(route)).flatMap((segment) => {
    if (typeof segment === 'string') return [];
    const value = table.readValue(segment.type, String(valueFor(segment.name) ?? SOME_VALUE));
    return [[segment.name, value ?? (segment.type === 'bool' || SOME_VALUE)]];
  });
  const params = { ...route.defaults, ...Object.fromEntries(values) };
  return methodsOf(route).map((method) => ({
    route,
    spellings: spellingsOf(table, { route, params }, method),
  }));
}

function typicalRequests(table: RouteTable, route: Route): Spelling[][] {
  return requestsTo(table, route, () => SOME_VALUE).map(({ spellings }) => spellings);
}

function isMatchedBy(rule: PathRule, spellings: readonly Spelling[]): boolean {
  return spellings.some(({ method, path }) => rule.covers(method) && rule.matches(path));
}

/** The requests that a rule spells out, which may fare differently from a route's typical ones. */
function namedRequests(table: RouteTable, rule: PathRule): Example[] {
  const path = rule.example(SOME_VALUE);
  const direct = (rule.methods ?? ANY_METHODS).flatMap((method) => {
    const match = findRoute(table, method, path);
    if (!match) return [];
    const aliases = routesLike(match.route, table)
      .filter((other) => other !== match.route)
      .flatMap((other) => requestsTo(table, other, (name) => match.params[name]))
      .filter(({ spellings }) => isMatchedBy(rule, spellings));
    return [{ route: match.route, spellings: spellingsOf(table, match, method) }, ...aliases];
  });
  if (!/\*./.test(rule.path)) return direct;
  // A wildcard may stand for the fixed segments of any route, and the rule's end for a value.
  const ending = decodeURIComponent(path.slice(path.lastIndexOf('/') + 1));
  const guessed = table.routes.flatMap((route) => requestsTo(table, route, () => ending));
  return [...direct, ...guessed.filter(({ spellings }) => isMatchedBy(rule, spellings))];
}

function subjectsOf(rbac: Rbac): [string, Subject][] {
  const { global, roles } = rbac.config();
  const groups = new Set([...Object.keys(roles), ...global.supergroup]);
  return [
    ['guest', undefined],
    ['signed-in', { username: '' }],
    ...[...groups].map((group): [string, Subject] => [`role:${group}`, { username: '', group }]),
    ...global.superuser.map((username): [string, Subject] => [`user:${username}`, { username }]),
  ];
}

export function reachOfRoutes(
  rbac: Rbac,
  table: RouteTable,
): { subjects: string[]; reachOf(route: Route): Reach } {
  const subjects = subjectsOf(rbac);
  const keyOf = (route: Route) => `${route.method} ${declaredPath(route)}`;
  const named = new Map<string, Spelling[][]>();
  for (const rule of [...rbac.rules().values()].flat()) {
    for (const { route, spellings } of namedRequests(table, rule)) append(named, keyOf(route), spellings);
  }

  function reachOf(route: Route): Reach {
    if (route.handler.kind === 'language-root')
      return { always: subjects.map(([name]) => name), sometimes: [] };
    const requests = [...typicalRequests(table, route), ...(named.get(keyOf(route)) ?? [])];
    const reach: Reach = { always: [], sometimes: [] };
    for (const [name, user] of subjects) {
      const allowed = requests.filter((request) => rbac.decide(user, request).allowed).length;
      if (allowed > 0) reach[allowed === requests.length ? 'always' : 'sometimes'].push(name);
    }
    return reach;
  }
  return { subjects: subjects.map(([name]) => name), reachOf };
}

/** Names and paths that stand for nothing. A misspelt denial denies nothing. */
export function policyProblems(rbac: Rbac, table: RouteTable): string[] {
  const problems: string[] = [];
  for (const { name, entries } of rbac.listings()) {
    for (const entry of entries.filter((candidate) => rbac.expand(candidate).length === 0)) {
      const meant = nearest(entry, rbac.rules().keys());
      problems.push(
        `${name} has ${entry}, which is no permission.${meant ? ` Did you mean "${meant}"?` : ''}`,
      );
    }
  }
  const typical = table.routes.flatMap((route) => typicalRequests(table, route).flat());
  for (const [name, rules] of rbac.rules()) {
    for (const rule of rules) {
      const isUsed =
        isMatchedBy(rule, typical) ||
        namedRequests(table, rule).some(({ spellings }) => isMatchedBy(rule, spellings));
      if (!isUsed) problems.push(`${name} has the path ${rule.text}, which no route has.`);
    }
  }
  return problems;
}
