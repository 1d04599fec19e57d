import { asCurrentRequest } from '../../core/current-request.ts';
import { HttpError } from '../../core/http-error.ts';
import type { Route } from '../../tools/routes/index.ts';
import { loadCode } from './code.ts';
import { isReading, type RequestContext, type Site } from './context.ts';
import { endpointFor } from './dispatch.ts';
import { fail, loadMiddleware, mergeSteps, type Stage, stageFor, withMiddleware } from './middleware.ts';
import { sendFile } from './static-files.ts';

/** Answers a request by what its path came to. A route's code is loaded when it is first needed. */
export function createAnswerer({ config, table }: Site): Stage {
  const stages = new Map<Route, Stage>();

  async function load(route: Route): Promise<Stage> {
    const endpoint = await endpointFor(route, config.root);
    const controller = route.handler.kind === 'action' && (await loadCode(route.handler.code, config.root));
    const listed = await loadMiddleware(route.middleware, config.root);
    const marked = await loadMiddleware(table.markedMiddleware(route, controller), config.root);
    const stage = withMiddleware(stageFor(endpoint), mergeSteps(listed, marked));
    stages.set(route, stage);
    return stage;
  }
  // The code that has just been loaded may be the first to want the current request.
  const loadAndRun = stageFor(async (context) =>
    asCurrentRequest(await load(context.route as Route))(context),
  );
  const withoutRoute = stageFor(answerWithoutRoute);

  return (context) => (context.route ? (stages.get(context.route) ?? loadAndRun) : withoutRoute)(context);
}

function answerWithoutRoute(context: RequestContext): Response {
  const { resolution, request, site } = context;
  switch (resolution.kind) {
    case 'file':
      return sendFile(resolution.path, request);
    case 'redirect': {
      const location = site.base + resolution.path + context.url.search;
      return new Response(null, { status: isReading(request) ? 301 : 308, headers: { location } });
    }
    case 'wrong-method': {
      const headers = { allow: resolution.allow.join(', ') };
      if (request.method === 'OPTIONS') return new Response(null, { status: 204, headers });
      const routes = resolution.allow.map((method) => site.table.match(method, context.rawPath)?.route);
      return fail(
        new HttpError(405, undefined, { headers }),
        context,
        routes.find((route) => route?.type)?.type,
      );
    }
    case 'malformed':
      throw new HttpError(400, 'The path has a bad escape.');
    case 'failed':
      throw resolution.error;
    default:
      throw new HttpError(404);
  }
}
