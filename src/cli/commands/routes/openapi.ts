import { resolve } from 'node:path';
import { writeFileAtomic } from '../../../core/files.ts';
import { type Command, examples } from '../../command.ts';
import { printable } from '../../output.ts';
import { projectAction } from '../../project-action.ts';

const openapi = projectAction<{ out?: string; dryRun?: boolean }>(async ({ config, flags, out }) => {
  const { loadRoutes } = await import('../../../tools/routes/load.ts');
  const { describeApi, readApiInfo } = await import('../../../tools/routes/emit/openapi.ts');
  const project = await config();
  const document = describeApi(await loadRoutes(project), readApiInfo(project.root));
  const text = `${JSON.stringify(document, null, 2)}\n`;
  const path = flags.out;
  if (path === undefined) return out.result(document, () => text);
  if (!flags.dryRun) writeFileAtomic(resolve(path), text);
  out.done({ path }, () => `${printable(path)} ${flags.dryRun ? 'would be' : 'was'} written.`);
});

export function addOpenapi(routes: Command): void {
  routes
    .command('openapi')
    .description('describe the routes in OpenAPI 3.1')
    .option('-o, --out <file>', 'write to this file instead of printing')
    .option('--dry-run', 'show what would be written')
    .addHelpText('after', examples('hz routes openapi --out openapi.json'))
    .action(openapi);
}
