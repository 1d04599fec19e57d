import { type Config, type ConfigOptions, loadConfig } from '../../core/config/config.ts';
import { HzError, UsageError } from '../../core/errors.ts';
import type { Duration } from '../../core/time/duration.ts';
import type { When } from '../../core/time/phrase.ts';
import type { JobContext } from './context.ts';
import type { JobName } from './job-name.ts';
import { isLocal, launchUnless, liveDaemons, stopDaemons } from './launch.ts';
import { type BatchJob, type Closure, type JobOptions, toNewJobs } from './new-job.ts';
import { badJob } from './options.ts';
import { readSettings, type Settings } from './settings.ts';
import { openStore, storeAddress } from './store/open.ts';
import {
  type AttemptLog,
  type DaemonInfo,
  JOB_STATES,
  type Job,
  type JobFilter,
  type QueueCounts,
  type Store,
  type Transaction,
} from './store/store.ts';

const DEFAULT_LIST_LIMIT = 100;
const AUTOSTART_CHECK_INTERVAL = 1000;

export interface WarlockOptions extends ConfigOptions {
  /** A configuration that is already loaded. */
  config?: Config | undefined;
  /** Default: `HZ_WARLOCK_STORE`, else `warlock.store`, else SQLite in `.hz/`. */
  store?: string | undefined;
  /** Starts a daemon, if none runs, whenever a job is added. Default: `warlock.autostart`. */
  autostart?: boolean | undefined;
}

export interface AddOptions {
  /** A Kysely transaction on the store's PostgreSQL database. The job exists only if it commits. */
  transaction?: Transaction | undefined;
}

/** A job's name, or a closure that is called with its arguments and then its context. */
export type Runnable<Args extends readonly unknown[]> =
  JobName | ((...args: [...Args, JobContext]) => unknown);

interface Session {
  config: Config;
  settings: Settings;
  address: string | undefined;
  store: Store;
}

/** Adds jobs to the store and looks after them. It connects on first use, and needs no daemon. */
export class Warlock {
  readonly #options: WarlockOptions;
  #session: Promise<Session> | undefined;
  #daemonSeenAt = Number.NEGATIVE_INFINITY;

  constructor(options: WarlockOptions = {}) {
    this.#options = options;
  }

  /** Runs a job after some seconds, or after a time such as `'5m'`. Gives its id once it is stored. */
  async delay<Args extends readonly unknown[] = []>(
    delay: Duration,
    job: NoInfer<Runnable<Args>>,
    options: JobOptions<readonly [...Args]> & AddOptions = {},
  ): Promise<string> {
    if (delay === undefined) throw badJob('The delay is missing.');
    return this.#addOne({ ...options, job: job as JobName | Closure, delay });
  }

  /** Runs a job at a Date, an epoch, or a time such as `'tomorrow 5pm'`. Gives its id once it is stored. */
  async schedule<Args extends readonly unknown[] = []>(
    when: When,
    job: NoInfer<Runnable<Args>>,
    options: JobOptions<readonly [...Args]> & AddOptions = {},
  ): Promise<string> {
    if (when === undefined) throw badJob('The time is missing.');
    return this.#addOne({ ...options, job: job as JobName | Closure, when });
  }

  async #addOne({ transaction, ...job }: BatchJob & AddOptions): Promise<string> {
    const [id] = await this.batch([job], { transaction });
    return id as string;
  }

  /** Adds all of the jobs or none, and gives their ids in order. */
  async batch(jobs: Iterable<BatchJob>, { transaction }: AddOptions = {}): Promise<string[]> {
    const session = await this.#open();
    const newJobs = await toNewJobs([...jobs], session.settings);
    if (newJobs.length === 0) return [];
    // First, so that a failure to start never leaves it in doubt whether the jobs were added.
    if (this.#options.autostart ?? session.settings.autostart) await this.#autostart(session);
    return session.store.add(newJobs, transaction);
  }

  async #autostart({ store, config, address }: Session): Promise<void> {
    if (performance.now() - this.#daemonSeenAt < AUTOSTART_CHECK_INTERVAL) return;
    await launchUnless(async () => (await liveDaemons(store)).length > 0, config, address);
    this.#daemonSeenAt = performance.now();
  }

  /** Nothing if there is no such job, or it has been pruned. */
  async job(id: string): Promise<Job | undefined> {
    const { store } = await this.#open();
    return isId(id) ? store.get(String(id)) : undefined;
  }

  /** Newest first, and unless `limit` says otherwise no more than 100. */
  async jobs(filter: JobFilter = {}): Promise<Job[]> {
    const { state, before, limit = DEFAULT_LIST_LIMIT } = filter;
    const refuse = (problem: string) => new UsageError('bad_filter', problem);
    if (state !== undefined && !JOB_STATES.includes(state))
      throw refuse(`A state is one of ${JOB_STATES.join(', ')}.`);
    if (before !== undefined && !isId(before)) throw refuse('"before" must be the id of a job.');
    if (!Number.isSafeInteger(limit) || limit < 1) throw refuse('"limit" must be a whole number, 1 or more.');
    return (await this.#open()).store.list({ ...filter, limit });
  }

  /** The output and error of each attempt that had any. */
  async logs(id: string): Promise<AttemptLog[]> {
    const job = await this.#existing(id);
    return (await this.#open()).store.logs(job.id);
  }

  /** Cancels a pending or running job. The daemon kills a running one's processes moments later. */
  async cancel(id: string): Promise<void> {
    const { store } = await this.#open();
    if (isId(id) && (await store.cancel(String(id)))) return;
    const { state } = await this.#existing(id);
    throw new HzError('wrong_state', `Job ${id} cannot be cancelled: it is already ${state}.`);
  }

  /** Makes a failed or cancelled job due now, with all its attempts. */
  async retry(id: string): Promise<void> {
    const { store } = await this.#open();
    if (isId(id) && (await store.retry(String(id)))) return;
    const { state } = await this.#existing(id);
    throw new HzError('wrong_state', `Job ${id} is ${state}. Only a failed or cancelled job can be retried.`);
  }

  /** How many jobs each queue has in each state. */
  async stats(): Promise<QueueCounts[]> {
    return (await this.#open()).store.counts();
  }

  /** The store's name, without any password, and the daemons that run on it. */
  async status(): Promise<{ store: string; daemons: DaemonInfo[] }> {
    const { store } = await this.#open();
    return { store: store.name, daemons: await liveDaemons(store) };
  }

  /** Starts a daemon in the background, unless one runs on this host. Says whether it did. */
  async start(): Promise<boolean> {
    const { store, config, address } = await this.#open();
    return launchUnless(async () => (await liveDaemons(store)).some(isLocal), config, address);
  }

  /** Drains and stops the daemons on this host, or `all` of the store's, and gives those that it stopped. */
  async stop({ all = false }: { all?: boolean | undefined } = {}): Promise<DaemonInfo[]> {
    const { store } = await this.#open();
    const daemons = (await liveDaemons(store)).filter((daemon) => all || isLocal(daemon));
    await stopDaemons(store, daemons);
    this.#daemonSeenAt = Number.NEGATIVE_INFINITY;
    return daemons;
  }

  /** Only a Redis store keeps the process alive until this is called. */
  async close(): Promise<void> {
    const opening = this.#session;
    this.#session = undefined;
    await (await opening?.catch(() => undefined))?.store.close();
  }

  async #existing(id: string): Promise<Job> {
    const job = await this.job(id);
    if (job) return job;
    throw new HzError('job_not_found', `There is no job ${id}.`, {
      hint: 'Finished jobs are pruned after a time.',
    });
  }

  #open(): Promise<Session> {
    this.#session ??= connect(this.#options).catch((error) => {
      this.#session = undefined;
      throw error;
    });
    return this.#session;
  }
}

function isId(id: string): boolean {
  return /^[1-9]\d{0,14}$/.test(id);
}

async function connect(options: WarlockOptions): Promise<Session> {
  const config = options.config ?? (await loadConfig(options));
  const settings = readSettings(config);
  const address = storeAddress(options.store, settings.store);
  return { config, settings, address, store: await openStore(config, address) };
}
