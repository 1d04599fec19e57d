import { HzError } from '../../../core/errors.ts';
import { action, addFormerSpelling, type Command, examples } from '../../command.ts';
import { addZoneOption, malformed, numberIn, openMetric } from './options.ts';

interface Flags {
  at?: string;
  tz?: string;
  fsync?: boolean;
  dryRun?: boolean;
}

function parseValue(pair: string): [name: string, value: number] {
  const [, name, text = ''] = /^([^=]+)=(.*)$/s.exec(pair) ?? [];
  if (name === undefined) throw malformed(pair, 'NAME=VALUE', 'cpu=12.5');
  const value = numberIn(text);
  if (Number.isFinite(value)) return [name, value];
  throw new HzError('bad_value', `The value of "${name}" must be a finite number, not "${text}".`, {
    hint: 'Nothing was stored. Write numbers as in 1234.5, and leave out a source that has no value.',
  });
}

export function addSet(parent: Command): void {
  addFormerSpelling(addZoneOption(parent.command('set')), '--sync', 'fsync')
    .description('record one sample for each source named')
    .argument('<file>')
    .argument('<name=value...>')
    .option('--at <time>', 'when the samples were taken (default: now)')
    .option('--fsync', 'wait until the disk has them')
    .option('--dry-run', 'only check that they would be taken')
    .addHelpText(
      'after',
      examples('hz metric set app.hzm hits=1 cpu=12.5', 'hz metric set app.hzm cpu=40 --at -5m'),
    )
    .action(
      action<Flags>(async ({ args: [file, ...pairs], flags, out }) => {
        const values = pairs.map(parseValue);
        const metric = await openMetric(file, { sync: flags.fsync });
        const { toSeconds } = await import('../../../tools/metric/time.ts');
        const at = flags.at === undefined ? undefined : toSeconds(flags.at, flags.tz);
        metric.setValues(values, at, { dryRun: flags.dryRun });
        // Silent on success, since cron mails whatever a job prints.
        out.done({ samples: values.length }, () => (flags.dryRun ? 'The samples would be taken.' : ''));
      }),
    );
}
