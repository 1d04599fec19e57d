import type { Config } from '../../../core/config/config.ts';
import { nearest } from '../../../core/words.ts';
import type { RouteTable } from '../../../tools/routes/table.ts';
import { type Command, examples } from '../../command.ts';
import { printable } from '../../output.ts';
import { projectAction } from '../../project-action.ts';
import { commaList, requirePolicyFile } from './shared.ts';

interface Flags {
  method: string;
  user?: string;
}

async function isPublicFile(
  config: Config,
  table: RouteTable,
  method: string,
  url: string,
): Promise<boolean> {
  const [{ createLocator }, { Loader }, { pathnameOf }] = await Promise.all([
    import('../../../web/server/locate.ts'),
    import('../../../core/loader.ts'),
    import('../../../web/auth/rbac/spellings.ts'),
  ]);
  return createLocator({ table, loader: Loader.fromConfig(config) })(method, pathnameOf(url)).kind === 'file';
}

const can = projectAction<Flags>(async ({ args: [role = '', wanted = ''], config, flags, out, found }) => {
  const project = await config();
  const { readPolicyFile } = await import('../../../web/auth/rbac/rbac.ts');
  const { spellingsOfUrl } = await import('../../../web/auth/rbac/spellings.ts');
  const rbac = readPolicyFile(await requirePolicyFile(project));

  const { roles, global } = rbac.config();
  const known = [...Object.keys(roles), ...global.supergroup];
  const isGuest = role === 'guest' && !known.includes(role) && flags.user === undefined;
  const group = isGuest || role === 'signed-in' ? [] : commaList(role);
  for (const name of group.filter((candidate) => !known.includes(candidate))) {
    const meant = nearest(name, [...known, 'guest', 'signed-in']);
    out.warn(`The rules name no role "${name}".${meant ? ` Did you mean "${meant}"?` : ''}`);
  }

  const method = flags.method.toUpperCase();
  const isPermission = rbac.rules().has(wanted) || /^[^/]+\.[^/]+$/.test(wanted);
  const { loadRoutes } = await import('../../../tools/routes/load.ts');
  const table = isPermission ? undefined : await loadRoutes(project);
  const request = table && spellingsOfUrl(table, method, wanted);
  const isFile = table !== undefined && (await isPublicFile(project, table, method, wanted));
  if (isPermission && !rbac.rules().has(wanted))
    out.warn(`${wanted} is no permission. A path begins with a slash.`);
  if (request && !request.match && !isFile)
    out.warn(`No route takes ${method} ${wanted}, and only routes are guarded.`);

  const user = isGuest ? undefined : { username: flags.user ?? '', group };
  const { allowed, reason } = isFile
    ? { allowed: true, reason: 'Public files are not guarded.' }
    : rbac.decide(user, request?.spellings ?? wanted);
  const path = request?.spellings[0]?.path;
  const handler = isFile ? undefined : request?.match?.route.handler.label;
  out.result({ allowed, reason, path: path ?? null, handler: handler ?? null }, () => {
    const what = request ? `${method} ${path}${handler ? ` (${handler})` : ''}` : wanted;
    const verdict = allowed ? out.style.green('Allowed:') : out.style.red('Refused:');
    return `${verdict} ${printable(`${what}\n${reason}`)}`;
  });
  if (!allowed) found();
});

export function addCan(auth: Command): void {
  auth
    .command('can')
    .description('say whether a role may reach a path, and why; exit with 3 if not')
    .argument('<role>', 'a role, several with commas, guest or signed-in')
    .argument('<path>', 'a path, a URL or the name of a permission')
    .option('--method <method>', 'of the request', 'GET')
    .option('--user <name>', 'the name, for the superuser list')
    .addHelpText(
      'after',
      examples('hz auth can editor /post/edit', 'hz auth can guest /posts/7 --method DELETE'),
    )
    .action(can);
}
