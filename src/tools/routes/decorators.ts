import type { Middleware as AnyMiddleware } from './context.ts';
import type { Params, ResponseType, Route as TableRoute } from './route.ts';

export interface RouteOptions {
  /** Default: GET. */
  methods?: string | readonly string[];
  name?: string;
  middleware?: AnyMiddleware | readonly AnyMiddleware[];
  /** By position or by name. */
  defaults?: readonly unknown[] | Params;
  type?: ResponseType;
}

/** Fits classes and methods, as a standard decorator and as a legacy one. */
type Marker = (target: unknown, context?: unknown, descriptor?: unknown) => void;

const MARKS = Symbol.for('hz.routes.middleware');
type Marked = { [MARKS]?: unknown[] };

/** hz reads the decorators from the source. The marks are for classes outside the controller folders, which it does not read. */
function marking(middleware: readonly unknown[]): Marker {
  return (target, _context, descriptor) => {
    const marked = (descriptor as PropertyDescriptor | undefined)?.value ?? target;
    if (typeof marked !== 'function') return;
    const earlier = Object.hasOwn(marked, MARKS) ? (marked[MARKS] as unknown[]) : [];
    marked[MARKS] = [...middleware, ...earlier];
  };
}

/** What decorators put on a class, its ancestors, and their methods of this name. */
export function markedMiddleware(owner: unknown, action: string): unknown[] {
  if (typeof owner !== 'function') return [];
  const own = (value: Marked | undefined) => (value && Object.hasOwn(value, MARKS) && value[MARKS]) || [];
  const inherited = markedMiddleware(Object.getPrototypeOf(owner), action);
  return [...inherited, ...own(owner as Marked), ...own(owner.prototype?.[action])];
}

/** Routes a method. On a class it gives a prefix for its routes' paths and names, and middleware for all. */
export function Route(_path: string, options: RouteOptions = {}): Marker {
  return marking([options.middleware ?? []].flat());
}

/** Puts middleware before a method, or all of a class's, whichever way they are routed. */
export function Middleware(...middleware: AnyMiddleware[]): Marker {
  return marking(middleware);
}

export type Route = TableRoute;
export type Middleware = AnyMiddleware;
