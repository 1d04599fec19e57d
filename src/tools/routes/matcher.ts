import { ensure } from '../../core/values.ts';
import {
  decodeSegment,
  PARAM_TYPES,
  type Param,
  paramsOf,
  parsePattern,
  readParam,
  type Segment,
  variantsOf,
} from './pattern.ts';
import { methodsOf, type Params, type Route } from './route.ts';

export interface Match {
  route: Route;
  params: Params;
}

interface Leaf {
  route: Route;
  names: string[];
  /** What the parameters start from, if the route has defaults or a wildcard that this form leaves out. */
  initial: Params | undefined;
  /** The lower rank wins a place: a whole path over one cut short, then a named method over ANY. */
  rank: number;
}

interface Node {
  fixed: Map<string, Node> | undefined;
  variable: { param: Param; node: Node }[];
  leaf: Leaf | undefined;
}

const emptyNode = (): Node => ({ fixed: undefined, variable: [], leaf: undefined });

/**
 * A tree of segments for each method. A search visits each node at most once, so no path can make it slow.
 * find-my-way cannot serve here: it allows one untyped parameter at a place, and decodes before it splits.
 */
export class Matcher {
  readonly #trees = new Map<string, Node>();
  /** Paths without parameters or escapes, which need no search. */
  readonly #plain = new Map<string, Map<string, Node>>();
  /** For each route, those that won a place which it wanted. */
  readonly #rivals = new Map<Route, Route[]>();
  readonly #places = new Map<Route, number>();

  /** `pathOf` gives the path to file a route under. */
  constructor(routes: Iterable<Route>, pathOf = (route: Route) => route.path) {
    for (const route of routes) {
      const segments = parsePattern({ path: pathOf(route), defaults: route.defaults, source: route.source });
      const wildcard = paramsOf(segments).find(({ type }) => type === 'wildcard');
      const initial = { ...(wildcard && { [wildcard.name]: '' }), ...route.defaults };
      for (const variant of variantsOf(segments)) {
        const leaf = {
          route,
          names: paramsOf(variant).map(({ name }) => name),
          initial: Object.keys(initial).length > 0 ? initial : undefined,
          rank: (variant.length < segments.length ? 2 : 0) + (route.method === 'ANY' ? 1 : 0),
        };
        for (const method of methodsOf(route)) this.#settle(this.#nodeAt(method, variant), leaf);
      }
    }
  }

  /** `path` is as in a URL, still escaped. HEAD does not fall back on GET here. */
  find(method: string, path: string): Match | undefined {
    const tree = this.#trees.get(method);
    if (tree === undefined) return undefined;
    const values: unknown[] = [];
    const leaf =
      this.#plain.get(method)?.get(path)?.leaf ?? search(tree, path, 1, values, path.includes('%'));
    if (leaf === undefined) return undefined;

    const { names, initial } = leaf;
    const params: Params = initial === undefined ? {} : { ...initial };
    for (let index = 0; index < names.length; index++) params[names[index] as string] = values[index];
    return { route: leaf.route, params };
  }

  methods(): string[] {
    return [...this.#trees.keys()];
  }

  /** The routes that hide `route`, if they leave it no request at all. */
  hiddenBy(route: Route): Route[] | undefined {
    return this.#places.get(route) ? undefined : [...new Set(this.#rivals.get(route))];
  }

  #nodeAt(method: string, segments: readonly Segment[]): Node {
    let node = ensure(this.#trees, method, emptyNode);
    for (const segment of segments) {
      if (typeof segment === 'string') {
        node.fixed ??= new Map();
        node = ensure(node.fixed, segment, emptyNode);
      } else node = variableChild(node, segment);
    }
    if (segments.every((segment) => typeof segment === 'string' && !/[%/]/.test(segment))) {
      ensure(this.#plain, method, () => new Map()).set(`/${segments.join('/')}`, node);
    }
    return node;
  }

  #settle(node: Node, leaf: Leaf): void {
    const [winner, loser] = node.leaf && node.leaf.rank <= leaf.rank ? [node.leaf, leaf] : [leaf, node.leaf];
    const count = (route: Route, change: number) =>
      this.#places.set(route, (this.#places.get(route) ?? 0) + change);
    if (node.leaf) count(node.leaf.route, -1);
    count(winner.route, 1);
    node.leaf = winner;
    if (loser) ensure(this.#rivals, loser.route, () => []).push(winner.route);
  }
}

/** More fixed text comes first, then the narrower type. The rest only makes the order independent of the routes'. */
function compareParams(a: Param, b: Param): number {
  return (
    b.prefix.length + b.suffix.length - a.prefix.length - a.suffix.length ||
    PARAM_TYPES.indexOf(a.type) - PARAM_TYPES.indexOf(b.type) ||
    b.prefix.length - a.prefix.length
  );
}

function variableChild(parent: Node, param: Param): Node {
  const same = parent.variable.find(
    ({ param: other }) =>
      other.type === param.type && other.prefix === param.prefix && other.suffix === param.suffix,
  );
  if (same) return same.node;
  const node = emptyNode();
  parent.variable.push({ param, node });
  parent.variable.sort((a, b) => compareParams(a.param, b.param));
  return node;
}

/** Matches `path` from `start` on below `node`, and collects the parameters' values. */
function search(
  node: Node,
  path: string,
  start: number,
  values: unknown[],
  escaped: boolean,
): Leaf | undefined {
  if (start > path.length) return node.leaf;
  const slash = path.indexOf('/', start);
  const end = slash < 0 ? path.length : slash;
  if (end === start) return undefined;
  const segment = escaped ? decodeSegment(path.slice(start, end)) : path.slice(start, end);
  if (segment === undefined) return undefined;

  const fixed = node.fixed?.get(escaped ? segment.normalize() : segment);
  const found = fixed && search(fixed, path, end + 1, values, escaped);
  if (found) return found;

  for (const { param, node: child } of node.variable) {
    const isWildcard = param.type === 'wildcard';
    const value = isWildcard ? readRest(path.slice(start)) : readParam(param, segment);
    if (value === undefined) continue;
    values.push(value);
    const leaf = isWildcard ? child.leaf : search(child, path, end + 1, values, escaped);
    if (leaf) return leaf;
    values.pop();
  }
  return undefined;
}

/** A wildcard's value often names a file, so escapes must not smuggle in a step upwards or an absolute path. */
function readRest(text: string): string | undefined {
  const rest = decodeSegment(text);
  return rest === undefined || /(^|[/\\])\.{0,2}([/\\]|$)/.test(rest) ? undefined : rest;
}
