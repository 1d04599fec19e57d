import type { ExportFormat } from '../../../tools/metric/index.ts';
import { action, addFormerSpelling, type Command, commander, examples } from '../../command.ts';
import { printable } from '../../output.ts';
import { addRangeOptions, openMetric, type RangeFlags, rangeOf } from './options.ts';

type Flags = RangeFlags & { format?: ExportFormat; out?: string; prefix?: string };

export function addExport(parent: Command): void {
  const formats = new commander.Option('--format <format>', 'default: csv');
  addFormerSpelling(addRangeOptions(parent.command('export')), '--output <file>', 'out')
    .description('print the data for a spreadsheet, a program, Prometheus or rrdtool')
    .argument('<file>')
    .addOption(formats.choices(['csv', 'json', 'prometheus', 'rrdxml']))
    .option('-o, --out <file>', 'write this file, replacing it atomically')
    .option('--prefix <text>', 'for Prometheus: put this before each name')
    .addHelpText(
      'after',
      examples(
        'hz metric export app.hzm --archive week -o week.csv',
        'hz metric export app.hzm --format rrdxml | rrdtool restore - app.rrd',
      ),
    )
    .action(
      action<Flags>(async ({ args: [file], flags, out }) => {
        const { out: output, prefix, format = flags.json && !output ? 'json' : 'csv' } = flags;
        const metric = await openMetric(file);
        const text = metric.export(format, {
          ...rangeOf(flags),
          prefix,
          onWarning: (message) => out.warn(message),
        });
        if (output === undefined) {
          out.result(format === 'json' && flags.json ? JSON.parse(text) : { format, text }, () => text);
          return;
        }
        const { writeOutput } = await import('./output-file.ts');
        writeOutput(output, text);
        out.done({ file: output }, () => `Wrote ${printable(output)}`);
      }),
    );
}
