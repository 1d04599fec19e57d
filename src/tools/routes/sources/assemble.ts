import { isCommandClass } from '../../../core/command-controllers.ts';
import { UsageError } from '../../../core/errors.ts';
import { isRecord } from '../../../core/values.ts';
import { nearest } from '../../../core/words.ts';
import { readArguments } from '../controllers/arguments.ts';
import type { Catalog, Exported } from '../controllers/catalog.ts';
import { IS_COMMAND, inspectAction, reservedBecause } from '../controllers/classes.ts';
import type { Action } from '../controllers/facts.ts';
import { parseFunction, readResponseType } from '../controllers/signature.ts';
import { markedMiddleware } from '../decorators.ts';
import { convert, joinPath, paramsOf, parsePattern } from '../pattern.ts';
import { type Handler, type Params, RESPONSE_TYPES, type Route } from '../route.ts';
import type { RouterSettings } from '../settings.ts';
import { MiddlewareResolver } from './middleware.ts';

/** A route as any source declares it, before its names are looked up. */
export interface Declaration extends Pick<Route, 'path' | 'name' | 'type' | 'source' | 'origin'> {
  methods: readonly string[];
  /** Any of the forms of a callable. A class may be given as what the catalog says of it. */
  handler: unknown;
  middleware: readonly unknown[];
  defaults?: unknown;
}

/** What a handler brings to its route. */
interface Target extends Pick<Route, 'type' | 'declaredType' | 'summary'> {
  handler: Handler;
  middleware?: unknown[];
}

type LiveClass = (new () => object) & { prototype: Record<string, unknown> };

export function isClass(value: unknown): value is LiveClass {
  return typeof value === 'function' && /^class\b/.test(Function.prototype.toString.call(value));
}

const isExported = (value: unknown): value is Exported => isRecord(value) && isRecord(value.controller);

/** Makes rows of the route table from declarations. */
export class Assembler {
  readonly catalog: Catalog;
  readonly settings: RouterSettings;
  readonly middleware: MiddlewareResolver;
  /** The actions that already have a route, which automatic routing then leaves alone. */
  readonly routed = new Map<Exported['controller'], Set<string>>();

  constructor(catalog: Catalog, settings: RouterSettings) {
    this.catalog = catalog;
    this.settings = settings;
    this.middleware = new MiddlewareResolver(catalog, settings.middleware.aliases);
  }

  assemble(declaration: Declaration): Route[] {
    const { name, source, origin } = declaration;
    function fail(problem: string): never {
      throw new UsageError('bad_route', `${source}: ${problem}.`);
    }
    if (declaration.type && !RESPONSE_TYPES.includes(declaration.type)) {
      fail(`the type must be one of ${RESPONSE_TYPES.join(', ')}`);
    }
    const [subject, action = this.settings.action, ...args] = splitCallable(declaration.handler, fail);
    if (typeof action !== 'string')
      fail("a handler's list is [Class, 'action']. Add middleware with .middleware(…)");
    const target = this.#target(subject, action);
    const path = joinPath(declaration.path);
    const given = [
      args.length === 1 && typeof args[0] === 'object' && args[0] ? args[0] : args,
      declaration.defaults,
    ];
    const defaults = nameDefaults(given, target.handler, { path, source }, fail);
    const middleware = [...new Set([...declaration.middleware, ...(target.middleware ?? [])])];

    if (declaration.methods.length === 0) fail('the route has no method');
    return declaration.methods.map((method) => ({
      method: readMethod(method, fail),
      path,
      name,
      handler: target.handler,
      middleware: middleware.map((given) => this.middleware.resolve(given)),
      defaults,
      type: declaration.type ?? target.declaredType ?? target.type,
      declaredType: declaration.type ?? target.declaredType,
      summary: target.summary,
      source,
      origin,
    }));
  }

  #target(subject: unknown, name: string): Target {
    if (isExported(subject)) return this.#action(subject, name);
    if (typeof subject === 'string') {
      const found = this.catalog.find(subject);
      if (found) return this.#action(found, name);
      const meant = nearest(
        subject,
        this.catalog.files().map((file) => file.name),
      );
      return missing(`${subject}::${name}`, `there is no controller "${subject}"`, meant);
    }
    if (typeof subject !== 'function') return missing(String(subject), 'it is no function, class or name');
    if (!isClass(subject)) {
      const callee = parseFunction(subject);
      const handler: Handler = {
        kind: 'function',
        label: subject.name || 'function',
        code: { value: subject },
      };
      return { handler, type: callee && readResponseType(callee) };
    }
    const label = `${subject.name}::${name}`;
    if (isCommandClass(subject)) return missing(label, absence(name, IS_COMMAND));
    const action = inspectAction(subject, name);
    if (!action) return missing(label, absence(name, reservedBecause(name)));
    const { parameters, type } = action;
    const handler: Handler = { kind: 'action', label, code: { value: subject }, action: name, parameters };
    return { handler, type, middleware: markedMiddleware(subject, name, true) };
  }

  #action({ path, export: exported, controller }: Exported, name: string): Target {
    const file = this.catalog.sources.nameOf(path);
    const label = `${controller.name || file}::${name}`;
    const action: Action | undefined = controller.actions.get(name);
    if (!action) {
      const reason = controller.hidden.get(name) ?? reservedBecause(name);
      return missing(
        label,
        absence(name, reason),
        reason ? undefined : nearest(name, controller.actions.keys()),
      );
    }
    this.routed.set(controller, (this.routed.get(controller) ?? new Set<string>()).add(name));
    return {
      handler: {
        kind: 'action',
        label,
        code: { file, export: exported },
        action: name,
        parameters: action.parameters,
      },
      middleware: [...controller.middleware, ...action.middleware],
      type: action.type,
      declaredType: action.type === 'binary' ? undefined : controller.type,
      summary: action.summary,
    };
  }
}

function absence(name: string, reason: string | undefined): string {
  return reason ? `${name} is ${reason}, so it cannot be a route` : `the class has no method "${name}"`;
}

function missing(label: string, reason: string, meant?: string): Target {
  return {
    handler: { kind: 'missing', label, reason: meant ? `${reason} (did you mean "${meant}"?)` : reason },
  };
}

const METHODS = ['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS', 'QUERY', 'ANY'];

function readMethod(text: string, fail: (problem: string) => never): string {
  const method = text === '*' ? 'ANY' : String(text).trim().toUpperCase();
  return METHODS.includes(method) ? method : fail(`"${text}" is none of the methods ${METHODS.join(', ')}`);
}

/** Brings every form of a callable to `[subject, action, ...arguments]`. */
function splitCallable(callable: unknown, fail: (problem: string) => never): unknown[] {
  if (Array.isArray(callable)) return callable;
  if (typeof callable !== 'string') return [callable];
  const [, subject, action, list] =
    /^([^:()\s]+)(?:::([^:()\s]+))?\s*(\(.*\))?$/s.exec(callable.trim()) ??
    fail(`write the handler "${callable}" as Class, Class::action or Class::action(arguments)`);
  if (!list) return [subject, action];
  const { values, options } = readArguments(list, (problem) => fail(`in "${callable}", ${problem}`));
  if (Object.keys(options).length === 0) return [subject, action, values];
  return values.length === 0
    ? [subject, action, options]
    : fail(`"${callable}" mixes named and unnamed arguments`);
}

/** Values by position go to the method's parameters in order, or for a handler without such to the path's. */
function nameDefaults(
  given: readonly unknown[],
  handler: Handler,
  place: Pick<Route, 'path' | 'source'>,
  fail: (problem: string) => never,
): Params {
  const inPath = paramsOf(parsePattern({ ...place, defaults: {} }));
  const inMethod =
    handler.kind === 'action' ? handler.parameters.filter(({ receives }) => receives === 'value') : [];
  const names = (inMethod.length > 0 ? inMethod : inPath).map((param) => param.name);

  const entries = given.flatMap((values): [string, unknown][] => {
    if (!Array.isArray(values)) {
      return isRecord(values) || values === undefined
        ? Object.entries(values ?? {})
        : fail('defaults must be a list or an object');
    }
    if (values.length > names.length && handler.kind !== 'missing') {
      fail(
        `${handler.label} is given more default values (${values.length}) than it has parameters (${names.length})`,
      );
    }
    return names.slice(0, values.length).map((name, index) => [name, values[index]]);
  });
  return Object.fromEntries(
    entries.map(([name, value]) => {
      const type = inPath.find((param) => param.name === name)?.type;
      if (!type || value === null || value === undefined) return [name, value];
      return [
        name,
        convert(type, String(value)) ?? fail(`the default for "${name}" must be of the type ${type}`),
      ];
    }),
  );
}
