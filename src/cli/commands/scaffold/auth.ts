import { codeOf, UsageError } from '../../../core/errors.ts';
import { type Command, type Context, examples } from '../../command.ts';
import { projectAction } from '../../project-action.ts';
import { type DatabaseFlags, openManager, withDatabaseOptions } from '../schema/manager.ts';

interface Flags extends DatabaseFlags {
  api?: boolean;
  dryRun?: boolean;
}

/** Nothing if the database has a user table. */
async function migrationFor(context: Context<Flags>) {
  const { readAuthSettings } = await import('../../../web/auth/settings.ts');
  const { USER_TABLES } = await import('../../../web/auth/sign-in/user-table.ts');
  const settings = readAuthSettings(await context.config());
  if (settings.users.table !== undefined) return undefined;
  const manager = await openManager(context);
  for (const table of USER_TABLES) {
    const found = await manager.describeTable(table).catch((error) => {
      if (codeOf(error) !== 'unknown_table' && codeOf(error) !== 'missing_database') throw error;
    });
    if (found) return undefined;
  }
  if (await manager.hasUpdates()) {
    throw new UsageError('bad_usage', 'There is no user table, but a pending migration might make one.', {
      hint: 'Nothing was written. Run `hz migrate` first.',
    });
  }
  const dialect = manager.database.startsWith('sqlite:') ? 'sqlite' : 'postgres';
  return { path: manager.create('Add users', { type: 'sql', dryRun: true }), dialect } as const;
}

const scaffoldAuth = projectAction<Flags>(async (context) => {
  const { config, flags, out } = context;
  const { planAccount } = await import('../../../tools/routes/scaffold/account/plan.ts');
  const { formatChanges, writeFiles } = await import('./table-run.ts');
  const migration = await migrationFor(context);
  const plan = await planAccount(await config(), { api: flags.api, migration });
  const files = await writeFiles(plan.files, flags);
  out.done({ files, routes: plan.routes }, () => formatChanges(files, flags));
  if (flags.dryRun) return;

  if (plan.hasRules) out.warn('rbac_permission.json was left as it is. Let guests reach /account/* there.');
  else out.info('\nA route that no rule allows is now closed: `hz routes` shows who may reach which.');
  const steps = [
    !process.env.HZ_SECRET && 'hz auth keygen --out .env',
    migration && 'hz migrate',
    'hz auth user add NAME --role admin',
  ];
  out.info(`Next:\n  ${steps.filter(Boolean).join('\n  ')}`);
});

export function addAuth(scaffold: Command): void {
  withDatabaseOptions(scaffold.command('auth'))
    .description('write what signing in needs: a controller, rules and a user table')
    .option('--api', 'answering in JSON, with bearer tokens')
    .option('--dry-run', 'show what would be written')
    .addHelpText('after', examples('hz scaffold auth'))
    .action(scaffoldAuth);
}
