import { action, type Command, examples } from '../../command.ts';
import { formatTable } from '../../table.ts';
import { withWarlock } from './shared.ts';

const STATES = ['pending', 'running', 'done', 'failed', 'cancelled'] as const;

export function addStats(parent: Command): void {
  parent
    .command('stats')
    .description('count the jobs in each queue and state')
    .addHelpText('after', examples('hz warlock stats'))
    .action(
      action(async (context) => {
        const { out } = context;
        const queues = await withWarlock(context, (warlock) => warlock.stats());
        const totals = Object.fromEntries(
          STATES.map((state) => [state, queues.reduce((sum, counts) => sum + counts[state], 0)]),
        );
        const toRow = (name: string, counts: Record<string, unknown>) => [
          name,
          ...STATES.map((state) => Number(counts[state]).toLocaleString('en-US')),
        ];
        const rows = queues.map((counts) => toRow(counts.queue, counts));
        if (queues.length !== 1) rows.push(toRow('(all)', totals));
        const heading = ['queue', ...STATES].map((name) => out.style.bold(name.toUpperCase()));
        out.result({ ...totals, queues }, () => formatTable([heading, ...rows]));
      }),
    );
}
