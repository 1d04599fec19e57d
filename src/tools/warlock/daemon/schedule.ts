import { createHash } from 'node:crypto';
import { type Config, configError } from '../../../core/config/config.ts';
import { messageOf } from '../../../core/errors.ts';
import { canonicalJson } from '../../../core/values.ts';
import { Ticks } from '../cron.ts';
import { jobName } from '../job-name.ts';
import { encodeArgs, type StoredOptions } from '../options.ts';
import type { Settings } from '../settings.ts';
import type { Task } from '../store/store.ts';

export interface ScheduleEntry {
  /** The same for the same entry on every daemon. */
  key: string;
  ticks: Ticks;
  task: Omit<Task, 'options'>;
  options: StoredOptions;
  overlap: boolean;
  catchUp: boolean;
  atStart: boolean;
}

export function readSchedule(config: Config, settings: Settings): ScheduleEntry[] {
  const keys: string[] = [];
  return settings.schedule.map((entry, index) => {
    const { when, exec, args, queue, priority, attempts, backoff, timeout, overlap, catchUp, atStart } =
      entry;
    try {
      const timezone = entry.timezone ?? settings.timezone;
      const ticks = new Ticks(when, timezone);
      if (ticks.after(0) === undefined) throw new Error(`"${when}" names no time.`);
      const task = { job: jobName(exec), source: null, args: encodeArgs(args), queue, priority, tag: null };

      // Other edits leave it the same entry, which remembers its last tick and its last job.
      const zone = timezone ?? new Intl.DateTimeFormat().resolvedOptions().timeZone;
      const identity = canonicalJson([when.trim().split(/\s+/), zone, task.job, args ?? [], queue]);
      const key = createHash('sha256').update(identity).digest('hex').slice(0, 24);
      if (keys.includes(key)) throw new Error(`it repeats entry ${keys.indexOf(key)}.`);
      keys.push(key);
      return { key, ticks, task, options: { attempts, backoff, timeout }, overlap, catchUp, atStart };
    } catch (error) {
      throw configError(config, `warlock.schedule[${index}]: ${messageOf(error)}`);
    }
  });
}
