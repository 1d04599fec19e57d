import { action, type Command, examples, wholeNumber } from '../../command.ts';
import { openManager, runOptions, schemaCommand, type WriteFlags, withLockOptions } from './manager.ts';
import { printRun } from './render.ts';

export function registerMigrate(program: Command): void {
  withLockOptions(
    schemaCommand(program, 'migrate')
      .description('Apply the pending migrations')
      .option('--version <number>', 'go up or down to this version; 0 is before the first', wholeNumber(0))
      .option('--dry-run', 'print the SQL and change nothing')
      .option('-y, --yes', 'go down without asking, even if that destroys data'),
  )
    .addHelpText('after', examples('hz migrate', 'hz migrate --dry-run --url postgres://localhost/shop'))
    .action(
      action<WriteFlags & { version?: number }>(async (context) => {
        const { flags, out } = context;
        const manager = await openManager(context);
        const result = await out.during('Migrating', () =>
          manager.migrate({ version: flags.version, ...runOptions(context) }),
        );
        printRun(out, manager, result, 'Up to date.');
      }),
    );
}
