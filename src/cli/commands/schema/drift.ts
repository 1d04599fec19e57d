import { action, type Command, examples } from '../../command.ts';
import { type DatabaseFlags, openManager, schemaCommand } from './manager.ts';
import { formatChanges } from './render.ts';

export function registerDrift(program: Command): void {
  schemaCommand(program, 'drift')
    .description('compare a database with its applied migrations')
    .option('--strict', 'fail if the database holds something that hz cannot represent')
    .addHelpText('after', examples('hz drift --env production'))
    .action(
      action<DatabaseFlags & { strict?: boolean }>(async (context) => {
        const { flags, out } = context;
        const manager = await openManager(context);
        const result = await out.during('Comparing', () => manager.drift({ strict: flags.strict }));
        const diff = await formatChanges(out, result.changes, false);
        out.result({ database: manager.database, ...result }, () =>
          result.drifted
            ? `${diff}\n\nThe database has drifted: these changes are in none of its applied migrations.`
            : out.style.green('No drift: the database matches its applied migrations.'),
        );
        if (result.drifted) context.found();
      }),
    );
}
