import { UsageError } from '../../../core/errors.ts';
import { Metric } from '../../../tools/metric/metric.ts';
import { metricsFile } from '../../../tools/warlock/metrics-file.ts';
import { readSettings } from '../../../tools/warlock/settings.ts';
import type { Context } from '../../command.ts';
import { type DrawingFlags, draw } from '../metric/drawing.ts';

export type HistoryFlags = DrawingFlags & { from?: string; to?: string; tz?: string };

/** Graphs what this project's daemons have recorded, below the counts or as the flags say. */
export async function drawHistory({ flags, out, config }: Context<HistoryFlags>): Promise<void> {
  const project = await config();
  const file = metricsFile(project.root, readSettings(project));
  const metric = file === undefined ? undefined : new Metric(file);
  const isAlone = flags.out !== undefined || flags.watch;
  if (!metric?.exists()) {
    const reason = metric ? 'no daemon of this project has run a job here' : 'warlock.metrics is false';
    if (isAlone) throw new UsageError('no_history', `There is no history to graph: ${reason}.`);
    out.info(`There is no history to graph: ${reason}.`);
    return;
  }
  const { from = '-1h', to = 'now', tz: timezone } = flags;
  if (!isAlone) out.result(undefined, () => '\n');
  await draw(() => metric.graph([], { from, to, timezone, title: 'Warlock' }), flags, out);
}
