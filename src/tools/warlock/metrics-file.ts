import { join, resolve } from 'node:path';
import type { Settings } from './settings.ts';

/** Where this project's daemons keep their history, unless `warlock.metrics` is false. */
export function metricsFile(root: string, { metrics }: Settings): string | undefined {
  if (metrics === false) return undefined;
  return metrics === true ? join(root, '.hz', 'warlock.hzm') : resolve(root, metrics);
}
