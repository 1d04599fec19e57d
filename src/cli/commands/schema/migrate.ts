import { action, type Command, examples, wholeNumber } from '../../command.ts';
import { openManager, runOptions, schemaCommand, type WriteFlags, withLockOptions } from './manager.ts';
import { printRun } from './render.ts';
import { formatSync } from './render-sync.ts';

export function registerMigrate(program: Command): void {
  withLockOptions(
    schemaCommand(program, 'migrate')
      .description('apply the pending migrations')
      .option('--version <number>', 'go up or down to this version; 0 is before the first', wholeNumber(0))
      .option('--dry-run', 'print the SQL and change nothing')
      .option('--no-sync', 'leave db/data.json alone, even if it has changed')
      .option('-y, --yes', 'go down without asking, even if that destroys data'),
  )
    .addHelpText('after', examples('hz migrate', 'hz migrate --dry-run --url postgres://localhost/shop'))
    .action(
      action<WriteFlags & { version?: number; sync: boolean }>(async (context) => {
        const { flags, out } = context;
        const manager = await openManager(context);
        const result = await out.during('Migrating', () =>
          manager.migrate({ version: flags.version, sync: flags.sync, ...runOptions(context) }),
        );
        printRun(out, manager, result, 'Up to date.');
        const { sync } = result;
        if (sync && !sync.skipped && !flags.json) out.done(sync, () => formatSync(out, sync));
      }),
    );
}
