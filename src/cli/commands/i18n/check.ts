import { resolve } from 'node:path';
import { UsageError } from '../../../core/errors.ts';
import type { Problem } from '../../../tools/i18n/check.ts';
import { githubAnnotation } from '../../annotations.ts';
import { type Command, commander, examples } from '../../command.ts';
import { printable } from '../../output.ts';
import { i18nAction } from './shared.ts';

function annotation({ file, line, column, kind, message }: Problem, root: string): string {
  return githubAnnotation({ file: resolve(root, file), line, column, title: `i18n ${kind}`, message }, root);
}

export function addCheckCommand(i18n: Command): void {
  i18n
    .command('check')
    .description('find missing and unused keys, wrong placeholders and lacking plural forms')
    .addOption(new commander.Option('--format <format>', 'how to print problems').choices(['text', 'github']))
    .addHelpText('after', examples('hz i18n check', 'hz i18n check --format github'))
    .action(
      i18nAction<{ format?: string }>(async ({ flags, out, found }, settings) => {
        const { checkTranslations } = await import('../../../tools/i18n/check.ts');
        const { plural } = await import('../../../core/words.ts');
        const result = checkTranslations(settings);
        const { problems, keys, files, notes } = result;
        if (keys === 0 && problems.length === 0) {
          throw new UsageError('no_catalogs', 'There are no keys to check, in code or in catalogs.');
        }
        for (const note of notes) out.warn(note);
        const scope = `${plural(keys, 'key')} and ${plural(files, 'file')}`;
        if (problems.length === 0) return out.done(result, () => `No problems in ${scope}.`);

        const line = (problem: Problem) => {
          const place = out.style.bold(`${printable(problem.file)}:${problem.line}:${problem.column}`);
          return `${place}: ${printable(problem.message)} ${out.style.dim(`(${problem.kind})`)}`;
        };
        const show = (problem: Problem) =>
          flags.format === 'github' ? annotation(problem, settings.root) : line(problem);
        out.result(result, () => problems.map(show).join('\n'));
        out.info(`${plural(problems.length, 'problem')} in ${scope}.`);
        found();
      }),
    );
}
