import { action, type Command, examples } from '../../command.ts';
import { addJob, type JobFlags, withJobOptions } from './shared.ts';

export function addDelay(parent: Command): void {
  withJobOptions(parent.command('delay').argument('<seconds>', 'a number, or a duration such as 5m'))
    .description('add a job that runs after a delay, and print its id')
    .addHelpText('after', examples(`hz warlock delay 5m jobs/mail.ts#send --args '["ada@example.com"]'`))
    .action(
      action<JobFlags>((context) => {
        const [delay = '', job = ''] = context.args;
        return addJob(context, (warlock, options) => warlock.delay(delay, job, options));
      }),
    );
}
