import { action, type Command, examples } from '../../command.ts';
import { addZoneOption, openMetric } from './options.ts';

export function addData(parent: Command): void {
  addZoneOption(parent.command('data'))
    .description('print the raw ticks, which are kept as long as they take late samples')
    .argument('<file>')
    .argument('[source]', 'default: all')
    .addHelpText('after', examples('hz metric data app.hzm cpu'))
    .action(
      action<{ tz?: string }>(async ({ args: [file, source], flags, out }) => {
        const metric = await openMetric(file);
        const { showSeries } = await import('./show.ts');
        if (source !== undefined) {
          const series = metric.data(source);
          if (series.points.length === 0) out.info(`"${source}" has no raw ticks.`);
          out.result(series, () => showSeries(series, flags.tz));
          return;
        }
        const all = metric.info().sources.map(({ name }) => [name, metric.data(name)] as const);
        out.result(Object.fromEntries(all), () =>
          all.map(([name, series]) => `${out.style.bold(name)}\n${showSeries(series, flags.tz)}`).join('\n'),
        );
      }),
    );
}
