import { isCommandClass } from '../../core/command-controllers.ts';
import { HzError } from '../../core/errors.ts';
import { HttpError } from '../../core/http-error.ts';
import type { Context, Route } from '../../tools/routes/index.ts';
import { type Loaded, loadCode } from './code.ts';
import { PREPARE, SENT } from './controllers.ts';
import { view } from './view.ts';

/** Gives what the handler returns. */
export type Endpoint = (context: Context) => unknown;

type ActionHandler = Extract<Route['handler'], { kind: 'action' }>;

export async function endpointFor({ handler, source }: Route, root: string): Promise<Endpoint> {
  if (handler.kind === 'missing') {
    throw new HzError('bad_route', `${source}: cannot run ${handler.label}: ${handler.reason}.`);
  }
  if (handler.kind === 'language-root') return (context) => context.redirect(`/${context.url.search}`);
  if (handler.kind === 'view') return () => view(handler.view);
  const code = await loadCode(handler.code, root);
  // The source need not show it: a base class may come from a package, or from any expression.
  if (isCommandClass(code)) throw new HttpError(404);
  return handler.kind === 'function'
    ? (context) => code(context.params, context)
    : actionEndpoint(code, handler);
}

function argumentsFor({ parameters }: ActionHandler, context: Context): unknown[] {
  const { params } = context;
  const values: unknown[] = [];
  for (const { name, receives } of parameters) {
    const value = Object.hasOwn(params, name) ? params[name] : undefined;
    if (receives === 'value') values.push(value);
    else if (receives === 'rest') values.push(...(value ? String(value).split('/') : []));
    else if (receives === 'params') values.push(params);
    else values.push(receives === 'context' ? context : context.request);
  }
  return values;
}

function actionEndpoint(Class: Loaded, handler: ActionHandler): Endpoint {
  return (context) => {
    const controller = new Class(context);
    const call = (method: unknown, ...args: unknown[]) =>
      method === undefined ? undefined : (method as Loaded).apply(controller, args);
    const action = controller[handler.action];
    if (typeof action !== 'function') throw new HzError('bad_route', `${handler.label} is no method.`);
    const before = controller.beforeRoute ?? controller.beforeroute;
    const after = controller.afterRoute ?? controller.afterroute;
    const act = () => call(action, ...argumentsFor(handler, context));
    if (before === undefined && after === undefined && controller[PREPARE] === undefined) return act();

    return (async () => {
      await call(controller[PREPARE]);
      const verdict = (await call(before, context)) ?? controller[SENT];
      if (verdict === false) throw new HttpError(403);
      if (verdict !== undefined && verdict !== true) return verdict;
      const returned = await act();
      const result = returned === undefined ? controller[SENT] : returned;
      return (await call(after, result, context)) ?? result;
    })();
  };
}
