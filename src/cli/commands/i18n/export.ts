import { join, resolve } from 'node:path';
import { UsageError } from '../../../core/errors.ts';
import type { Format } from '../../../tools/i18n/exchange/formats.ts';
import { type Command, examples, repeatable } from '../../command.ts';
import { printable } from '../../output.ts';
import { formatOption, i18nAction } from './shared.ts';

interface Flags {
  format?: Format;
  lang?: string[];
  out?: string;
  dryRun?: boolean;
}

export function addExportCommand(i18n: Command): void {
  i18n
    .command('export')
    .description('write the catalogs as PO, XLIFF, CSV or PHP arrays')
    .addOption(formatOption('the format (default: by the ending of --out)'))
    .option('--lang <language>', 'only this language; may be repeated', repeatable)
    .option('-o, --out <path>', 'a file, or a folder for several (default: standard output)')
    .option('--dry-run', 'name the files, and write nothing')
    .addHelpText(
      'after',
      examples(
        'hz i18n export --out texts.csv',
        'hz i18n export --lang de --out de.po',
        'hz i18n export --format xliff --out exchange',
      ),
    )
    .action(
      i18nAction<Flags>(async ({ flags, out }, settings) => {
        const { exportCatalogs } = await import('../../../tools/i18n/exchange/export.ts');
        const { formatOf } = await import('../../../tools/i18n/exchange/formats.ts');
        const { displayPath, writeFileAtomic } = await import('../../../core/files.ts');
        const byEnding = formatOf(flags.out ?? '');
        const format = flags.format ?? byEnding;
        if (!format) throw new UsageError('bad_usage', 'Name a format with --format: po, xliff, csv or php.');
        const exported = exportCatalogs(settings, format, flags.lang);
        const [only] = exported;
        const isFolder = flags.out !== undefined && !byEnding;
        if (!only || (exported.length > 1 && !isFolder)) {
          throw new UsageError('bad_usage', `That makes ${exported.length} files.`, {
            hint: 'Name a folder with --out, or one language with --lang.',
          });
        }
        if (flags.out === undefined) return out.document(only, only.text);

        const target = resolve(flags.out);
        const files = exported.map(({ name, text }) => {
          const path = isFolder ? join(target, name) : target;
          if (!flags.dryRun) writeFileAtomic(path, text);
          return displayPath(path);
        });
        out.done({ files }, () =>
          files.map((file) => `${flags.dryRun ? 'Would write' : 'Wrote'} ${printable(file)}`).join('\n'),
        );
      }),
    );
}
