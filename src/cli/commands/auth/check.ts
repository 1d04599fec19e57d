import { displayPath } from '../../../core/files.ts';
import { plural } from '../../../core/words.ts';
import { type Command, examples } from '../../command.ts';
import { printable } from '../../output.ts';
import { projectAction } from '../../project-action.ts';
import { requirePolicyFile } from './shared.ts';

const check = projectAction(async ({ config, out, found }) => {
  const project = await config();
  const path = await requirePolicyFile(project);
  const { readPolicyFile } = await import('../../../web/auth/rbac/rbac.ts');
  const { policyProblems } = await import('../../../web/auth/rbac/reach.ts');
  const { loadRoutes } = await import('../../../tools/routes/load.ts');
  const rbac = readPolicyFile(path);
  const source = displayPath(path);
  const problems = policyProblems(rbac, await loadRoutes(project)).map((message) => ({ message, source }));
  const permissions = rbac.rules().size;
  if (problems.length === 0)
    return out.done({ permissions, problems }, () => `${plural(permissions, 'permission')}, no problems.`);
  out.result({ permissions, problems }, () =>
    problems.map(({ message }) => printable(`${source}: ${message}`)).join('\n'),
  );
  found();
});

export function addCheck(auth: Command): void {
  auth
    .command('check')
    .description('exit with 3 if the rules name a permission or a path that does not exist')
    .addHelpText('after', examples('hz auth check'))
    .action(check);
}
