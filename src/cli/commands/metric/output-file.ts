import { codeOf, UsageError } from '../../../core/errors.ts';
import { writeFileAtomic } from '../../../core/files.ts';
import { Metric } from '../../../tools/metric/metric.ts';

function holdsMetrics(path: string): boolean {
  try {
    return new Metric(path).listDataSources().length > 0;
  } catch (error) {
    return codeOf(error) !== 'metric_foreign' && Boolean(codeOf(error)?.startsWith('metric_'));
  }
}

/** Writes what -o names, unless a slip has named a metric file. */
export function writeOutput(path: string, content: string | Uint8Array): void {
  if (holdsMetrics(path))
    throw new UsageError('bad_usage', `${path} is a metric file, and is never overwritten.`);
  writeFileAtomic(path, content);
}
