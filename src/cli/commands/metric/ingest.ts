import { HzError } from '../../../core/errors.ts';
import { plural } from '../../../core/words.ts';
import type { IngestOptions } from '../../../tools/metric/index.ts';
import { action, addFormerSpelling, type Command, commander, examples } from '../../command.ts';
import { addZoneOption, openMetric } from './options.ts';

type Flags = Omit<IngestOptions, 'name' | 'timezone'> & { tz?: string; fsync?: boolean };

export function addIngest(parent: Command): void {
  const dates = new commander.Option(
    '--dates <style>',
    'how to read 01/02/2026, or a number such as 46023.5',
  );
  const decimal = new commander.Option('--decimal <mark>', 'how to read 1,234');
  addFormerSpelling(addZoneOption(parent.command('ingest')), '--sync', 'fsync')
    .description('record the samples in CSV or JSON lines')
    .argument('<file>')
    .argument('[input]', 'a file, or - for standard input', '-')
    .addOption(dates.choices(['dmy', 'mdy', 'serial', 'epoch']))
    .addOption(decimal.choices(['.', ',']))
    .option('--encoding <name>', 'for text that is neither UTF-8 nor UTF-16, such as windows-1252')
    .option('--ignore-unknown', 'leave out columns that name no source')
    .option('--skip-bad', 'leave out rows that cannot be stored, and count them')
    .option('--fsync', 'wait for the disk each time that rows of a stream are stored')
    .option('--dry-run', 'check every row and store none')
    .addHelpText(
      'after',
      examples('hz metric ingest app.hzm samples.csv', './probe | hz metric ingest app.hzm -'),
    )
    .action(
      action<Flags>(async ({ args: [file, input = '-'], flags, out }) => {
        const metric = await openMetric(file, { sync: flags.fsync });
        const options = { ...flags, timezone: flags.tz };
        const isPiped = input === '-';
        if (isPiped && process.stdin.isTTY) out.info('Reading samples from the keyboard. Ctrl-D ends them.');
        const work = isPiped
          ? metric.ingest(process.stdin, { ...options, name: 'stdin' }).finally(() => process.stdin.destroy())
          : metric.ingest(input, options);
        const result = await work.catch(explainEncoding);

        for (const problem of result.problems) out.warn(problem);
        if (result.skipped > 0) out.warn(`Skipped ${plural(result.skipped, 'row')}.`);
        else if (result.rows === 0) out.warn('The input has no rows.');
        if (result.ignoredColumns.length > 0) out.info(`Left out: ${result.ignoredColumns.join(', ')}`);
        const verb = flags.dryRun ? 'Would store' : 'Stored';
        out.done(
          result,
          () => `${verb} ${plural(result.samples, 'sample')} from ${plural(result.rows, 'row')}.`,
        );
      }),
    );
}

function explainEncoding(error: unknown): never {
  if (!(error instanceof HzError) || error.code !== 'bad_encoding') throw error;
  throw new HzError(error.code, error.message, {
    hint: `${error.hint} Or name it with --encoding.`,
    cause: error,
  });
}
