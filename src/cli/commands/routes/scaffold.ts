import { UsageError } from '../../../core/errors.ts';
import { type Command, examples } from '../../command.ts';
import { projectAction } from '../../project-action.ts';
import { formatTable } from '../../table.ts';
import { type DatabaseFlags, withDatabaseOptions } from '../schema/manager.ts';

interface Flags extends DatabaseFlags {
  resource?: boolean;
  api?: boolean;
  table?: string;
  dryRun?: boolean;
}

const scaffold = projectAction<Flags>(async (context) => {
  const { args, config, flags, out } = context;
  const [name = ''] = args;
  if (flags.table === undefined ? (flags.url ?? flags.db) !== undefined : !flags.resource) {
    throw new UsageError('bad_usage', '--table needs --resource, and --url and --db need --table.');
  }
  const { formatChanges, openTable, writeFiles } = await import('../scaffold/table-run.ts');
  const source = flags.table === undefined ? undefined : await openTable(context, flags.table);
  const { planScaffold } = await import('../../../tools/routes/scaffold/plan.ts');
  const { planResource } = await import('../../../tools/routes/scaffold/table/plan.ts');
  const plan = source
    ? await planResource(await config(), name, { ...source, api: flags.api })
    : await planScaffold(await config(), name, flags);
  const files = await writeFiles(plan.files, flags, source);
  out.done({ files, routes: plan.routes }, () => {
    const routes = plan.routes.map(({ method, path }) => [method, path]);
    return `${formatChanges(files, flags)}\n\n${formatTable(routes)}`;
  });
});

export function addScaffold(routes: Command): void {
  withDatabaseOptions(routes.command('scaffold'))
    .description('write a controller and its test, and register its routes')
    .argument('<name>', 'such as products or admin/users')
    .option('--resource', 'with actions to list, show, create, change and delete')
    .option('--api', 'answering in JSON')
    .option('--table <name>', 'with --resource: for the rows of this table of the live database')
    .option('--dry-run', 'show what would be written')
    .addHelpText(
      'after',
      examples(
        'hz routes scaffold products --resource --api',
        'hz routes scaffold posts --resource --table posts',
      ),
    )
    .action(scaffold);
}
