import { isRecord, toList } from '../../core/values.ts';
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

interface Mark {
  /** Nothing on a class or function itself. */
  member: unknown;
  middleware: readonly unknown[];
  /** Whether it guards one route of a method, and not all of them. */
  isOfRoute: boolean;
}

const MARKS = Symbol.for('hz.routes.middleware');
const METADATA = (Symbol as { metadata?: symbol }).metadata ?? Symbol.for('Symbol.metadata');

function own<Value>(holder: unknown, key: string | symbol): Value | undefined {
  return Object.getOwnPropertyDescriptor(holder ?? {}, key)?.value;
}

/** hz reads decorators from the source. The marks show what that misses, such as a decorator of the user's that calls these. */
function marking(middleware: readonly unknown[], isRoute: boolean): Marker {
  return (target, context) => {
    // A member's marks go on its class if they can, because another decorator may replace the method.
    const {
      kind = 'class',
      name,
      metadata,
    } = (isRecord(context) ? context : {}) as Partial<DecoratorContext>;
    const isLegacyMember = typeof context === 'string';
    const [holder, member] =
      kind !== 'class' && metadata ? [metadata, name] : [target, isLegacyMember ? context : undefined];
    const mark: Mark = { member, middleware, isOfRoute: isRoute && (isLegacyMember || kind !== 'class') };
    const value = [mark, ...(own<Mark[]>(holder, MARKS) ?? [])];
    if (holder) Object.defineProperty(holder, MARKS, { value, configurable: true });
  };
}

/** What decorators put on a class, its ancestors, and their methods of this name. `withRoutes` adds each route's own. */
export function markedMiddleware(owner: unknown, action: string, withRoutes: boolean): unknown[] {
  if (typeof owner !== 'function') return [];
  const marks = [owner, own(owner, METADATA), owner.prototype, own(owner.prototype, action)]
    .flatMap((holder) => own<Mark[]>(holder, MARKS) ?? [])
    .filter(({ member = action, isOfRoute }) => member === action && (withRoutes || !isOfRoute));
  const inherited = markedMiddleware(Object.getPrototypeOf(owner), action, withRoutes);
  return [...inherited, ...marks.flatMap((mark) => mark.middleware)];
}

/** Routes a method. On a class it gives a prefix for its routes' paths and names, and middleware for all. */
export function Route(_path: string, options: RouteOptions = {}): Marker {
  return marking(toList(options.middleware), true);
}

/** Puts middleware before a method, or all of a class's, whichever way they are routed. */
export function Middleware(...middleware: AnyMiddleware[]): Marker {
  return marking(middleware.flat(), false);
}

export type Route = TableRoute;
export type Middleware = AnyMiddleware;
