import { type Command, examples } from '../../command.ts';
import type { ExtractFlags } from './extract-run.ts';
import { i18nAction } from './shared.ts';

export function addExtractCommand(i18n: Command): void {
  i18n
    .command('extract')
    .description('find the keys that the code uses, and add missing ones to every language')
    .argument('[path...]', 'files and folders to read (default: the whole project)')
    .option('--dry-run', 'show what would change, and write nothing')
    .option('--prune', 'also remove the keys that nothing in the whole project uses')
    .option('-y, --yes', 'prune without asking on a terminal')
    .option('--watch', 'do it again when a source changes')
    .addHelpText(
      'after',
      examples('hz i18n extract', 'hz i18n extract src --watch', 'hz i18n extract --prune --dry-run'),
    )
    .action(
      i18nAction<ExtractFlags>(async (context, settings) => {
        const { extractOnce, extractAndWatch } = await import('./extract-run.ts');
        await (context.flags.watch ? extractAndWatch : extractOnce)(context, settings);
      }),
    );
}
