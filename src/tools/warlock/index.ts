export { type AddOptions, type Runnable, Warlock, type WarlockOptions } from './client.ts';
export type { JobContext } from './context.ts';
export { nextTimes, type TimesOptions } from './cron.ts';
export { type Daemon, type DaemonOptions, startDaemon } from './daemon/daemon.ts';
export type { AttemptEvent, LogEntry } from './daemon/events.ts';
export type { BatchJob, JobOptions } from './new-job.ts';
export type { WarlockConfig } from './settings.ts';
export {
  type AttemptLog,
  type DaemonInfo,
  type Job,
  type JobFilter,
  type JobState,
  type QueueCounts,
  TagTakenError,
} from './store/store.ts';
