import { action, type Command, examples } from '../../command.ts';
import { describeDaemon, withWarlock } from './shared.ts';

export function addStop(parent: Command): void {
  parent
    .command('stop')
    .description("let this host's daemons finish their jobs, and wait until they have stopped")
    .option('--all', 'stop the daemons on other hosts too')
    .addHelpText('after', examples('hz warlock stop'))
    .action(
      action<{ all?: boolean }>(async (context) => {
        const { out, flags } = context;
        const stopped = await withWarlock(context, (warlock) =>
          out.during('Waiting for running jobs', () => warlock.stop({ all: flags.all })),
        );
        const none = flags.all ? 'No daemon is running.' : 'No daemon is running on this host.';
        out.done(
          { stopped },
          () => stopped.map((daemon) => `Stopped ${describeDaemon(daemon)}.`).join('\n') || none,
        );
      }),
    );
}
