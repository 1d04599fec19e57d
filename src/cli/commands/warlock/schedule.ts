import { action, type Command, examples } from '../../command.ts';
import { addJob, type JobFlags, withJobOptions } from './shared.ts';

export function addSchedule(parent: Command): void {
  withJobOptions(
    parent.command('schedule').argument('<when>', 'a date, an epoch, or a phrase such as "tomorrow 5pm"'),
  )
    .description('add a job that runs at a given time, and print its id')
    .option('--tz <zone>', 'the IANA zone in which to read the time')
    .addHelpText('after', examples('hz warlock schedule "next monday 9am" Reports::weekly --tag weekly'))
    .action(
      action<JobFlags>((context) => {
        const [when = '', job = ''] = context.args;
        return addJob(context, (warlock, options) => warlock.schedule(when, job, options));
      }),
    );
}
