import { action, type Command, examples } from '../../command.ts';
import { openMetric } from './options.ts';

async function readDump(path: string): Promise<string> {
  if (path !== '-') return (await import('../../../core/text.ts')).readText(path);
  return (await import('../../../core/text-stream.ts')).readStreamText(process.stdin, 'stdin');
}

export function addImport(parent: Command): void {
  parent
    .command('import')
    .description('make a metric file from the output of "rrdtool dump"')
    .argument('<file>')
    .argument('<dump>', 'an XML file, or - for standard input')
    .option('--dry-run', 'show the file that would be made')
    .addHelpText('after', examples('rrdtool dump old.rrd | hz metric import app.hzm -'))
    .action(
      action<{ dryRun?: boolean }>(async ({ args: [file, dump = '-'], flags, out }) => {
        const metric = await openMetric(file);
        const info = metric.importRrd(await readDump(dump), {
          name: dump === '-' ? 'stdin' : dump,
          dryRun: flags.dryRun,
        });
        for (const warning of info.warnings) out.warn(warning);
        const { showInfo } = await import('./show.ts');
        out.done(info, () => `${flags.dryRun ? 'Would create' : 'Created'} ${showInfo(info, out)}`);
      }),
    );
}
