import { action, type Command, examples } from '../../command.ts';
import { withWarlock } from './shared.ts';

export function addRetry(parent: Command): void {
  parent
    .command('retry')
    .argument('<id>')
    .description('run a failed or cancelled job again, with all its attempts')
    .addHelpText('after', examples('hz warlock retry 42'))
    .action(
      action(async (context) => {
        const [id = ''] = context.args;
        await withWarlock(context, (warlock) => warlock.retry(id));
        context.out.done({ id, state: 'pending' }, () => `Job ${id} is due again.`);
      }),
    );
}
