import { action, type Command, examples, wholeNumber } from '../../command.ts';
import { openManager, runOptions, schemaCommand, type WriteFlags, withLockOptions } from './manager.ts';
import { printRun } from './render.ts';

export function registerReplay(program: Command): void {
  withLockOptions(
    schemaCommand(program, 'replay')
      .description('undo a migration and apply its edited file, atomically')
      .option('--version <number>', 'the version to replay (default: the newest applied)', wholeNumber(1))
      .option('--dry-run', 'print the SQL and change nothing')
      .option('-y, --yes', 'do not ask, even if that destroys data'),
  )
    .addHelpText('after', examples('hz replay', 'hz replay --version 20260301120000'))
    .action(
      action<WriteFlags & { version?: number }>(async (context) => {
        const { flags, out } = context;
        const manager = await openManager(context);
        const result = await out.during('Replaying', () =>
          manager.replay({ version: flags.version, ...runOptions(context) }),
        );
        printRun(out, manager, result, 'Nothing to replay.');
      }),
    );
}
