import { action, type Command, examples, wholeNumber } from '../../command.ts';
import { openManager, runOptions, schemaCommand, type WriteFlags, withLockOptions } from './manager.ts';
import { printRun } from './render.ts';

export function registerRollback(program: Command): void {
  withLockOptions(
    schemaCommand(program, 'rollback')
      .description('undo the last migration, by the "down" in the ledger')
      .option('--version <number>', 'undo this one version instead', wholeNumber(1))
      .option('--steps <count>', 'undo this many of the newest', wholeNumber(1))
      .option('--dry-run', 'print the SQL and change nothing')
      .option('-y, --yes', 'do not ask'),
  )
    .addHelpText('after', examples('hz rollback', 'hz rollback --steps 2 --yes'))
    .action(
      action<WriteFlags & { version?: number; steps?: number }>(async (context) => {
        const { flags, out } = context;
        const manager = await openManager(context);
        const options = { version: flags.version, steps: flags.steps, ...runOptions(context) };
        printRun(
          out,
          manager,
          await out.during('Rolling back', () => manager.rollback(options)),
          'Nothing to roll back.',
        );
      }),
    );
}
