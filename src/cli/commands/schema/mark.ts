import { UsageError } from '../../../core/errors.ts';
import { action, type Command, examples, wholeNumber } from '../../command.ts';
import { openManager, schemaCommand, type WriteFlags } from './manager.ts';

interface Flags extends WriteFlags {
  version?: number;
  forget?: boolean;
  upTo?: boolean;
}

export function registerMark(program: Command): void {
  schemaCommand(program, 'mark')
    .description('record a version as applied, or forget it, without running it')
    .argument('[version]', 'its number', wholeNumber(1))
    .option('--version <number>', 'the same as the argument', wholeNumber(1))
    .option('--up-to', 'also record every pending version before it')
    .option('--forget', 'remove it from the ledger')
    .option('--dry-run', 'say what would change')
    .addHelpText('after', examples('hz mark 20260301120000', 'hz mark 20260301120000 --forget'))
    .action(
      action<Flags>(async (context) => {
        const { args, flags, out } = context;
        const version = args[0] === undefined ? flags.version : Number(args[0]);
        if (version === undefined)
          throw new UsageError('bad_usage', 'Name the version to mark.', { hint: '`hz status` lists them.' });
        const manager = await openManager(context);
        const { forget = false, upTo, dryRun } = flags;
        const numbers = (await manager.mark(version, { forget, upTo, dryRun })).map(({ number }) => number);
        const value = {
          database: manager.database,
          recorded: forget ? [] : numbers,
          forgotten: forget ? numbers : [],
        };
        const [planned, done] = forget ? ['Would forget', 'Forgot'] : ['Would record', 'Recorded'];
        out.done(value, () => `${dryRun ? planned : done} ${numbers.join(', ')}. Nothing was run.`);
      }),
    );
}
