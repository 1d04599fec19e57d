import { action, type Command, examples } from '../../command.ts';
import { formatTable } from '../../table.ts';
import { addDrawingOptions } from '../metric/graph.ts';
import { addZoneOption } from '../metric/options.ts';
import type { HistoryFlags } from './history.ts';
import { withWarlock } from './shared.ts';

const STATES = ['pending', 'running', 'done', 'failed', 'cancelled'] as const;

export function addStats(parent: Command): void {
  addDrawingOptions(addZoneOption(parent.command('stats')))
    .description('count the jobs in each queue and state, and graph throughput, failures and waiting time')
    .option('--from <time>', 'start the graph here (default: -1h)')
    .option('--to <time>', 'end it here (default: now)')
    .addHelpText('after', examples('hz warlock stats', 'hz warlock stats --from -7d -o jobs.png'))
    .action(
      action<HistoryFlags>(async (context) => {
        const { out, flags } = context;
        const { drawHistory } = await import('./history.ts');
        if (flags.out !== undefined || flags.watch) return drawHistory(context);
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
        if (!flags.json) await drawHistory(context);
      }),
    );
}
