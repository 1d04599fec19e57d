import type { Kysely } from 'kysely';
import { HzError } from '../../../core/errors.ts';

export const STORE_VERSION = 1;
/** A job that keeps taking its host down must not do so for ever. */
export const MAX_INTERRUPTIONS = 20;
export const TOO_MANY_INTERRUPTIONS = `Its daemon died ${MAX_INTERRUPTIONS} times while it ran.`;
export const KEPT_LOGS = 20;
/** How many rows one step of housekeeping may touch, so that none holds up the rest. */
export const CHORE_SIZE = 1000;

export const JOB_STATES = ['pending', 'running', 'done', 'failed', 'cancelled'] as const;
export type JobState = (typeof JOB_STATES)[number];

/** A Kysely transaction, whatever its tables. */
export type Transaction = Pick<Kysely<unknown>, 'executeQuery' | 'isTransaction'>;

/** What to run. The store never looks inside `args` and `options`, which are JSON. */
export interface Task {
  job: string;
  /** A closure's source. */
  source: string | null;
  args: string;
  options: string;
  queue: string;
  priority: number;
  tag: string | null;
}

export interface NewJob extends Task {
  /** When it is due, in epoch milliseconds; if null, `delay` milliseconds from now by the store's clock. */
  at: number | null;
  delay: number;
  overwrite: boolean;
}

export interface Job {
  id: string;
  state: JobState;
  job: string;
  args: unknown[];
  queue: string;
  priority: number;
  tag: string | null;
  /** How many attempts have ended. */
  attempts: number;
  /** Why the last attempt failed. */
  error: string | null;
  createdAt: Date;
  dueAt: Date;
  startedAt: Date | null;
  finishedAt: Date | null;
}

export interface JobFilter {
  state?: JobState | undefined;
  queue?: string | undefined;
  /** Only jobs older than the one with this id, for paging. */
  before?: string | undefined;
  limit?: number | undefined;
}

export interface AttemptLog {
  attempt: number;
  output: string;
  error: string | null;
}

export type QueueCounts = { queue: string } & Record<JobState, number>;

/** Names one hold on a job. `run` grows with every claim, so a stale holder is told from the present one. */
export interface Hold {
  id: string;
  run: number;
}

export interface Claim extends Hold, Task {
  attempts: number;
  /** Milliseconds since it became due. */
  waited: number;
}

export interface Room {
  total: number;
  /** Queues that may have less than the total. */
  queues: Record<string, number>;
}

export interface Result extends Hold {
  /** `released` hands the job back at no cost. */
  outcome: 'done' | 'failed' | 'retry' | 'released';
  error: string | null;
  /** Milliseconds until a retry. */
  delay: number;
}

/** `busy`: someone's open transaction has the job, so offer the result again later. */
export type Verdict = 'recorded' | 'cancelled' | 'lost' | 'busy';

export interface DaemonInfo {
  id: string;
  host: string;
  pid: number;
  root: string;
  /** Epoch milliseconds. */
  startedAt: number;
  concurrency: number;
}

export interface DaemonRecord extends DaemonInfo {
  /** The keys of its schedule's entries, and when by the store's clock it read them. */
  schedule: string[];
  loadedAt: number;
}

/** What has changed: a job is due, a job will be due, or a daemon has to stop a job or itself. */
export const SIGNALS = ['ready', 'waiting', 'control'] as const;
export type Signal = (typeof SIGNALS)[number];

export interface Firing {
  key: string;
  tick: number;
  job: Task;
  /** Whether the job may be added while the last one is running. It never is while that one is pending. */
  overlap: boolean;
}

/** `skipped`: the last run is unfinished. `taken`: another daemon has dealt with this tick. */
export type FiringOutcome = 'added' | 'skipped' | 'taken';

export interface Store {
  /** Without any password. */
  readonly name: string;

  /** Adds all or none, and gives the ids in order. */
  add(jobs: readonly NewJob[], transaction?: Transaction): Promise<string[]>;
  get(id: string): Promise<Job | undefined>;
  /** Newest first. */
  list(filter: JobFilter & { limit: number }): Promise<Job[]>;
  logs(id: string): Promise<AttemptLog[]>;
  counts(): Promise<QueueCounts[]>;
  /** False unless the job was unfinished. */
  cancel(id: string): Promise<boolean>;
  /** False unless the job was failed or cancelled. */
  retry(id: string): Promise<boolean>;
  /** Those whose lease has not run out. */
  daemons(): Promise<DaemonRecord[]>;
  /** The request stands until the daemon leaves, even if its lease runs out. */
  requestStop(daemonId: string): Promise<void>;
  isStopRequested(daemonId: string): Promise<boolean>;
  close(): Promise<void>;

  /** Makes this a daemon's connection. Signals only save time: any of them may be lost. */
  attach(daemon: DaemonInfo, lease: number, onSignal: (signal: Signal) => void): Promise<void>;
  /** A setting of the server under which it may lose jobs, if it has one. */
  hazard?(): Promise<string | undefined>;
  /** Epoch milliseconds by the store's clock. */
  now(): Promise<number>;
  /** Renews the lease on all that the daemon holds. */
  heartbeat(daemon: DaemonRecord, lease: number): Promise<{ stopRequested: boolean }>;
  leave(daemonId: string): Promise<void>;
  /** Takes back the jobs of daemons whose lease has run out, and says how many. */
  recover(lease: number): Promise<number>;
  /** Makes due jobs claimable. `next` is the milliseconds after which to do so again. */
  promote(): Promise<{ promoted: boolean; next: number }>;
  /** By priority, then by due time. */
  claim(daemonId: string, room: Room): Promise<Claim[]>;
  held(daemonId: string): Promise<Hold[]>;
  /** Offering a result twice does no harm. */
  finish(daemonId: string, results: readonly Result[]): Promise<Verdict[]>;
  saveLogs(logs: readonly (Hold & AttemptLog)[]): Promise<void>;
  /** Deletes up to CHORE_SIZE jobs that have been in `state` for `age` milliseconds, and says how many. */
  prune(state: 'done' | 'failed' | 'cancelled', age: number): Promise<number>;
  /** The entry's last tick. A new entry starts at `since`. */
  lastTick(key: string, since: number): Promise<number>;
  /** Marks the tick and adds its job, both or neither. */
  fire(firing: Firing): Promise<FiringOutcome>;
}

/** An unfinished job has that tag. */
export class TagTakenError extends HzError {
  override name = 'TagTakenError';
  readonly tag: string;

  constructor(tag: string) {
    super('tag_taken', `An unfinished job with the tag "${tag}" already exists.`, {
      hint: 'Overwrite that job, cancel it, or wait until it has finished.',
    });
    this.tag = tag;
  }
}

export function checkVersion(version: number, name: string): void {
  if (version <= STORE_VERSION) return;
  const message = `The job store ${name} has format ${version}, and this hz knows only ${STORE_VERSION}.`;
  throw new HzError('store_too_new', message, { hint: 'Upgrade hz.' });
}

export function noTransactions(name: string): HzError {
  return new HzError('bad_transaction', `The transaction is not on the job store, ${name}.`, {
    hint: 'To add jobs in a transaction, set warlock.store to the same PostgreSQL database.',
  });
}
