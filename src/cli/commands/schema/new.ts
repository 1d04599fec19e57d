import { displayPath } from '../../../core/files.ts';
import { action, type Command, commander, examples } from '../../command.ts';
import { printable } from '../../output.ts';
import { openManager, schemaCommand, type WriteFlags } from './manager.ts';

export function registerNew(program: Command): void {
  schemaCommand(program, 'new')
    .description('start an empty migration file')
    .argument('<comment>', 'what it is for')
    .addOption(new commander.Option('--sql', 'in SQL instead of JSON').conflicts('ts'))
    .option('--ts', 'in TypeScript, with Kysely')
    .option('--dry-run', 'print its name and write nothing')
    .addHelpText('after', examples('hz new "Add an index" --sql', 'hz new "Fill in names" --ts'))
    .action(
      action<WriteFlags & { sql?: boolean; ts?: boolean }>(async (context) => {
        const { args, flags, out } = context;
        const manager = await openManager(context, false);
        const type = (flags.sql && 'sql') || (flags.ts && 'ts') || 'json';
        const file = manager.create(args[0] ?? '', { type, dryRun: flags.dryRun });
        out.result({ file }, () => printable(displayPath(file)));
      }),
    );
}
