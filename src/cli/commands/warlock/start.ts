import { HzError } from '../../../core/errors.ts';
import { action, type Command, type Context, examples } from '../../command.ts';
import { runInForeground } from './run.ts';
import { describeDaemon, withWarlock } from './shared.ts';

export function addStart(parent: Command): void {
  parent
    .command('start')
    .description('run the daemon')
    .option('-d, --detach', 'run it in the background, logging to .hz/warlock.log')
    .addHelpText('after', examples('hz warlock start --detach'))
    .action(
      action<{ detach?: boolean }>((context) =>
        context.flags.detach ? detach(context) : runInForeground(context),
      ),
    );
}

async function detach(context: Context<unknown>): Promise<void> {
  const { isLocal, logFile } = await import('../../../tools/warlock/launch.ts');
  const { displayPath } = await import('../../../core/files.ts');
  const log = logFile((await context.config()).root);
  await withWarlock(context, async (warlock) => {
    const started = await warlock.start();
    const { store, daemons } = await warlock.status();
    const daemon = daemons.find(isLocal);
    if (!daemon)
      throw new HzError('start_failed', 'The daemon stopped at once.', { hint: `See ${displayPath(log)}.` });
    if (!started) {
      throw new HzError(
        'already_running',
        `A daemon is already running on ${store}: ${describeDaemon(daemon)}.`,
      );
    }
    context.out.done(
      { pid: daemon.pid, store, log },
      () => `Started ${describeDaemon(daemon)}, for ${store}. It logs to ${displayPath(log)}.`,
    );
  });
}
