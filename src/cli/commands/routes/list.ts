import { type Command, examples } from '../../command.ts';
import { projectAction } from '../../project-action.ts';
import { formatRoutes, routeJson } from './shared.ts';

const list = projectAction(async ({ config, out }) => {
  const [{ loadRoutes }, project] = await Promise.all([import('../../../tools/routes/load.ts'), config()]);
  // A listing is over before optimized code pays off, and making it would take a quarter of the processor time.
  (await import('node:v8')).setFlagsFromString('--no-opt');
  const table = await loadRoutes(project);
  const { routes } = table;
  const access = await (await import('./access.ts')).loadAccess(project, table);
  const json = routes.map((route) => ({ ...routeJson(route), access: access?.of(route) }));
  out.result(json, () => (routes.length > 0 ? formatRoutes(routes, out, access?.describe) : ''));
  if (routes.length === 0) out.info('There are no routes yet. Start with: hz routes scaffold NAME');
});

export function addList(program: Command): Command {
  return program
    .command('routes')
    .description('list, check and generate the routes')
    .addHelpText(
      'after',
      examples('hz routes', 'hz routes match GET /products/7', 'hz routes scaffold products --resource'),
    )
    .action(list);
}
