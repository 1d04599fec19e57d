import * as v from 'valibot';
import { type Config, readSection } from '../../core/config/config.ts';
import { durationSetting } from '../../core/time/duration.ts';
import { findZone } from '../../core/time/zone.ts';
import { booleanSetting, integerSetting } from '../../core/validate.ts';
import { attemptEntries, boundedDuration, queueName, taskEntries } from './options.ts';

const timezone = v.pipe(
  v.string(),
  v.check((name) => findZone(name) !== undefined, 'must be an IANA time zone, such as Europe/London'),
);

const scheduleEntry = v.strictObject({
  ...taskEntries,
  /** A cron pattern. */
  when: v.string(),
  exec: v.union([v.string(), v.strictTuple([v.string(), v.string()])]),
  timezone: v.optional(timezone),
  overlap: v.optional(booleanSetting, false),
  catchUp: v.optional(booleanSetting, false),
  atStart: v.optional(booleanSetting, false),
});

const settingsSchema = v.strictObject({
  store: v.optional(v.string()),
  autostart: v.optional(booleanSetting, false),
  closures: v.optional(booleanSetting, true),
  timezone: v.optional(timezone),
  schedule: v.optional(v.array(scheduleEntry), []),
  ...attemptEntries,

  concurrency: v.optional(integerSetting(1, 10_000), 10),
  queues: v.optional(v.record(queueName, integerSetting(0)), {}),
  isolation: v.optional(v.picklist(['warm', 'fresh']), 'warm'),
  jobsPerRunner: v.optional(integerSetting(1), 1),
  recycleAfterJobs: v.optional(integerSetting(1), 100_000),
  recycleAboveMb: v.optional(integerSetting(1), 512),
  memoryLimitMb: v.optional(integerSetting(128), 2048),
  outputLimitKb: v.optional(integerSetting(0, 1024), 64),

  lease: v.optional(v.pipe(boundedDuration(1), v.minValue(1000, 'must be a second or more')), '10s'),
  drainTimeout: v.optional(boundedDuration(24), '30s'),
  keepDone: v.optional(v.pipe(durationSetting, v.toMaxValue(2 ** 50)), '1d'),
  keepFailed: v.optional(v.pipe(durationSetting, v.toMaxValue(2 ** 50)), '30d'),
  /** The metric file for the daemon's history, or whether to keep one in `.hz/`. */
  metrics: v.optional(v.union([booleanSetting, v.string()]), true),
  logFormat: v.optional(v.picklist(['text', 'json']), 'text'),
});

/** The `warlock` section of the configuration. */
export type WarlockConfig = v.InferInput<typeof settingsSchema>;
export type Settings = v.InferOutput<typeof settingsSchema>;

export function readSettings(config: Config): Settings {
  return readSection(config, ['warlock'], settingsSchema);
}
