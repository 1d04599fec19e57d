import type { Consolidation, SourceType } from '../../../tools/metric/index.ts';
import { action, type Command, examples, repeatable } from '../../command.ts';
import { openMetric, parseArchive, parseSource, SOURCE_FORM, secondsIn } from './options.ts';

interface Flags {
  tick?: string;
  late?: string;
  source: string[];
  archive?: string[];
  dryRun?: boolean;
}

export function addCreate(parent: Command): void {
  parent
    .command('create')
    .description('make a metric file, whose size then never changes')
    .argument('<file>')
    .requiredOption(
      '--source <source>',
      `${SOURCE_FORM}; types: GAUGE, GAUGEZ, COUNTER, ABSOLUTE, DERIVE`,
      repeatable,
    )
    .option(
      '--archive <id:cf:ticks:rows>',
      'an archive to keep; functions: AVERAGE, MIN, MAX, LAST, COUNT (default: day, week, year)',
      repeatable,
    )
    .option('--tick <seconds>', 'the finest resolution (default: 60)')
    .option('--late <duration>', 'how far a sample may be behind the newest (default: 300 ticks)')
    .option('--dry-run', 'show the file that would be made')
    .addHelpText(
      'after',
      examples(
        'hz metric create app.hzm --source hits:COUNTER --source cpu:GAUGE:0:100:%',
        'hz metric create app.hzm --tick 10 --source latency:GAUGE:::ms --archive peaks:MAX:6:1440',
      ),
    )
    .action(
      action<Flags>(async ({ args: [file], flags, out }) => {
        const metric = await openMetric(file);
        // The library checks the types and functions.
        for (const { name, type, min, max, unit } of flags.source.map(parseSource)) {
          metric.addDataSource(name, type as SourceType, min, max, '', unit);
        }
        for (const { id, cf, ticks, rows } of (flags.archive ?? []).map(parseArchive)) {
          metric.addArchive(id, cf as Consolidation, ticks, rows);
        }
        const info = metric.create(await secondsIn(flags.tick), {
          late: await secondsIn(flags.late),
          dryRun: flags.dryRun,
        });
        const { showInfo } = await import('./show.ts');
        out.done(info, () => `${flags.dryRun ? 'Would create' : 'Created'} ${showInfo(info, out)}`);
      }),
    );
}
