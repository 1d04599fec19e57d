import { HttpError } from '../../../core/http-error.ts';
import type { Context, MiddlewareFunction, RouteTable } from '../../../tools/routes/index.ts';
import { POLICY_FILE } from '../rbac/rbac.ts';
import { policyProblems } from '../rbac/reach.ts';
import type { Services } from '../services.ts';
import { RequestSession } from './request-session.ts';
import { SESSION, sessionOf } from './session.ts';

export interface ServerHooks {
  isGuarded: boolean;
  onError(error: unknown, context: Context): void;
  onWarning(message: string): void;
  /** Public files are everyone's, and are spared the look at the session. */
  isPublicFile(context: Context): boolean;
}

export interface AuthMiddleware {
  /** Goes around the global middleware, which can then ask who is signed in. */
  session: MiddlewareFunction;
  /** Goes inside it, so that a refusal gets CORS headers too. Nothing if there are no rules. */
  guard: MiddlewareFunction | undefined;
}

/** Sends a guest's browser to sign in, and refuses all others. */
function turnAway(context: Context): Response {
  const { identity, refusal, loginPath } = sessionOf(context) as RequestSession;
  if (identity !== undefined) throw new HttpError(403);
  const { request, url, base } = context;
  const isBearer = /^Bearer /i.test(request.headers.get('authorization') ?? '');
  const isPage = request.method === 'GET' && request.headers.get('accept')?.includes('text/html');
  if (loginPath && isPage && !isBearer) {
    const response = context.redirect(
      `${loginPath}?${new URLSearchParams({ next: base + url.pathname + url.search })}`,
    );
    // If guests may not see the sign-in page itself, a redirect would never end.
    const isLoop =
      url.searchParams.has('next') && response.headers.get('location')?.includes(`${url.pathname}?next=`);
    if (!isLoop) return response;
  }
  const challenge = isBearer ? 'Bearer error="invalid_token"' : 'Bearer';
  throw new HttpError(401, isBearer ? refusal : undefined, { headers: { 'www-authenticate': challenge } });
}

/** Middleware that lets only those through who are signed in. */
export const signedIn: MiddlewareFunction = (context, next) =>
  sessionOf(context).isEmpty() ? turnAway(context) : next();

const judged = new WeakSet<Context>();

function mayPass(context: Context): boolean {
  judged.add(context);
  const isOpen = context.route === undefined || context.route.handler.kind === 'language-root';
  return isOpen || sessionOf(context).can();
}

const guard: MiddlewareFunction = (context, next) => (mayPass(context) ? next() : turnAway(context));

export function createMiddleware(services: Services, table: RouteTable, hooks: ServerHooks): AuthMiddleware {
  const site = { ...services, table, onError: hooks.onError };
  const hasGuard = hooks.isGuarded && services.rbac !== undefined;
  const problems = services.rbac ? policyProblems(services.rbac(), table) : [];
  for (const problem of problems) hooks.onWarning(`${POLICY_FILE}: ${problem}`);

  const session: MiddlewareFunction = async (context, next) => {
    const current = new RequestSession(site, context);
    Reflect.set(context, SESSION, current);
    if (hooks.isPublicFile(context)) return next();
    context.state.can = current.can.bind(current);
    await current.load();
    const wasSignedIn = !current.isEmpty();
    const response = await next();
    // Global middleware, such as a page cache, may have answered for a route before the guard saw the request.
    const isSmuggled = hasGuard && response.ok && !judged.has(context) && !mayPass(context);
    await current.commit();
    if (isSmuggled) return turnAway(context);
    if (wasSignedIn && !response.headers.has('cache-control') && !context.headers.has('cache-control')) {
      context.headers.set('cache-control', 'private, no-cache');
    }
    return response;
  };
  return { session, guard: hasGuard ? guard : undefined };
}
