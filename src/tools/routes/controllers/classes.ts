import type { Class, ClassElement, Comment } from 'oxc-parser';
import { readAnnotations, summaryOf } from './annotations.ts';
import type { Action, Controller } from './facts.ts';
import { type Callee, parseFunction, readParameters, readResponseType } from './signature.ts';
import { type SourceModule, unwrap } from './source-module.ts';
import type { Sources } from './sources.ts';

type Member = Extract<ClassElement, { key: unknown }>;

const HOOKS = ['beforeroute', 'afterroute'];
const BUILT_IN = ['then', 'toJSON', 'sendJson'];
const JSON_BASES = ['AjaxController', 'ApiController'];
export const IS_COMMAND = 'a command for `hz run`';
const FORM_HOOKS = ['load', 'save', 'options'];
const FORM_HOOK = 'a hook of FormController';

/** Why a member of this name is never a route, if it is not. */
export function reservedBecause(name: string): string | undefined {
  if (name in Object.prototype || BUILT_IN.includes(name)) return 'built in';
  if (name.startsWith('_')) return 'marked private by its underscore';
  return HOOKS.includes(name.toLowerCase()) ? 'a hook' : undefined;
}

/** Describes a class. `parent` is its base class, if the project holds that. */
export function readClass(
  sources: Sources,
  module: SourceModule,
  { node, start }: { node: Class; start: number },
  parent: Controller | string | undefined,
): Controller {
  const base = typeof parent === 'object' ? parent : undefined;
  const own = readAnnotations(sources, module, node.decorators, module.commentsAt(start, node.body.start));
  const isMixed = node.superClass?.type === 'CallExpression';
  const controller: Controller = {
    name: node.id?.name ?? '',
    isAbstract: Boolean(node.abstract),
    type: base?.type ?? (JSON_BASES.includes(String(parent)) ? 'json' : undefined),
    routes: own.routes,
    // A base class's guard protects what inherits from it, whichever annotation names it.
    middleware: [
      ...(base?.middleware ?? []),
      ...own.middleware,
      ...own.routes.flatMap((route) => route.middleware),
    ],
    actions: new Map(base?.commands ?? base?.actions),
    commands: undefined,
    hidden: new Map(base?.hidden),
    misplaced: [],
    isOpaque: Boolean(base?.isOpaque) || node.decorators.length > own.routes.length || isMixed,
  };
  if (parent === 'FormController') for (const name of FORM_HOOKS) controller.hidden.set(name, FORM_HOOK);
  let comments: Comment[] = [];
  for (const member of node.body.body) {
    if (!('key' in member)) continue;
    const { start, decorators, key } = member;
    comments.push(...module.commentsAt(Math.min(start, decorators[0]?.start ?? start), key.start));
    // An overload's comment speaks for the implementation that follows it.
    if (isOverload(member)) continue;
    readMember(sources, module, member, comments, controller);
    comments = [];
  }
  return parent === 'CliController' || base?.commands ? asCommands(controller) : controller;
}

/** No source of routes can then find a method, and one that names it is told why. */
function asCommands(controller: Controller): Controller {
  const { actions, hidden, misplaced, routes } = controller;
  for (const { name, routes: own } of [...actions.values(), { name: controller.name, routes }]) {
    if (actions.has(name)) hidden.set(name, IS_COMMAND);
    for (const { source } of own) misplaced.push({ source, name, reason: IS_COMMAND });
  }
  return { ...controller, routes: [], actions: new Map(), commands: actions };
}

function isOverload(member: Member): boolean {
  const isBodiless =
    member.type === 'MethodDefinition' && member.value.type === 'TSEmptyBodyFunctionExpression';
  return isBodiless && !member.optional;
}

function readMember(
  sources: Sources,
  module: SourceModule,
  member: Member,
  comments: readonly Comment[],
  controller: Controller,
): void {
  // Something else implements a declared or optional member.
  if (member.computed || ('declare' in member && member.declare)) return;
  const { key } = member;
  const name = key.type === 'Literal' ? String(key.value) : module.text.slice(key.start, key.end);
  const value = member.value && unwrap(member.value);
  if (member.optional && value?.type === 'TSEmptyBodyFunctionExpression') return;

  const annotations = readAnnotations(sources, module, member.decorators, comments);
  const isAccessor = 'kind' in member && (member.kind === 'get' || member.kind === 'set');
  // An abstract method counts too: what implements it inherits its routes and guards.
  const callee = value?.type.endsWith('FunctionExpression') ? (value as Callee) : undefined;
  const access =
    (key.type === 'PrivateIdentifier' ? 'private' : member.accessibility) ??
    comments.map((comment) => /@(private|protected|internal)\b/.exec(comment.value)?.[1]).find(Boolean);
  const formHook = controller.hidden.get(name) === FORM_HOOK ? FORM_HOOK : undefined;
  const restriction = access && access !== 'public' ? access : reservedBecause(name);
  const reason = formHook ?? (member.static ? 'static' : restriction);

  if (reason || !callee || isAccessor) {
    const why = reason ?? 'not a method';
    for (const { source } of annotations.routes) controller.misplaced.push({ source, name, reason: why });
    if (!member.static) controller.actions.delete(name);
    controller.hidden.set(name, why);
    return;
  }
  const overridden = controller.actions.get(name);
  controller.actions.set(name, {
    name,
    parameters: readParameters(callee),
    type: readResponseType(callee),
    summary: summaryOf(comments),
    source: module.placeOf(key.start),
    // Overriding an action changes what it does, not where it is or who may call it.
    routes: annotations.routes.length > 0 ? annotations.routes : (overridden?.routes ?? []),
    middleware: [...(overridden?.middleware ?? []), ...annotations.middleware],
  });
}

/** An action of a class that is no controller file's export, as far as the running code shows it. */
export function inspectAction(
  value: { prototype: Record<string, unknown> },
  name: string,
): Action | undefined {
  const method = reservedBecause(name) ? undefined : value.prototype[name];
  if (typeof method !== 'function') return undefined;
  const callee = parseFunction(method);
  const parameters = callee ? readParameters(callee) : [];
  const type = callee && readResponseType(callee);
  return { name, parameters, type, summary: undefined, source: '', routes: [], middleware: [] };
}
