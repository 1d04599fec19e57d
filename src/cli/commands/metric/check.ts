import { UsageError } from '../../../core/errors.ts';
import { action, type Command, examples } from '../../command.ts';
import { addZoneOption, finiteNumber, openMetric, secondsIn } from './options.ts';

interface Flags {
  above?: number;
  below?: number;
  stale?: string;
  from?: string;
  archive?: string;
  tz?: string;
}

export function addCheck(parent: Command): void {
  addZoneOption(parent.command('check'))
    .description('exit with 3 if a source is too high, too low or silent')
    .argument('<file>')
    .argument('<source>')
    .option('--above <n>', 'fail if the latest value is above this', finiteNumber)
    .option('--below <n>', 'fail if the latest value is below this', finiteNumber)
    .option('--stale <duration>', 'fail if the last sample is older than this')
    .option('--from <time>', 'compare every row since this time, not only the latest value')
    .option('--archive <id>', 'compare rows of this archive')
    .addHelpText(
      'after',
      examples(
        'hz metric check app.hzm cpu --above 90 --stale 10m',
        'hz metric check app.hzm errors --above 0 --from -1h',
      ),
    )
    .action(
      action<Flags>(async ({ args: [file, source = ''], flags, out, found }) => {
        const { above, below, from, archive, tz: timezone } = flags;
        const stale = await secondsIn(flags.stale);
        if ((above ?? below ?? stale) === undefined)
          throw new UsageError('bad_usage', 'Give --above, --below or --stale.');
        const result = (await openMetric(file)).check(source, {
          above,
          below,
          stale,
          from,
          archive,
          timezone,
        });
        if (result.ok)
          return out.done(
            result,
            () => `"${source}" is fine. Its latest value is ${result.value ?? 'unknown'}.`,
          );
        found();
        out.result(result, () => result.problems.map(({ message }) => message).join('\n'));
      }),
    );
}
