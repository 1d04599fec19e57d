import type { ImportOptions } from '../../../tools/i18n/exchange/import.ts';
import { type Command, examples } from '../../command.ts';
import { formatOption, i18nAction } from './shared.ts';

export function addImportCommand(i18n: Command): void {
  i18n
    .command('import')
    .description('take translations from PO, XLIFF, CSV or PHP arrays')
    .argument('<path...>', 'files, or folders of them')
    .addOption(formatOption("the format (default: by the file's ending)"))
    .option('--lang <language>', 'the language of a file that names none, or the only one to take')
    .option('--encoding <name>', 'the code page of a file that is not Unicode, such as windows-1252')
    .option('--dry-run', 'show what would change, and write nothing')
    .addHelpText('after', examples('hz i18n import texts.csv', 'hz i18n import exchange --dry-run'))
    .action(
      i18nAction<ImportOptions & { dryRun?: boolean }>(async ({ args, flags, out }, settings) => {
        const { planImport } = await import('../../../tools/i18n/exchange/import.ts');
        const { commit } = await import('../../../tools/i18n/text-file.ts');
        const { languages, rewrites, warnings } = planImport(settings, args, flags);
        if (!flags.dryRun) commit(rewrites);
        for (const warning of warnings) out.warn(warning);
        const lines = languages.map(
          ({ language, added, changed, unchanged }) =>
            `${out.style.bold(language)}: ${added} added, ${changed} changed, ${unchanged} unchanged`,
        );
        out.done({ languages }, () => lines.join('\n'));
        if (flags.dryRun) out.info('Nothing was written.');
      }),
    );
}
