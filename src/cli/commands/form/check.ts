import { UsageError } from '../../../core/errors.ts';
import { plural } from '../../../core/words.ts';
import { action, type Command, examples } from '../../command.ts';
import { printable } from '../../output.ts';

const check = action(async ({ args, out, config, found }) => {
  const { checkForms } = await import('../../../web/forms/check.ts');
  const result = checkForms(await config(), args);
  const { forms, problems } = result;
  if (forms === 0) {
    throw new UsageError('no_forms', 'There are no forms to check.', {
      hint: 'Put them in app/forms/, or name their folder with paths.form.',
    });
  }
  if (problems.length === 0) return out.done(result, () => `No problems in ${plural(forms, 'form')}.`);

  const lines = problems.map(
    ({ file, line, message }) => `${out.style.bold(`${printable(file)}:${line}`)}: ${printable(message)}`,
  );
  out.result(result, () => lines.join('\n'));
  out.info(`${plural(problems.length, 'problem')} in ${plural(forms, 'form')}.`);
  found();
});

export function addCheckCommand(form: Command): void {
  form
    .command('check')
    .description('find errors in the definitions of forms')
    .argument('[names...]', 'the forms to check (default: all)')
    .addHelpText('after', examples('hz form check', 'hz form check contact --json'))
    .action(check);
}
