import { plural } from '../../../core/words.ts';
import { type Command, examples } from '../../command.ts';
import { printable } from '../../output.ts';
import { projectAction } from '../../project-action.ts';

const check = projectAction(async ({ config, out, found }) => {
  const { checkProject } = await import('../../../tools/routes/load.ts');
  const { table, problems } = await checkProject(await config());
  const result = { routes: table.routes.length, problems };
  if (problems.length === 0) return out.done(result, () => `${plural(result.routes, 'route')}, no problems.`);

  const lines = problems.map(
    ({ kind, message, source }) => `${printable(source)}: ${out.style.red(kind)}: ${printable(message)}`,
  );
  out.result(
    result,
    () =>
      `${lines.join('\n')}\n\n${plural(problems.length, 'problem')} in ${plural(result.routes, 'route')}.`,
  );
  found();
});

export function addCheck(routes: Command): void {
  routes
    .command('check')
    .description('find duplicate and unreachable routes, and missing handlers or middleware')
    .addHelpText('after', examples('hz routes check'))
    .action(check);
}
