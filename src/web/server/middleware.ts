import { HzError, UsageError } from '../../core/errors.ts';
import { HttpError, isHttpError } from '../../core/http-error.ts';
import type { MiddlewareUse } from '../../tools/routes/index.ts';
import { type Loaded, loadCode } from './code.ts';
import type { RequestContext } from './context.ts';
import { errorResponse } from './error-page.ts';
import { type Answer, present } from './present.ts';

/** A part of the way that a request takes. It never throws: an error becomes its answer. */
export type Stage = (context: RequestContext) => Answer;

export function fail(error: unknown, context: RequestContext, type = context.route?.type): Response {
  context.error = error;
  if (!isHttpError(error) || error.status >= 500) context.site.onError(error, context);
  // These described the answer that did not come about.
  for (const name of [...(context.addedHeaders?.keys() ?? [])]) {
    if (/^(content-(?!security)|etag$|last-modified$|cache-control$|expires$|location$)/.test(name)) {
      context.headers.delete(name);
    }
  }
  try {
    return errorResponse(error, context, type);
  } catch (unsendable) {
    // An HttpError's details or headers may be such that they cannot be sent.
    context.site.onError(unsendable, context);
    return errorResponse(unsendable, context, type);
  }
}

export function stageFor(run: (context: RequestContext) => unknown): Stage {
  return (context) => {
    try {
      const answer = present(run(context), context);
      return answer instanceof Promise ? answer.catch((error) => fail(error, context)) : answer;
    } catch (error) {
      return fail(error, context);
    }
  };
}

/** Middleware that is ready to run. */
export interface Step {
  label: string;
  code: Loaded;
  args: string[];
}

export function loadMiddleware(uses: readonly MiddlewareUse[], root: string): Promise<Step[]> {
  return Promise.all(
    uses.map(async (use) => {
      if ('missing' in use)
        throw new UsageError('bad_route', `Cannot run the middleware ${use.label}: ${use.missing}.`);
      return { ...use, code: await loadCode(use.code, root) };
    }),
  );
}

/** Adds the `marked` steps that are not `listed`, each before those that were marked after it. */
export function mergeSteps(listed: readonly Step[], marked: readonly Step[]): Step[] {
  const steps = [...listed];
  let place = steps.length;
  for (const step of marked.toReversed()) {
    const index = steps.findIndex(({ code, args }) => code === step.code && `${args}` === `${step.args}`);
    if (index < 0) steps.splice(place, 0, step);
    else place = Math.min(place, index);
  }
  return steps;
}

/** Puts middleware around `inner`, the first outermost. */
export function withMiddleware(inner: Stage, steps: readonly Step[]): Stage {
  return steps.reduceRight(wrap, inner);
}

function wrap(inner: Stage, { label, code, args }: Step): Stage {
  const isClass = /^class\b/.test(Function.prototype.toString.call(code));
  return stageFor(async (context) => {
    let rest: Promise<Response> | undefined;
    const next = () => {
      rest ??= Promise.resolve(inner(context));
      return rest;
    };
    const owner = isClass ? new code() : undefined;
    const result = await (owner ? (owner.handle as Loaded) : code).call(owner, context, next, ...args);
    if (result === false) throw new HttpError(403);
    if (result === true) return next();
    if (result !== undefined && result !== null) return result;
    if (rest) return rest;
    throw new HzError('bad_middleware', `The middleware ${label} neither answered nor called next().`);
  });
}
