import { plural } from '../../../core/words.ts';
import { action, type Command, examples } from '../../command.ts';
import { printable } from '../../output.ts';
import { openManager, runOptions, schemaCommand, type WriteFlags } from './manager.ts';

export function registerReset(program: Command): void {
  schemaCommand(program, 'reset')
    .description('drop everything in the database')
    .option('--dry-run', 'list what would be dropped')
    .option('-y, --yes', 'do not ask')
    .addHelpText('after', examples('hz reset --yes && hz migrate'))
    .action(
      action<WriteFlags>(async (context) => {
        const { flags, out } = context;
        const manager = await openManager(context);
        const dropped = await manager.deleteEverything(runOptions(context));
        const value = { database: manager.database, dropped };
        const count = `${plural(dropped.length, 'object')} and the ledger.`;
        if (flags.dryRun)
          out.result(value, () =>
            printable([...dropped.map((name) => `- ${name}`), `Would drop ${count}`].join('\n')),
          );
        else out.done(value, () => `Dropped ${count}`);
      }),
    );
}
