import { action, type Command, examples } from '../../command.ts';
import { withWarlock } from './shared.ts';

export function addCancel(parent: Command): void {
  parent
    .command('cancel')
    .argument('<id>')
    .description('cancel a pending job, or kill a running one')
    .addHelpText('after', examples('hz warlock cancel 42'))
    .action(
      action(async (context) => {
        const [id = ''] = context.args;
        await withWarlock(context, (warlock) => warlock.cancel(id));
        context.out.done({ id, state: 'cancelled' }, () => `Cancelled job ${id}.`);
      }),
    );
}
