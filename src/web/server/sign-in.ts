import { Auth } from '../auth/index.ts';
import type { Loaded } from './code.ts';
import type { RequestContext, Site } from './context.ts';
import type { Step } from './middleware.ts';

/** The global middleware between the session and the guard, if the project signs people in. */
export function withSignIn(
  global: Step[],
  site: Site,
  {
    guard: isGuarded = true,
    onWarning = console.warn,
  }: { guard?: boolean; onWarning?(message: string): void },
): Step[] {
  if (!Auth.isUsedBy(site.config)) return global;
  const { session, guard } = Auth.fromConfig(site.config, { onWarning }).middleware(site.table, {
    isGuarded,
    onError: site.onError,
    onWarning,
    isPublicFile: (context) => (context as RequestContext).resolution.kind === 'file',
  });
  const step = (label: string, code: unknown): Step => ({ label, code: code as Loaded, args: [] });
  return [step('session', session), ...global, ...(guard ? [step('guard', guard)] : [])];
}
