import { join } from 'node:path';
import { Metric } from 'hz/metric';

/** Birds at the feeder, minute by minute, in a file that never grows. */
export const visitors = new Metric(join(import.meta.dirname, '../../db/feeder.hzm'));

/** Stands in for a camera that counts birds: most come at dawn and at dusk. */
export function birdsAt(time: Date): number {
  const hour = time.getHours() + time.getMinutes() / 60;
  const rush = (peak: number) => Math.exp(-((hour - peak) ** 2) / 5);
  return Math.round((1 + 14 * rush(7) + 9 * rush(17)) * (0.4 + Math.random()));
}
