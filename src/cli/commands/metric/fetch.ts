import { action, type Command, examples } from '../../command.ts';
import { addRangeOptions, openMetric, type RangeFlags, rangeOf } from './options.ts';

export function addFetch(parent: Command): void {
  addRangeOptions(parent.command('fetch'))
    .description("print a source's rows, each named by its start")
    .argument('<file>')
    .argument('<source>')
    .addHelpText(
      'after',
      examples('hz metric fetch app.hzm cpu --from -6h', 'hz metric fetch app.hzm cpu --archive year --json'),
    )
    .action(
      action<RangeFlags>(async ({ args: [file, source = ''], flags, out }) => {
        const series = (await openMetric(file)).fetch(source, rangeOf(flags));
        const { showSeries } = await import('./show.ts');
        if (series.points.length === 0) out.info('The file has no rows in that range.');
        out.result(series, () => showSeries(series, flags.tz));
      }),
    );
}
