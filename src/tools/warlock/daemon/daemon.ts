import { randomUUID } from 'node:crypto';
import { hostname } from 'node:os';
import { type Config, type ConfigOptions, loadConfig } from '../../../core/config/config.ts';
import { HzError, maskSecrets, messageOf } from '../../../core/errors.ts';
import { formatDuration } from '../../../core/time/duration.ts';
import { plural } from '../../../core/words.ts';
import type { Setup } from '../runner/protocol.ts';
import { readSettings, type Settings } from '../settings.ts';
import { openStore, storeAddress } from '../store/open.ts';
import type { DaemonInfo, DaemonRecord, Signal, Store } from '../store/store.ts';
import type { Attempt } from './attempt.ts';
import { Contact } from './contact.ts';
import { Dispatcher } from './dispatcher.ts';
import type { AttemptEvent, Log, LogEntry } from './events.ts';
import { Feed } from './feed.ts';
import { Lease } from './lease.ts';
import { Recorder } from './recorder.ts';
import { capacityOfRunners } from './runner.ts';
import { readSchedule, type ScheduleEntry } from './schedule.ts';
import { Scheduler } from './scheduler.ts';

/** Signals can be lost, so the daemon also looks for itself. */
const POLL_INTERVAL = 1000;
const POLLS_PER_PRUNING = 5;
const LAST_RESULTS_PATIENCE = 10_000;

export interface DaemonOptions extends ConfigOptions {
  /** Default: `HZ_WARLOCK_STORE`, else `warlock.store`, else SQLite in `.hz/`. */
  store?: string | undefined;
  onLog?: ((entry: LogEntry) => void) | undefined;
  /** Called for every attempt that has ended, once the store has answered. It must not block. */
  onAttempt?: ((event: AttemptEvent) => void) | undefined;
}

export interface Daemon {
  /** Reads the configuration again and replaces the runners. If that fails, it says so and goes on as it was. */
  reload(): Promise<void>;
  /** Lets running jobs end, for `drainTimeout` at most. A second call interrupts them at once. */
  stop(): Promise<void>;
  /** Settles once it has stopped, by `stop()` or by `hz warlock stop`. */
  readonly stopped: Promise<void>;
}

interface Plan {
  config: Config;
  settings: Settings;
  schedule: ScheduleEntry[];
  address: string | undefined;
}

/** Starts a daemon in this process. It handles no signals: call `stop` and `reload` from your own handlers. */
export async function startDaemon(options: DaemonOptions = {}): Promise<Daemon> {
  const plan = await readPlan(options);
  const daemon = new RunningDaemon(options, plan, await openStore(plan.config, plan.address));
  await daemon.start();
  return { reload: () => daemon.reload(), stop: () => daemon.stop(), stopped: daemon.stopped };
}

async function readPlan(options: DaemonOptions): Promise<Plan> {
  const config = await loadConfig(options);
  const settings = readSettings(config);
  const address = storeAddress(options.store, settings.store);
  const plan = { config, settings, schedule: readSchedule(config, settings), address };
  try {
    JSON.stringify(config);
  } catch (cause) {
    throw new HzError(
      'bad_config',
      `Jobs get the configuration as JSON, and it has no such form: ${messageOf(cause)}`,
    );
  }
  return plan;
}

function runnerSetup({ config, settings, address }: Plan): Setup {
  const { closures, recycleAboveMb } = settings;
  return {
    type: 'setup',
    config,
    store: address,
    closures,
    recycleAboveMb,
    shared: capacityOfRunners(settings) > 1,
  };
}

class RunningDaemon {
  readonly stopped: Promise<void>;
  readonly #options: DaemonOptions;
  readonly #store: Store;
  readonly #log: Log;
  readonly #dispatcher: Dispatcher;
  readonly #feed: Feed;
  readonly #lease: Lease;
  readonly #scheduler: Scheduler;
  readonly #recorder: Recorder;
  readonly #identity = { id: randomUUID(), host: hostname(), pid: process.pid, startedAt: Date.now() };
  #plan: Plan;
  #loadedAt = 0;
  #state: 'starting' | 'running' | 'stopping' = 'starting';
  #requestStop = () => {};
  #reloading: Promise<void> = Promise.resolve();
  #poll: NodeJS.Timeout | undefined;

  constructor(options: DaemonOptions, plan: Plan, store: Store) {
    this.#options = options;
    this.#plan = plan;
    this.#store = store;
    const log: Log = (level, event, message) => options.onLog?.({ level, event, message });
    const contact = new Contact(log);
    this.#log = log;
    this.#recorder = new Recorder(
      () => ({ root: this.#plan.config.root, settings: this.#plan.settings }),
      log,
    );

    const listener = {
      onResult: (attempt: Attempt) => this.#feed.record(attempt),
      onRoom: () => this.#state === 'running' && this.#feed.want(),
    };
    this.#dispatcher = new Dispatcher(runnerSetup(plan), plan.settings, listener, log);
    this.#feed = new Feed({
      store,
      contact,
      daemonId: this.#identity.id,
      dispatcher: this.#dispatcher,
      settings: () => this.#plan.settings,
      onAttempt: (event) => this.#onAttempt(event),
    });
    this.#lease = new Lease({
      store,
      contact,
      log,
      length: plan.settings.lease,
      record: () => this.#record,
      onStopRequest: () => this.#requestStop(),
    });
    this.#scheduler = new Scheduler({ store, contact, log, onAdded: () => this.#feed.want('claim') });
    this.stopped = new Promise<void>((resolve) => {
      this.#requestStop = resolve;
    }).then(() => this.#shutDown());
    // Those who wait for it hear of a failure; it must not crash a process in which no one does.
    this.stopped.catch(() => {});
  }

  get #info(): DaemonInfo {
    return { ...this.#identity, root: this.#plan.config.root, concurrency: this.#plan.settings.concurrency };
  }

  get #record(): DaemonRecord {
    const schedule = this.#plan.schedule.map((entry) => entry.key);
    return { ...this.#info, schedule, loadedAt: this.#loadedAt };
  }

  async start(): Promise<void> {
    const { settings, schedule } = this.#plan;
    try {
      await this.#store.attach(this.#info, settings.lease, (signal) => this.#onSignal(signal));
      const hazard = await this.#store.hazard?.();
      if (hazard) this.#log('warn', 'store_unsafe', hazard);
      await this.#dispatcher.pool.warmUp();
      this.#loadedAt = await this.#store.now();
      await this.#lease.begin();
    } catch (error) {
      await this.#dispatcher.drain();
      await Promise.allSettled([this.#dispatcher.pool.close(), this.#store.close()]);
      throw error;
    }
    this.#state = 'running';
    let polls = 0;
    this.#poll = setInterval(() => {
      this.#dispatcher.pool.tend();
      this.#feed.want('check', 'promote', 'claim');
      if (++polls % POLLS_PER_PRUNING === 1) this.#feed.want('prune');
    }, POLL_INTERVAL);
    this.#feed.want('promote', 'claim');
    this.#scheduler.load(schedule, this.#loadedAt);
    this.#log('info', 'started', `Started on ${this.#store.name} as pid ${process.pid}, ${this.#summary}.`);
  }

  get #summary(): string {
    const { settings, schedule } = this.#plan;
    const entries =
      schedule.length > 0 ? ` and ${plural(schedule.length, 'entry', 'entries')} in the schedule` : '';
    return `with up to ${plural(settings.concurrency, 'job')} at once${entries}`;
  }

  #onSignal(signal: Signal): void {
    if (this.#state === 'starting') return;
    if (signal === 'ready') this.#feed.want('claim');
    else if (signal === 'waiting') this.#feed.want('promote');
    else {
      this.#feed.want('check');
      this.#lease.renew();
    }
  }

  #onAttempt(event: AttemptEvent): void {
    this.#recorder.count(event);
    try {
      this.#options.onAttempt?.(event);
    } catch (error) {
      this.#log('error', 'hook_failed', `onAttempt threw: ${messageOf(error)}`);
    }
  }

  reload(): Promise<void> {
    this.#reloading = this.#reloading
      .then(() => this.#reload())
      .catch((error) => {
        this.#log(
          'error',
          'reload_failed',
          `Not reloaded, and going on as before: ${maskSecrets(messageOf(error))}`,
        );
      });
    return this.#reloading;
  }

  async #reload(): Promise<void> {
    const plan = await readPlan(this.#options);
    const loadedAt = await this.#store.now();
    if (this.#state !== 'running') return;
    const { address, settings } = this.#plan;
    if (plan.address !== address || plan.settings.lease !== settings.lease) {
      this.#log(
        'warn',
        'restart_needed',
        'A change of the store or the lease takes effect only on a restart.',
      );
    }
    this.#plan = { ...plan, address, settings: { ...plan.settings, lease: settings.lease } };
    this.#loadedAt = loadedAt;
    this.#dispatcher.reconfigure(runnerSetup(this.#plan), this.#plan.settings);
    this.#feed.want('claim', 'prune');
    // Announced first, or a tick of a new entry would be taken for one of a schedule that is out of force.
    await this.#store.heartbeat(this.#record, settings.lease).catch(() => {});
    this.#scheduler.load(plan.schedule, loadedAt);
    this.#log('info', 'reloaded', `Reloaded, ${this.#summary}.`);
  }

  stop(): Promise<void> {
    if (this.#state === 'stopping') this.#dispatcher.interruptAll();
    this.#requestStop();
    return this.stopped;
  }

  async #shutDown(): Promise<void> {
    this.#state = 'stopping';
    const { drainTimeout } = this.#plan.settings;
    const { running } = this.#dispatcher;
    if (running > 0) {
      this.#log(
        'info',
        'draining',
        `Waiting up to ${formatDuration(drainTimeout)} for ${plural(running, 'job')}.`,
      );
    }
    const deadline = setTimeout(() => this.#dispatcher.interruptAll(), drainTimeout);
    await this.#dispatcher.drain();
    // Only now, so that a tick during a long drain leaves its job for the next daemon.
    await this.#reloading;
    await this.#scheduler.stop();
    clearTimeout(deadline);
    clearInterval(this.#poll);

    const giveUpAt = performance.now() + LAST_RESULTS_PATIENCE;
    const unrecorded = await this.#feed.close(() => performance.now() > giveUpAt);
    await this.#recorder.close();
    await this.#dispatcher.pool.close();
    await this.#lease.end();
    await this.#store.close();
    if (unrecorded > 0) {
      throw new HzError(
        'store_failed',
        `Stopped, but the store did not take the results of ${plural(unrecorded, 'job')}.`,
        {
          hint: 'They will run again.',
        },
      );
    }
    this.#log('info', 'stopped', 'Stopped.');
  }
}
