import { displayPath } from '../../../core/files.ts';
import { type Command, examples } from '../../command.ts';
import { printable } from '../../output.ts';
import { projectAction } from '../../project-action.ts';

const build = projectAction<{ check?: boolean; dryRun?: boolean }>(async ({ config, flags, out, found }) => {
  const { buildRoutes } = await import('../../../tools/routes/emit/build.ts');
  const built = await buildRoutes(await config(), { write: !flags.check && !flags.dryRun });
  const files = built.map(({ path, changed }) => ({ path: displayPath(path), changed }));
  const state = flags.check ? 'is out of date' : flags.dryRun ? 'would be written' : 'was written';
  const render = () =>
    files.map(({ path, changed }) => `${printable(path)} ${changed ? state : 'is up to date'}.`).join('\n');
  if (!flags.check || !files.some(({ changed }) => changed)) return out.done({ files }, render);
  out.result({ files }, render);
  out.info('Run hz routes build.');
  found();
});

export function addBuild(routes: Command): void {
  routes
    .command('build')
    .description('write the table that the server starts from, and a typed url()')
    .option('--check', 'write nothing, and exit with 3 if the files are out of date')
    .option('--dry-run', 'show what would be written')
    .addHelpText('after', examples('hz routes build', 'hz routes build --check'))
    .action(build);
}
