import { type Command, examples } from '../../command.ts';
import { printable } from '../../output.ts';
import { i18nAction } from './shared.ts';

export function addRenameCommand(i18n: Command): void {
  i18n
    .command('rename')
    .description('rename a key, or a whole section, in the code and the catalogs')
    .argument('<old>')
    .argument('<new>')
    .option('--dry-run', 'show what would change, and write nothing')
    .addHelpText(
      'after',
      examples('hz i18n rename cart.title basket.heading', 'hz i18n rename cart basket --dry-run'),
    )
    .action(
      i18nAction<{ dryRun?: boolean }>(async ({ args: [from = '', to = ''], flags, out }, settings) => {
        const { planRename } = await import('../../../tools/i18n/rename.ts');
        const { commit } = await import('../../../tools/i18n/text-file.ts');
        const { projectName } = await import('../../../tools/i18n/usage/scan.ts');
        const { plural } = await import('../../../core/words.ts');
        const { keys, calls, rewrites, warnings } = planRename(settings, from, to);
        if (!flags.dryRun) commit(rewrites);
        for (const warning of warnings) out.warn(warning);
        const files = rewrites.map(({ file }) => projectName(settings, file.path));
        const summary = `${flags.dryRun ? 'Would rename' : 'Renamed'} ${plural(keys.length, 'key')} and ${plural(calls, 'call')} in:`;
        out.done({ keys, calls, files }, () =>
          [summary, ...files.map((file) => `  ${printable(file)}`)].join('\n'),
        );
      }),
    );
}
