import { UsageError } from '../../../core/errors.ts';
import { action, type Command, examples, wholeNumber } from '../../command.ts';
import { formatTable } from '../../table.ts';

const MAX_COUNT = 1000;

interface Flags {
  tz?: string;
  from?: string;
  count?: number;
}

export function addWhen(parent: Command): void {
  parent
    .command('when')
    .argument('<text...>', 'a phrase or a cron pattern')
    // A phrase may begin with a minus.
    .allowUnknownOption()
    .description('show what a phrase or cron pattern means')
    .option('--tz <zone>', "an IANA zone (default: warlock.timezone, else the system's)")
    .option('--from <time>', 'the moment to count from (default: now)')
    .option('--count <n>', 'how many times of a cron pattern to show (default: 5)', wholeNumber(1, MAX_COUNT))
    .addHelpText(
      'after',
      examples(
        'hz warlock when "last friday of next month 5pm"',
        'hz warlock when "0 9-17 * * 1-5" --tz Europe/London',
      ),
    )
    .action(
      action<Flags>(async ({ args, flags, out, config }) => {
        const unknown = args.find((word) => /^-\D/.test(word));
        if (unknown) throw new UsageError('bad_usage', `unknown option '${unknown}'`);
        const { nextTimes } = await import('../../../tools/warlock/cron.ts');
        const { readSettings } = await import('../../../tools/warlock/settings.ts');
        const { parseWhen } = await import('../../../core/time/phrase.ts');
        const timezone = flags.tz ?? readSettings(await config()).timezone;
        const from = new Date(parseWhen(flags.from ?? 'now', { timezone, pastTime: 'today' }));
        const times = nextTimes(args.join(' '), { timezone, from, count: flags.count });

        const next = times.map((time) => time.toISOString().replace('.000Z', 'Z'));
        out.result({ next }, () => {
          const style = { dateStyle: 'full', timeStyle: 'long', timeZone: timezone } as const;
          const format = new Intl.DateTimeFormat('en-GB', style);
          return formatTable(times.map((time, index) => [format.format(time), out.style.dim(next[index])]));
        });
      }),
    );
}
