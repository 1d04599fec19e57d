import { UsageError } from '../../../core/errors.ts';
import { REQUEST_FUNCTIONS } from '../../../web/server/view-functions.ts';
import { action, type Command, examples, repeatable } from '../../command.ts';
import { printable } from '../../output.ts';

export function addCheckCommand(view: Command): void {
  view
    .command('check')
    .description('find errors and missing includes in all views')
    .option('--root <dir>', 'check this folder instead of the views folder', repeatable)
    .addHelpText('after', examples('hz view check', 'hz view check --root ui --json'))
    .action(
      action<{ root?: string[] }>(async ({ flags, out, config, found }) => {
        const { viewsIn } = await import('../../../tools/view/preview.ts');
        const { plural } = await import('../../../core/words.ts');
        const result = viewsIn(await config(), flags.root).check({ functions: REQUEST_FUNCTIONS });
        const { views, problems } = result;
        if (views === 0) {
          throw new UsageError('no_views', 'There are no views to check.', {
            hint: 'Put them in app/views/, or name their folder with --root or paths.view.',
          });
        }
        if (problems.length === 0) return out.done(result, () => `No problems in ${plural(views, 'view')}.`);

        const lines = problems.map(
          ({ file, line, column, message }) =>
            `${out.style.bold(`${printable(file)}:${line}:${column}`)}: ${printable(message)}`,
        );
        out.result(result, () => lines.join('\n'));
        out.info(`${plural(problems.length, 'problem')} in ${plural(views, 'view')}.`);
        found();
      }),
    );
}
