import type { Setup } from '../runner/protocol.ts';
import type { Settings } from '../settings.ts';
import type { Claim, Room } from '../store/store.ts';
import { Attempt } from './attempt.ts';
import type { Log } from './events.ts';
import { Pace } from './pace.ts';
import { Pool } from './pool.ts';

/** A job that was claimed ahead and still has no slot goes back, for another daemon to take. */
const LONGEST_WAIT_FOR_SLOT = 250;

export interface DispatcherListener {
  onResult(attempt: Attempt): void;
  /** There may be room that there was not. */
  onRoom(): void;
}

/** Gives claimed jobs to runners, within the limits on parallel jobs. */
export class Dispatcher {
  readonly pool: Pool;
  readonly #listener: DispatcherListener;
  readonly #running = new Set<Attempt>();
  readonly #runningIn = new Map<string, number>();
  readonly #pace = new Pace();
  /** Claimed jobs that have not started, highest priority first. */
  #waiting: Attempt[] = [];
  #settings: Settings;
  #limits = new Map<string, { limit: number; pace: Pace }>();
  #dispatchSoon: NodeJS.Immediate | undefined;
  #handBackTimer: NodeJS.Timeout | undefined;
  #onEmpty: (() => void) | undefined;
  #draining = false;

  constructor(setup: Setup, settings: Settings, listener: DispatcherListener, log: Log) {
    this.#settings = settings;
    this.#listener = listener;
    this.#readLimits();
    const onChange = () => {
      this.#dispatch();
      listener.onRoom();
    };
    this.pool = new Pool(setup, settings, { onChange, onLeave: (attempt) => this.#onLeave(attempt) }, log);
  }

  #readLimits(): void {
    const queues = Object.entries(this.#settings.queues);
    this.#limits = new Map(queues.map(([queue, limit]) => [queue, { limit, pace: new Pace() }]));
  }

  reconfigure(setup: Setup, settings: Settings): void {
    this.#settings = settings;
    this.#readLimits();
    this.pool.replaceAll(setup, settings);
    this.#dispatch();
  }

  get running(): number {
    return this.#running.size;
  }

  /** Enough jobs wait here that the store need not be asked yet. */
  get isStocked(): boolean {
    return this.#waiting.length > this.#pace.ahead(performance.now()) / 2;
  }

  /** How many jobs to claim now. */
  room(): Room | undefined {
    if (this.#draining || this.pool.isBroken) return undefined;
    const now = performance.now();
    const total =
      this.#settings.concurrency + this.#pace.ahead(now) - this.#running.size - this.#waiting.length;
    if (total <= 0) return undefined;

    const queues: Room['queues'] = {};
    for (const [queue, { limit, pace }] of this.#limits) {
      const waiting = this.#waiting.filter((attempt) => attempt.claim.queue === queue).length;
      queues[queue] = Math.max(0, limit + pace.ahead(now) - (this.#runningIn.get(queue) ?? 0) - waiting);
    }
    return { total, queues };
  }

  accept(claims: readonly Claim[]): Attempt[] {
    const now = performance.now();
    const attempts = claims.map((claim) => new Attempt(claim, this.#settings, now));
    this.#waiting = this.#waiting.concat(attempts).sort((a, b) => b.claim.priority - a.claim.priority);
    this.#dispatch();
    return attempts;
  }

  #dispatch(): void {
    if (this.#draining || this.pool.isBroken) this.#handBack(this.#waiting);
    if (this.#draining) return;

    const now = performance.now();
    const unplaced = { sharing: 0, alone: 0 };
    this.#eachWithSlot((attempt) => {
      const runner = this.pool.runnerFor(attempt);
      if (!runner) unplaced[attempt.alone ? 'alone' : 'sharing']++;
      else {
        runner.start(attempt, now);
        this.#running.add(attempt);
        this.#countRunning(attempt, 1);
      }
      return runner !== undefined;
    });
    this.pool.flush();
    this.pool.provide(unplaced.sharing, unplaced.alone);
    if (this.#waiting.length > 0)
      this.#handBackTimer ??= setTimeout(() => this.#handBackOverdue(), LONGEST_WAIT_FOR_SLOT);
  }

  /** Visits the waiting jobs that the limits would let start, and drops those for which `visit` says so. */
  #eachWithSlot(visit: (attempt: Attempt) => boolean): void {
    let slots = this.#settings.concurrency - this.#running.size;
    const taken = new Map(this.#runningIn);
    const kept: Attempt[] = [];
    let seen = 0;
    for (const attempt of this.#waiting) {
      if (slots <= 0) break;
      seen++;
      const { queue } = attempt.claim;
      const used = taken.get(queue) ?? 0;
      const hasSlot = used < (this.#limits.get(queue)?.limit ?? Number.POSITIVE_INFINITY);
      if (hasSlot) {
        slots--;
        taken.set(queue, used + 1);
      }
      if (!hasSlot || !visit(attempt)) kept.push(attempt);
    }
    if (kept.length < seen) this.#waiting.splice(0, seen, ...kept);
  }

  #countRunning({ claim: { queue } }: Attempt, change: number): void {
    const count = (this.#runningIn.get(queue) ?? 0) + change;
    if (count === 0) this.#runningIn.delete(queue);
    else this.#runningIn.set(queue, count);
  }

  #handBackOverdue(): void {
    this.#handBackTimer = undefined;
    const claimedBefore = performance.now() - LONGEST_WAIT_FOR_SLOT;
    const overdue = new Set(this.#waiting.filter((attempt) => attempt.claimedAt <= claimedBefore));
    this.#eachWithSlot((onlyLacksRunner) => {
      overdue.delete(onlyLacksRunner);
      return false;
    });
    this.#handBack([...overdue]);
    this.#dispatch();
  }

  #handBack(attempts: readonly Attempt[]): void {
    if (attempts.length === 0) return;
    for (const attempt of attempts) attempt.release();
    this.#waiting = this.#waiting.filter((attempt) => !attempt.result);
    for (const attempt of attempts) this.#listener.onResult(attempt);
  }

  #onLeave(attempt: Attempt): void {
    this.#running.delete(attempt);
    this.#countRunning(attempt, -1);
    if (attempt.result) {
      const now = performance.now();
      this.#pace.count(attempt.runTime, now);
      this.#limits.get(attempt.claim.queue)?.pace.count(attempt.runTime, now);
      this.#listener.onResult(attempt);
    } else this.#waiting.unshift(attempt);

    // Once for all the jobs that end in this turn of the loop.
    this.#dispatchSoon ??= setImmediate(() => {
      this.#dispatchSoon = undefined;
      this.#dispatch();
      if (this.#running.size === 0) this.#onEmpty?.();
    });
  }

  /** Stops attempts, started or not, at no cost to their jobs. */
  revoke(attempts: readonly Attempt[]): void {
    const unfinished = attempts.filter((attempt) => !attempt.result);
    this.#handBack(unfinished.filter((attempt) => !this.#running.has(attempt)));
    for (const attempt of unfinished) this.pool.stop(attempt);
  }

  interruptAll(): void {
    this.revoke([...this.#running]);
  }

  /** Starts no more jobs, and waits for those that run. */
  async drain(): Promise<void> {
    this.#draining = true;
    clearTimeout(this.#handBackTimer);
    this.#dispatch();
    if (this.#running.size === 0 && !this.#dispatchSoon) return;
    await new Promise<void>((resolve) => {
      this.#onEmpty = resolve;
    });
  }
}
