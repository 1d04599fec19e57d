import { UsageError } from '../../../core/errors.ts';
import { plural } from '../../../core/words.ts';
import type { MetricInfo, Tuning } from '../../../tools/metric/index.ts';
import { action, type Command, examples, repeatable } from '../../command.ts';
import { ARCHIVE_FORM, malformed, openMetric, parseArchive, parseSource, SOURCE_FORM } from './options.ts';

interface Flags {
  addSource?: string[];
  dropSource?: string[];
  addArchive?: string[];
  dropArchive?: string[];
  resize?: string[];
  yes?: boolean;
  dryRun?: boolean;
}

function parseSize(text: string): [id: string, rows: number] {
  const [, id, rows] = /^([^:=]+)[:=](\d+)$/.exec(text) ?? [];
  if (id === undefined) throw malformed(text, 'ID:ROWS', 'day:2880');
  return [id, Number(rows)];
}

function lossesOf(
  { dropSources = [], dropArchives = [], resize = {} }: Tuning,
  before: MetricInfo,
): string[] {
  const shrunk = before.archives.flatMap(({ id, rows }) => {
    const lost = Object.hasOwn(resize, id) ? rows - (resize[id] ?? rows) : 0;
    return lost > 0 ? [`the oldest ${plural(lost, 'row')} of "${id}"`] : [];
  });
  return [
    ...dropSources.map((name) => `the source "${name}"`),
    ...dropArchives.map((id) => `the archive "${id}"`),
    ...shrunk,
  ];
}

export function addTune(parent: Command): void {
  parent
    .command('tune')
    .description('add, drop or resize sources and archives, keeping the history')
    .argument('<file>')
    .option('--add-source <source>', SOURCE_FORM, repeatable)
    .option('--drop-source <name>', 'delete a source and its history', repeatable)
    .option(
      '--add-archive <archive>',
      `${ARCHIVE_FORM}; filled from the others where that is exact`,
      repeatable,
    )
    .option('--drop-archive <id>', 'delete an archive', repeatable)
    .option('--resize <id:rows>', 'keep more or fewer rows', repeatable)
    .option('-y, --yes', 'delete without asking')
    .option('--dry-run', 'show the file as it would be')
    .addHelpText('after', examples('hz metric tune app.hzm --add-source errors:COUNTER --resize day:2880'))
    .action(
      action<Flags>(async ({ args: [file], flags, out }) => {
        const tuning: Tuning = {
          addSources: flags.addSource?.map(parseSource),
          dropSources: flags.dropSource,
          addArchives: flags.addArchive?.map(parseArchive),
          dropArchives: flags.dropArchive,
          resize: flags.resize && Object.fromEntries(flags.resize.map(parseSize)),
        };
        if (!Object.values(tuning).some(Boolean)) {
          throw new UsageError('bad_usage', 'Say what to change.', {
            hint: 'Add --help to see the options.',
          });
        }
        const metric = await openMetric(file);
        const planned = metric.tune(tuning, { dryRun: true });
        const losses = lossesOf(tuning, metric.info());
        const warning = `This deletes ${losses.join(', ')}.`;
        if (losses.length > 0 && flags.dryRun) out.warn(warning);
        else if (losses.length > 0) await out.confirm(warning, flags.yes);
        const info = flags.dryRun ? planned : metric.tune(tuning);
        const { showInfo } = await import('./show.ts');
        out.done(info, () => `${flags.dryRun ? 'Would make' : 'Tuned'} ${showInfo(info, out)}`);
      }),
    );
}
