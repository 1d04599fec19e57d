export const ROUTER_TYPES = [
  'file',
  'json',
  'attribute',
  'annotated',
  'basic',
  'advanced',
  'convention',
] as const;
export type RouterType = (typeof ROUTER_TYPES)[number];

export const RESPONSE_TYPES = ['html', 'json', 'xml', 'text', 'binary'] as const;
export type ResponseType = (typeof RESPONSE_TYPES)[number];

export const MEDIA_TYPES: Record<ResponseType, string> = {
  html: 'text/html',
  json: 'application/json',
  xml: 'application/xml',
  text: 'text/plain',
  binary: 'application/octet-stream',
};

/** What the method `ANY` stands for. HEAD and OPTIONS follow by themselves. */
const ANY_METHODS = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE'];

export type Params = Record<string, unknown>;

/** A user's function or class, where it has a place in a module, or the thing itself. */
export type Code = { file: string; export: string } | { value: unknown };

/** One parameter of a controller's method, and what it is given. */
export interface Parameter {
  name: string;
  /** `value` is the route parameter of that name, and `rest` its segments one by one. */
  receives: 'value' | 'rest' | 'params' | 'context' | 'request';
  type: 'float' | 'bool' | 'string';
  optional: boolean;
}

export type Handler = { label: string } & (
  | { kind: 'function'; code: Code }
  | { kind: 'action'; code: Code; action: string; parameters: Parameter[] }
  | { kind: 'view'; view: string }
  | { kind: 'language-root' }
  | { kind: 'missing'; reason: string }
);

export type MiddlewareUse = { label: string } & ({ code: Code; args: string[] } | { missing: string });

/** One row of the route table. Files are named from the project's root, with `/` on every system. */
export interface Route {
  method: string;
  path: string;
  name?: string | undefined;
  handler: Handler;
  middleware: MiddlewareUse[];
  /** Values for the parameters that the URL does not give. */
  defaults: Params;
  /** What it answers with, as declared or as the handler's source suggests. Its errors take this form. */
  type?: ResponseType | undefined;
  /** Only a declared type changes how a returned value is sent: a guess from the source could be wrong. */
  declaredType?: ResponseType | undefined;
  summary?: string | undefined;
  /** `file:line` */
  source: string;
  origin: RouterType;
  /** Set on a localized route, with the path as it was declared. */
  localized?: { language: string; path: string };
}

export interface Problem {
  kind:
    | 'duplicate'
    | 'unreachable'
    | 'missing-handler'
    | 'missing-middleware'
    | 'parameter'
    | 'name'
    | 'language';
  message: string;
  source: string;
}

export function describeRoute(route: Route): string {
  return `${route.method} ${route.path}`;
}

export function methodsOf(route: Route): string[] {
  return route.method === 'ANY' ? ANY_METHODS : [route.method];
}
