import type { Setup } from '../runner/protocol.ts';
import type { Settings } from '../settings.ts';
import type { Claim, Room } from '../store/store.ts';
import { Attempt } from './attempt.ts';
import type { Log } from './events.ts';
import { Pace, QUICK_JOB } from './pace.ts';
import { Pool } from './pool.ts';

/** A job that was claimed ahead and still has no slot goes back, for another daemon to take. */
const LONGEST_WAIT_FOR_SLOT = 250;
const LONGEST_LINE = 32;
const MAX_REMEMBERED_JOBS = 1000;

/** One place within the limits on parallel jobs: a job, and those in line behind it. */
interface Slot {
  queue: string;
  attempts: number;
}

const identityOf = ({ claim }: Attempt) => claim.source ?? claim.job;
const inOrder = (a: Attempt, b: Attempt) => b.claim.priority - a.claim.priority || a.sequence - b.sequence;

export interface DispatcherListener {
  onResult(attempt: Attempt): void;
  /** There may be room that there was not. */
  onRoom(): void;
}

/** Gives claimed jobs to runners, within the limits on parallel jobs. */
export class Dispatcher {
  readonly pool: Pool;
  readonly #listener: DispatcherListener;
  /** The jobs that runners have. */
  readonly #running = new Map<Attempt, Slot>();
  readonly #slotsIn = new Map<string, number>();
  #slots = 0;
  /** The jobs that may stand in line, going by their last run. A child's output could not be told apart there. */
  readonly #quickAndSilent = new Set<string>();
  readonly #pace = new Pace();
  /** Claimed jobs that have not started, highest priority first. */
  #waiting: Attempt[] = [];
  #settings: Settings;
  #limits = new Map<string, { limit: number; pace: Pace }>();
  #dispatchSoon: NodeJS.Immediate | undefined;
  #handBackTimer: NodeJS.Timeout | undefined;
  #onEmpty: (() => void) | undefined;
  #isOutOfOrder = false;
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
    return this.#slots;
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
      queues[queue] = Math.max(0, limit + pace.ahead(now) - (this.#slotsIn.get(queue) ?? 0) - waiting);
    }
    return { total, queues };
  }

  accept(claims: readonly Claim[]): Attempt[] {
    const now = performance.now();
    const attempts = claims.map((claim) => new Attempt(claim, this.#settings, now));
    this.#waiting = this.#waiting.concat(attempts).sort(inOrder);
    this.#dispatch();
    return attempts;
  }

  #dispatch(): void {
    if (this.#draining || this.pool.isBroken) this.#handBack(this.#waiting);
    if (this.#draining) return;

    if (this.#isOutOfOrder) this.#waiting.sort(inOrder);
    this.#isOutOfOrder = false;

    const unplaced = { sharing: 0, alone: 0 };
    this.#eachWithSlot((attempt, index) => {
      const runner = this.pool.runnerFor(attempt);
      if (!runner) {
        unplaced[attempt.alone ? 'alone' : 'sharing']++;
        return 0;
      }
      const followers = this.#followersOf(attempt, index, runner.roomInLine);
      const slot = { queue: attempt.claim.queue, attempts: 1 + followers.length };
      for (const each of [attempt, ...followers]) this.#running.set(each, slot);
      this.#countSlot(slot, 1);
      runner.start(attempt, followers);
      return slot.attempts;
    });
    this.pool.flush();
    this.pool.provide(unplaced.sharing, unplaced.alone);
    if (this.#waiting.length > 0)
      this.#handBackTimer ??= setTimeout(() => this.#handBackOverdue(), LONGEST_WAIT_FOR_SLOT);
  }

  /** The next jobs, if they are as quick and as urgent: at most half of what a slot has lately done in 50 ms. */
  #followersOf(first: Attempt, index: number, room: number): Attempt[] {
    const { queue, priority } = first.claim;
    const mayStandInLine = (attempt: Attempt) =>
      attempt.claim.queue === queue && !attempt.alone && this.#quickAndSilent.has(identityOf(attempt));
    if (this.#waiting.at(-1)?.claim.priority !== priority || !mayStandInLine(first)) return [];

    const share = Math.floor(this.#pace.ahead(performance.now()) / this.#settings.concurrency / 2);
    const next = this.#waiting.slice(index + 1, index + 1 + Math.min(LONGEST_LINE, room, share));
    const end = next.findIndex((attempt) => !mayStandInLine(attempt));
    return end < 0 ? next : next.slice(0, end);
  }

  /** Visits the waiting jobs that the limits would let start. `visit` says how many, from there on, it has taken. */
  #eachWithSlot(visit: (attempt: Attempt, index: number) => number): void {
    let free = this.#settings.concurrency - this.#slots;
    const usedIn = new Map(this.#slotsIn);
    const kept: Attempt[] = [];
    let index = 0;
    for (let attempt = this.#waiting[0]; attempt && free > 0; attempt = this.#waiting[index]) {
      const { queue } = attempt.claim;
      const used = usedIn.get(queue) ?? 0;
      const hasSlot = used < (this.#limits.get(queue)?.limit ?? Number.POSITIVE_INFINITY);
      if (hasSlot) {
        free--;
        usedIn.set(queue, used + 1);
      }
      const taken = hasSlot ? visit(attempt, index) : 0;
      if (taken === 0) kept.push(attempt);
      index += Math.max(1, taken);
    }
    if (kept.length < index) this.#waiting.splice(0, index, ...kept);
  }

  #countSlot({ queue }: Slot, change: number): void {
    const count = (this.#slotsIn.get(queue) ?? 0) + change;
    if (count === 0) this.#slotsIn.delete(queue);
    else this.#slotsIn.set(queue, count);
    this.#slots += change;
  }

  #handBackOverdue(): void {
    this.#handBackTimer = undefined;
    const claimedBefore = performance.now() - LONGEST_WAIT_FOR_SLOT;
    const overdue = new Set(this.#waiting.filter((attempt) => attempt.claimedAt <= claimedBefore));
    this.#eachWithSlot((onlyLacksRunner) => {
      overdue.delete(onlyLacksRunner);
      return 0;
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
    const slot = this.#running.get(attempt);
    this.#running.delete(attempt);
    if (slot && --slot.attempts === 0) this.#countSlot(slot, -1);

    if (attempt.result) this.#learnFrom(attempt);
    else if (attempt.isRevoked) attempt.release();
    if (attempt.result) this.#listener.onResult(attempt);
    else {
      this.#waiting.push(attempt);
      this.#isOutOfOrder = true;
    }

    // Once for all the jobs that end in this turn of the loop.
    this.#dispatchSoon ??= setImmediate(() => {
      this.#dispatchSoon = undefined;
      this.#dispatch();
      if (this.#running.size === 0) this.#onEmpty?.();
    });
  }

  #learnFrom(attempt: Attempt): void {
    const now = performance.now();
    this.#pace.count(attempt.runTime, now);
    this.#limits.get(attempt.claim.queue)?.pace.count(attempt.runTime, now);
    if (this.#quickAndSilent.size > MAX_REMEMBERED_JOBS) this.#quickAndSilent.clear();
    if (attempt.runTime < QUICK_JOB && !attempt.output) this.#quickAndSilent.add(identityOf(attempt));
    else this.#quickAndSilent.delete(identityOf(attempt));
  }

  /** Stops attempts, started or not, at no cost to their jobs. */
  revoke(attempts: readonly Attempt[]): void {
    const unfinished = attempts.filter((attempt) => !attempt.result);
    this.#handBack(unfinished.filter((attempt) => !this.#running.has(attempt)));
    for (const attempt of unfinished) attempt.isRevoked = true;
    this.pool.stopRevoked();
  }

  interruptAll(): void {
    this.revoke([...this.#running.keys()]);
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
