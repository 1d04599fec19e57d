import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { backoffDelay } from '../../../core/backoff.ts';
import type { Settings } from '../settings.ts';
import { CHORE_SIZE, type Hold, type Result, type Store } from '../store/store.ts';
import type { Attempt } from './attempt.ts';
import type { Contact } from './contact.ts';
import type { Dispatcher } from './dispatcher.ts';
import type { AttemptEvent } from './events.ts';

const OUTAGE_BACKOFF = { initial: 50, max: 1000 };
/** While runners have work at hand, results wait this long for company. */
const LINGER = 20;
const LOGS_AT_ONCE = 100;
/** Anything further off is left to a later poll, as Node's timers end at 24 days. */
const LONGEST_TIMER = 60_000;

/** `lookAhead` is `promote` without the hurry. */
export type Chore = 'claim' | 'promote' | 'lookAhead' | 'check' | 'prune';

export interface FeedOptions {
  store: Store;
  daemonId: string;
  dispatcher: Dispatcher;
  contact: Contact;
  settings(): Settings;
  onAttempt(event: AttemptEvent): void;
}

const keyOf = ({ id, run }: Hold) => `${id}.${run}`;

/**
 * Moves jobs from the store to the dispatcher, and results back. It does one thing at a time, which is what
 * lets it compare what the store says it holds with what it does hold.
 */
export class Feed {
  readonly #options: FeedOptions;
  readonly #chores = new Set<Chore>();
  /** From the claim until the result is recorded. */
  readonly #held = new Set<Attempt>();
  #ended: Attempt[] = [];
  #loop: Promise<void> | undefined;
  #claiming: Promise<void> | undefined;
  #again = false;
  #closed = false;
  #lingering: NodeJS.Timeout | undefined;
  #nextDue: NodeJS.Timeout | undefined;

  constructor(options: FeedOptions) {
    this.#options = options;
  }

  /** Asks for a round, with these chores in it. */
  want(...chores: Chore[]): void {
    for (const chore of chores) this.#chores.add(chore);
    this.#again = true;
    if (!this.#closed) this.#loop ??= this.#run();
  }

  record(attempt: Attempt): void {
    this.#ended.push(attempt);
    if (this.#again) return;
    if (this.#options.dispatcher.isStocked) this.#lingering ??= setTimeout(() => this.want(), LINGER);
    else this.want();
  }

  async #run(): Promise<void> {
    const { contact } = this.#options;
    for (let failures = 0; this.#again && !this.#closed; ) {
      // SQLite answers without ever giving way to the runners' pipes.
      await nextTurn();
      this.#again = false;
      try {
        await this.#round();
        failures = 0;
        contact.succeeded('feed');
      } catch (error) {
        contact.failed('feed', error);
        await sleep(backoffDelay(++failures, OUTAGE_BACKOFF));
        this.want('check', 'promote', 'claim');
      }
    }
    this.#loop = undefined;
  }

  /** If results cannot be recorded the round ends there, so that no more jobs are run in vain. */
  async #round(): Promise<void> {
    const chores = this.#chores;
    if (chores.delete('check')) await this.#check();
    if (this.#ended.length > 0) await this.#finish();
    if (chores.delete('promote')) await this.#promote();
    this.#claiming = chores.has('claim') ? this.#claim() : undefined;
    await this.#claiming;
    if (chores.delete('lookAhead')) await this.#promote();
    if (chores.delete('prune')) await this.#prune();
  }

  async #claim(): Promise<void> {
    const { store, daemonId, dispatcher } = this.#options;
    const room = dispatcher.room();
    if (!room) return;
    this.#chores.delete('claim');
    const claims = await store.claim(daemonId, room);
    for (const attempt of dispatcher.accept(claims)) this.#held.add(attempt);

    // Where a limit cut the claim short, more is waiting for the next free slot.
    const isCutShort = (queue: string) =>
      claims.filter((claim) => claim.queue === queue).length === room.queues[queue];
    if (claims.length === room.total || Object.keys(room.queues).some(isCutShort)) this.#chores.add('claim');
  }

  async #promote(): Promise<void> {
    const { promoted, next } = await this.#options.store.promote();
    clearTimeout(this.#nextDue);
    if (promoted) this.want('claim');
    if (next === 0) this.want('promote');
    else if (next < LONGEST_TIMER) this.#nextDue = setTimeout(() => this.want('promote', 'claim'), next);
  }

  async #finish(): Promise<void> {
    const { store, daemonId, onAttempt } = this.#options;
    clearTimeout(this.#lingering);
    this.#lingering = undefined;
    const attempts = this.#ended.slice();
    await this.#saveLogs(attempts.filter((attempt) => attempt.output || attempt.result?.error));
    const results = attempts.map((attempt) => attempt.result as Result);
    const verdicts = await store.finish(daemonId, results);

    const busy = attempts.filter((_, index) => verdicts[index] === 'busy');
    this.#ended = busy.concat(this.#ended.slice(attempts.length));
    // Any of these jobs may be pending again: to be retried, handed back, or overwritten while it ran.
    this.#chores.add('lookAhead');
    attempts.forEach((attempt, index) => {
      const verdict = verdicts[index] ?? 'busy';
      if (verdict === 'busy') return;
      this.#held.delete(attempt);
      if (attempt.result?.outcome === 'released') this.#chores.add('claim');
      const event = attempt.toEvent(verdict);
      if (event) onAttempt(event);
    });
  }

  async #saveLogs(attempts: readonly Attempt[]): Promise<void> {
    for (let start = 0; start < attempts.length; start += LOGS_AT_ONCE) {
      const part = attempts.slice(start, start + LOGS_AT_ONCE);
      for (const { output } of part) if (output) output.unsaved = false;
      await this.#options.store.saveLogs(part.map((attempt) => attempt.toLog()));
    }
  }

  /** Stops jobs that were cancelled or taken away, hands back strays, and saves the output so far. */
  async #check(): Promise<void> {
    const { store, daemonId, dispatcher } = this.#options;
    const stored = new Map((await store.held(daemonId)).map((hold) => [keyOf(hold), hold]));
    dispatcher.revoke([...this.#held].filter((attempt) => !stored.delete(keyOf(attempt.claim))));

    // What is left was claimed by a statement whose answer never arrived.
    const strays = [...stored.values()].map(
      (hold): Result => ({ ...hold, outcome: 'released', error: null, delay: 0 }),
    );
    if (strays.length > 0) await store.finish(daemonId, strays);
    await this.#saveLogs([...this.#held].filter((attempt) => !attempt.result && attempt.output?.unsaved));
  }

  async #prune(): Promise<void> {
    const { store, settings } = this.#options;
    const { keepDone, keepFailed } = settings();
    const counts = [
      await store.prune('done', keepDone),
      await store.prune('cancelled', keepDone),
      await store.prune('failed', keepFailed),
    ];
    if (counts.includes(CHORE_SIZE)) this.want('prune');
  }

  /** Tries to record the last results until `isOutOfTime`, and says how many it could not. */
  async close(isOutOfTime: () => boolean): Promise<number> {
    // A claim that is under way may still bring jobs to hand back.
    await this.#claiming?.catch(() => {});
    while (this.#held.size > 0 && !isOutOfTime()) {
      this.want();
      await sleep(LINGER);
    }
    this.#closed = true;
    await this.#loop;
    clearTimeout(this.#lingering);
    clearTimeout(this.#nextDue);
    return this.#held.size;
  }
}
