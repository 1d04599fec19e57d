import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { type Command, examples } from '../../command.ts';
import { printable } from '../../output.ts';
import { i18nAction } from './shared.ts';

interface Flags {
  out?: string;
  check?: boolean;
  dryRun?: boolean;
}

export function addTypesCommand(i18n: Command): void {
  i18n
    .command('types')
    .description('write declarations that make a wrong key or parameter a compile error')
    .option('-o, --out <file>', 'where to write them (default: i18n.types, else i18n-keys.d.ts)')
    .option('--check', 'write nothing, and exit with 3 if the file is out of date')
    .option('--dry-run', 'print them instead')
    .addHelpText('after', examples('hz i18n types', 'hz i18n types --out src/i18n-keys.d.ts --check'))
    .action(
      i18nAction<Flags>(async ({ flags, out, found }, settings) => {
        const { generateTypes } = await import('../../../tools/i18n/types.ts');
        const { displayPath, writeFileAtomic } = await import('../../../core/files.ts');
        const { normalizeNewlines, readText } = await import('../../../core/text.ts');
        const { plural } = await import('../../../core/words.ts');
        const { text, keys } = generateTypes(settings);
        if (flags.dryRun) return out.document({ text, keys }, text);

        const path = flags.out ? resolve(flags.out) : settings.typesFile;
        const file = displayPath(path);
        const changed = !existsSync(path) || normalizeNewlines(readText(path)) !== text;
        const result = { file, keys, changed };
        if (!changed) return out.done(result, () => `${printable(file)} is up to date.`);
        if (flags.check) {
          out.result(result, () => `${printable(file)} is out of date. Run hz i18n types.`);
          return found();
        }
        writeFileAtomic(path, text);
        out.done(result, () => `Wrote the types of ${plural(keys, 'key')} to ${printable(file)}.`);
      }),
    );
}
