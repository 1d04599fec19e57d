import type { DaemonRecord, Store } from '../store/store.ts';
import type { Contact } from './contact.ts';
import type { Log } from './events.ts';
import type { ScheduleEntry } from './schedule.ts';

/** Timers ignore changes of the clock and time spent asleep, so none is trusted for long. */
const LONGEST_SLEEP = 5000;
const RETRY_PAUSE = 500;

export interface SchedulerOptions {
  store: Store;
  contact: Contact;
  log: Log;
  onAdded(): void;
}

/** Adds the jobs of the schedule as their ticks come, by the store's clock. */
export class Scheduler {
  readonly #options: SchedulerOptions;
  /** Each entry's next tick, by key; undefined once it has none. */
  readonly #next = new Map<string, number | undefined>();
  #entries: readonly ScheduleEntry[] = [];
  #loadedAt = 0;
  #timer: NodeJS.Timeout | undefined;
  #work: Promise<void> = Promise.resolve();
  #stopped = false;

  constructor(options: SchedulerOptions) {
    this.#options = options;
  }

  /** An entry that was there before goes on where it was. */
  load(entries: readonly ScheduleEntry[], loadedAt: number): void {
    this.#entries = entries;
    this.#loadedAt = loadedAt;
    for (const key of this.#next.keys())
      if (!entries.some((entry) => entry.key === key)) this.#next.delete(key);
    this.#wake();
  }

  #wake(): void {
    const { contact } = this.#options;
    this.#work = this.#work.then(async () => {
      clearTimeout(this.#timer);
      if (this.#stopped) return;
      let pause = RETRY_PAUSE;
      try {
        pause = this.#entries.length > 0 ? await this.#fireDue() : LONGEST_SLEEP;
        contact.succeeded('schedule');
      } catch (error) {
        contact.failed('schedule', error);
      }
      this.#timer = setTimeout(() => this.#wake(), Math.min(pause, LONGEST_SLEEP));
    });
  }

  /** Returns the milliseconds until the next tick. */
  async #fireDue(): Promise<number> {
    const { store } = this.#options;
    const now = await store.now();
    const readAt = performance.now();
    let inForce: readonly string[] | undefined;
    let soonest = Number.POSITIVE_INFINITY;

    for (const entry of this.#entries) {
      const { key, ticks } = entry;
      if (!this.#next.has(key)) this.#next.set(key, await this.#begin(entry, now));
      const next = this.#next.get(key);
      if (next !== undefined && next <= now) {
        // However many ticks were missed, they make one run.
        const tick = ticks.latest(next, now);
        inForce ??= scheduleInForce(await store.daemons());
        if (inForce?.includes(key) ?? true) await this.#fire(entry, tick);
        this.#next.set(key, ticks.after(tick));
      }
      soonest = Math.min(soonest, this.#next.get(key) ?? soonest);
    }
    return Math.max(1, Math.ceil(soonest - now - (performance.now() - readAt)));
  }

  /** Gives the first tick of an entry that is new to this daemon. */
  async #begin(entry: ScheduleEntry, now: number): Promise<number | undefined> {
    const last = await this.#options.store.lastTick(entry.key, this.#loadedAt);
    if (!entry.atStart) return entry.ticks.after(entry.catchUp ? last : this.#loadedAt);
    // The store takes only a tick that is later than the last. This one stands for any that were missed.
    const tick = Math.max(now, last + 1);
    await this.#fire(entry, tick);
    return entry.ticks.after(tick);
  }

  async #fire({ key, task, options, overlap }: ScheduleEntry, tick: number): Promise<void> {
    const { store, log, onAdded } = this.#options;
    const job = { ...task, options: JSON.stringify({ ...options, tick }) };
    const outcome = await store.fire({ key, tick, job, overlap });
    if (outcome === 'added') onAdded();
    if (outcome === 'skipped') {
      const time = new Date(tick).toISOString();
      log('warn', 'tick_skipped', `Skipped ${task.job} at ${time}: its last run has not finished.`);
    }
  }

  async stop(): Promise<void> {
    this.#stopped = true;
    await this.#work;
    clearTimeout(this.#timer);
  }
}

/** While old and new daemons run side by side, the schedule that was read last is the one that counts. */
function scheduleInForce(daemons: readonly DaemonRecord[]): readonly string[] | undefined {
  const scheduling = daemons.filter((daemon) => daemon.schedule.length > 0);
  return scheduling.sort((a, b) => b.loadedAt - a.loadedAt)[0]?.schedule;
}
