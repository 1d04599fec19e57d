import type { Config } from '../../../core/config/config.ts';
import { Loader } from '../../../core/loader.ts';
import type { Route } from '../../../tools/routes/route.ts';
import type { RouteTable } from '../../../tools/routes/table.ts';
import type { Reach } from '../../../web/auth/rbac/reach.ts';

export interface Access {
  of(route: Route): Reach;
  describe(route: Route): string;
}

/** Who may reach each route, if the project has rules. Only then is their code loaded. */
export async function loadAccess(config: Config, table: RouteTable): Promise<Access | undefined> {
  const path = Loader.fromConfig(config).find('config', 'rbac_permission.json');
  if (path === undefined) return undefined;
  const [{ readPolicyFile }, { reachOfRoutes }] = await Promise.all([
    import('../../../web/auth/rbac/rbac.ts'),
    import('../../../web/auth/rbac/reach.ts'),
  ]);
  const { subjects, reachOf } = reachOfRoutes(readPolicyFile(path), table);
  return { of: reachOf, describe: (route) => summarize(reachOf(route), subjects) };
}

function summarize({ always, sometimes }: Reach, subjects: readonly string[]): string {
  const show = (subject: string) =>
    subject.replace(/^role:/, '') + (sometimes.includes(subject) ? ' (partly)' : '');
  const allowed = subjects.filter((subject) => always.includes(subject) || sometimes.includes(subject));
  if (!always.includes('signed-in')) return allowed.map(show).join(', ') || 'nobody';
  const others = subjects.filter((subject) => subject !== 'guest' && !always.includes(subject));
  const most = always.includes('guest')
    ? 'everyone'
    : ['guest', 'signed-in']
        .filter((name) => allowed.includes(name))
        .map(show)
        .join(', ');
  return others.length > 0 ? `${most} but ${others.map(show).join(', ')}` : most;
}
