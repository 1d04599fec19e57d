import type { JobContext } from 'hz/warlock';
import { birdsAt, visitors } from '../models/feeder.js';

const MINUTE = 60_000;
const DAY = 24 * 60 * MINUTE;

/** Records each minute since the last run, as far back as a day. */
export default function readFeeder({ log }: JobContext) {
  if (!visitors.exists()) visitors.addDataSource('birds', 'GAUGE').create(60);

  const now = Date.now();
  const lastSecond = visitors.info().sources[0]?.last ?? 0;
  const start = Math.max(lastSecond * 1000 + MINUTE, now - DAY);
  for (let time = start - (start % MINUTE); time <= now; time += MINUTE) {
    visitors.setValue('birds', birdsAt(new Date(time)), new Date(time));
  }
  log(`Birds at the feeder: ${visitors.info().sources[0]?.value}`);
}
