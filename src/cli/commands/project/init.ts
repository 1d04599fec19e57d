import { action, type Command, examples } from '../../command.ts';

const init = action<{ example?: boolean; dryRun?: boolean }>(async ({ args: [folder = '.'], flags, out }) => {
  const { planExample, planInit } = await import('../../../project/init.ts');
  const { formatChanges, writeFiles } = await import('../scaffold/table-run.ts');
  const files = await writeFiles(await (flags.example ? planExample(folder) : planInit(folder)), flags);
  out.done({ files }, () => formatChanges(files, flags) || 'The project has all that it needs.');
  if (flags.dryRun || files.length === 0) return;

  const place = folder === '.' ? '' : ` -C ${/^[\w./-]+$/.test(folder) ? folder : JSON.stringify(folder)}`;
  const steps = flags.example ? ['migrate', 'serve'] : ['doctor', 'snapshot "Start"'];
  out.info(`\nNext:\n${steps.map((step) => `  hz${place} ${step}`).join('\n')}`);
  if (flags.example && process.env.DATABASE_URL)
    out.warn('DATABASE_URL is set, so the example would use that database.');
});

export function addInit(program: Command): Command {
  return program
    .command('init')
    .description('add what a project needs, or make an example application')
    .argument('[dir]', 'the project, which is made if need be (default: here)')
    .option('--example', 'make a small application that uses all of hz')
    .option('--dry-run', 'show what would be written')
    .addHelpText('after', examples('hz init', 'hz init --example demo'))
    .action(init);
}
