import { plural } from '../../../core/words.ts';
import { action, type Command, examples } from '../../command.ts';
import { describeDaemon, localTime, withWarlock } from './shared.ts';

export function addStatus(parent: Command): void {
  parent
    .command('status')
    .description('show the daemons that are running; exits with 3 if there is none')
    .addHelpText('after', examples('hz warlock status'))
    .action(
      action(async (context) => {
        const { store, daemons } = await withWarlock(context, (warlock) => warlock.status());
        const running = daemons.length > 0;
        const lines = daemons.map((daemon) => {
          const since = localTime(new Date(daemon.startedAt));
          return `  ${describeDaemon(daemon)}, since ${since}, up to ${plural(daemon.concurrency, 'job')} at once`;
        });
        const heading = running ? `Running on ${store}:` : `No daemon is running on ${store}.`;
        context.out.result({ running, store, daemons }, () => [heading, ...lines].join('\n'));
        if (!running) context.found();
      }),
    );
}
