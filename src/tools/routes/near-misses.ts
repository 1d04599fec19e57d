import { nearest } from '../../core/words.ts';
import { decodeSegment, readParam, type Segment, variantsOf } from './pattern.ts';
import { methodsOf, type Route } from './route.ts';
import type { RouteTable } from './table.ts';

const MOST_SHOWN = 5;

export interface NearMiss {
  route: Route;
  reason: string;
}

/** The routes that a request comes closest to, each with what stands in the way. */
export function nearMisses(table: RouteTable, method: string, path: string): NearMiss[] {
  const asked = path
    .split('/')
    .filter(Boolean)
    .map((text) => decodeSegment(text) ?? text);
  const misses = table.routes.flatMap((route) => {
    const ways = variantsOf(table.patternOf(route)).map((variant) => differences(variant, asked));
    if (route.localized) {
      const unprefixed = differences(table.patternOf(route, route.localized.path), asked);
      if (unprefixed?.length === 0) ways.push(['the language prefix is missing']);
    }
    const [reasons] = ways.filter((way) => way !== undefined).sort((a, b) => a.length - b.length);
    if (!reasons || reasons.length > 1) return [];

    // A wrong value or letter is nearer than a segment more or less.
    const cost = reasons.length * 2 + (/missing$|too many$/.test(reasons[0] ?? '') ? 0.5 : 0);
    const takesMethod = methodsOf(route).includes(method === 'HEAD' ? 'GET' : method);
    if (!takesMethod) reasons.push(`it takes ${methodsOf(route).join(', ')}, not ${method}`);
    return {
      route,
      reason: reasons.join('; ') || 'the path has an empty segment',
      cost: cost + (takesMethod ? 0 : 1),
      faults: reasons.length,
    };
  });
  const fewest = misses.some(({ faults }) => faults <= 1) ? 1 : 2;
  return misses
    .filter(({ faults }) => faults <= fewest)
    .sort((a, b) => a.cost - b.cost)
    .slice(0, MOST_SHOWN)
    .map(({ route, reason }) => ({ route, reason }));
}

/** What keeps a path from fitting a pattern. Nothing if they have little to do with each other. */
function differences(pattern: readonly Segment[], asked: readonly string[]): string[] | undefined {
  const found: string[] = [];
  for (const [index, segment] of pattern.entries()) {
    const text = asked[index];
    if (text === undefined) {
      if (index === 0) return undefined;
      found.push(`"${typeof segment === 'string' ? segment : `{${segment.name}}`}" is missing`);
    } else if (typeof segment !== 'string') {
      if (segment.type === 'wildcard') return found;
      const { prefix, type, name, suffix } = segment;
      if (readParam(segment, text) === undefined)
        found.push(`"${text}" is no ${prefix}{${type}:${name}}${suffix}`);
    } else if (segment !== text) {
      if (segment.length < 3 || !nearest(text, [segment])) return undefined;
      found.push(`"${text}" is not "${segment}"`);
    }
  }
  if (pattern.length === 0 && asked.length > 0) return undefined;
  return [...found, ...asked.slice(pattern.length).map((text) => `"${text}" is one segment too many`)];
}
