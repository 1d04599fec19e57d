import { displayPath } from '../../../core/files.ts';
import { type Command, examples } from '../../command.ts';
import { printable } from '../../output.ts';
import { formatTable } from '../../table.ts';
import { projectAction } from './shared.ts';

interface Flags {
  resource?: boolean;
  api?: boolean;
  dryRun?: boolean;
}

const scaffold = projectAction<Flags>(async ({ args: [name = ''], config, flags, out }) => {
  const { applyScaffold, planScaffold } = await import('../../../tools/routes/scaffold/plan.ts');
  const plan = await planScaffold(await config(), name, flags);
  if (!flags.dryRun) applyScaffold(plan);

  const files = plan.files.map(({ path, action }) => ({ path: displayPath(path), action }));
  out.done({ files, routes: plan.routes }, () => {
    const changes = files.map(({ path, action }) => [
      flags.dryRun ? `would ${action}` : `${action}d`,
      printable(path),
    ]);
    const routes = plan.routes.map(({ method, path }) => [method, path]);
    return `${formatTable(changes)}\n\n${formatTable(routes)}`;
  });
});

export function addScaffold(routes: Command): void {
  routes
    .command('scaffold')
    .description('write a controller and its test, and register its routes')
    .argument('<name>', 'such as products or admin/users')
    .option('--resource', 'with actions to list, show, create, change and delete')
    .option('--api', 'answering in JSON')
    .option('--dry-run', 'show what would be written')
    .addHelpText('after', examples('hz routes scaffold products --resource --api'))
    .action(scaffold);
}
