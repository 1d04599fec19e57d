import { displayPath } from '../../../core/files.ts';
import { plural } from '../../../core/words.ts';
import { action, type Command, examples } from '../../command.ts';
import { printable } from '../../output.ts';
import { openManager, runOptions, schemaCommand, type WriteFlags } from './manager.ts';

export function registerCheckpoint(program: Command): void {
  schemaCommand(program, 'checkpoint')
    .description('replace all migration files by one baseline')
    .argument('[comment]', 'a name for the baseline')
    .option('--dry-run', 'prove the baseline and change nothing')
    .option('-y, --yes', 'go on even if the baseline loses data steps')
    .addHelpText('after', examples('hz checkpoint "Baseline for 2.0"'))
    .action(
      action<WriteFlags>(async (context) => {
        const { args, flags, out } = context;
        const manager = await openManager(context);
        const result = await out.during('Proving the baseline', () =>
          manager.checkpoint(args[0], runOptions(context)),
        );
        if (flags.yes || flags.dryRun)
          for (const loss of result.lost) out.warn(`The baseline lacks ${loss}.`);
        out.done({ database: manager.database, ...result }, () => {
          if (!result.checkpoint) return 'There is nothing more to replace.';
          const file = printable(displayPath(result.checkpoint.file));
          return `${flags.dryRun ? 'Would replace' : 'Replaced'} ${plural(result.replaced.length, 'migration')} by ${file}.`;
        });
      }),
    );
}
