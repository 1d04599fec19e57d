import { fileURLToPath } from 'node:url';
import { UsageError } from '../../core/errors.ts';
import { displayPath } from '../../core/files.ts';
import { toList } from '../../core/values.ts';
import type { Context, Middleware } from './context.ts';
import type { PathParams } from './path-types.ts';
import type { Params, ResponseType } from './route.ts';

type Class = new (...args: never[]) => object;
type Actions<Instance> = {
  [Key in keyof Instance]: Instance[Key] extends (...args: never[]) => unknown ? Key : never;
}[keyof Instance];

/** A function, `'Class::action(arguments)'`, a class, or `[Class, 'action', ...defaults]`. */
export type Callable<Path extends string, Controller extends Class = Class> =
  | ((params: PathParams<Path>, context: Context) => unknown)
  | string
  | Controller
  | readonly [Controller, Exclude<Actions<InstanceType<Controller>>, `_${string}`>?, ...unknown[]]
  | readonly [string, string?, ...unknown[]];

export interface RouteGroup {
  /** On a group: a prefix for the names of its routes. */
  name(name: string): this;
  middleware(...middleware: (Middleware | readonly Middleware[])[]): this;
  /** The form of its answers and errors, where hz cannot read it from the handler. */
  type(type: ResponseType): this;
}

export interface DeclaredRoute extends RouteGroup {
  /** By position or by name. */
  defaults(values: readonly unknown[] | Params): this;
}

type Declare<Prefix extends string> = <Path extends string, Controller extends Class>(
  path: Path,
  handler: Callable<`${Prefix}/${Path}`, Controller>,
) => DeclaredRoute;

export interface Router<Prefix extends string = ''> {
  get: Declare<Prefix>;
  post: Declare<Prefix>;
  put: Declare<Prefix>;
  patch: Declare<Prefix>;
  delete: Declare<Prefix>;
  head: Declare<Prefix>;
  options: Declare<Prefix>;
  /** GET, POST, PUT, PATCH and DELETE. */
  any: Declare<Prefix>;
  match<Path extends string, Controller extends Class>(
    methods: string | readonly string[],
    path: Path,
    handler: Callable<`${Prefix}/${Path}`, Controller>,
  ): DeclaredRoute;
  /** The router that `declare` is given knows the types of the prefix's parameters. */
  group<Path extends string>(
    prefix: Path,
    declare: (router: Router<`${Prefix}/${Path}`>) => void,
  ): RouteGroup;
}

/** What one call of the router said: a route, or without methods a group. */
export interface Statement {
  methods: string[];
  path: string;
  handler?: unknown;
  name?: string;
  middleware: unknown[];
  defaults?: unknown;
  type?: ResponseType;
  /** Outermost first. */
  groups: Statement[];
  file: string;
  line: number;
}

interface Recording {
  statements: Statement[];
  groups: Statement[];
}

// On the global object, because a test runner or a second install gives the routes file another copy of this module.
const RECORDING = Symbol.for('hz.routes.recording');
const shared = globalThis as { [RECORDING]?: Recording | undefined };
let lastRecording: Promise<unknown> = Promise.resolve();

/** The routes that `run` declares. Recordings take turns, so that they cannot mix. */
export function recordRoutes(run: () => Promise<unknown>): Promise<Statement[]> {
  const recorded = lastRecording.then(async () => {
    const statements: Statement[] = [];
    shared[RECORDING] = { statements, groups: [] };
    try {
      await run();
      return statements;
    } finally {
      shared[RECORDING] = undefined;
    }
  });
  lastRecording = recorded.catch(() => {});
  return recorded;
}

function callerOf(callee: (...args: never[]) => unknown): { file: string; line: number } {
  const { prepareStackTrace, stackTraceLimit } = Error;
  const holder: { stack?: NodeJS.CallSite[] } = {};
  Error.prepareStackTrace = (_, sites) => sites;
  Error.stackTraceLimit = 1;
  Error.captureStackTrace(holder, callee);
  const site = holder.stack?.[0];
  Object.assign(Error, { prepareStackTrace, stackTraceLimit });
  const file = site?.getFileName() ?? '';
  return { file: file.startsWith('file:') ? fileURLToPath(file) : file, line: site?.getLineNumber() ?? 1 };
}

function begin(callee: (...args: never[]) => unknown, methods: string[], path: string, handler?: unknown) {
  const recording = shared[RECORDING];
  if (!recording) {
    throw new UsageError(
      'bad_route',
      `The route ${path} was declared while hz was not reading the routes file.`,
      {
        hint: 'Declare routes in routes.ts or a module that it imports, and leave it to hz to import them.',
      },
    );
  }
  const groups = [...recording.groups];
  const statement: Statement = { methods, path, handler, middleware: [], groups, ...callerOf(callee) };
  if (typeof path !== 'string') refuse(statement, 'the path must be a string');
  return { recording, statement };
}

function chainFor(statement: Statement): DeclaredRoute {
  const set = (change: Partial<Statement>) => {
    Object.assign(statement, change);
    return chain;
  };
  const chain: DeclaredRoute = {
    name: (name) => set({ name }),
    middleware: (...more) => set({ middleware: [...statement.middleware, ...more.flat()] }),
    type: (type) => set({ type }),
    defaults: (defaults) => set({ defaults }),
  };
  return chain;
}

function refuse({ file, line }: Statement, problem: string): never {
  throw new UsageError('bad_route', `${displayPath(file)}:${line}: ${problem}.`);
}

/** Other routers take middleware as further arguments, and nothing checks types here. Ignored, they would leave the route open. */
function add({ recording, statement }: ReturnType<typeof begin>, surplus: unknown[]): DeclaredRoute {
  if (surplus.length > 0) refuse(statement, 'a route takes one handler. Add middleware with .middleware(…)');
  recording.statements.push(statement);
  return chainFor(statement);
}

function declarer(method: string) {
  const declare = (path: string, handler: unknown, ...surplus: unknown[]): DeclaredRoute =>
    add(begin(declare, [method], path, handler), surplus);
  return declare;
}

function match(
  methods: string | readonly string[],
  path: string,
  handler: unknown,
  ...surplus: unknown[]
): DeclaredRoute {
  return add(begin(match, toList(methods), path, handler), surplus);
}

function group(prefix: string, declare: (router: never) => unknown, ...surplus: unknown[]): RouteGroup {
  const { recording, statement } = begin(group, [], prefix);
  if (typeof declare !== 'function' || surplus.length > 0) {
    refuse(statement, 'a group takes a prefix and one function. Add middleware with .middleware(…)');
  }
  recording.groups.push(statement);
  try {
    // What followed an await would land outside the group, without its middleware.
    if (declare(Router as never) instanceof Promise) refuse(statement, "a group's function cannot be async");
  } finally {
    recording.groups.pop();
  }
  return chainFor(statement);
}

/** Declares routes in routes.ts. */
export const Router: Router = {
  get: declarer('GET'),
  post: declarer('POST'),
  put: declarer('PUT'),
  patch: declarer('PATCH'),
  delete: declarer('DELETE'),
  head: declarer('HEAD'),
  options: declarer('OPTIONS'),
  any: declarer('ANY'),
  match,
  group,
};
