import { formatDuration } from '../../../core/time/duration.ts';
import { residentMegabytes } from '../process-tree.ts';
import type { Report, RunOrder, Setup } from '../runner/protocol.ts';
import type { Settings } from '../settings.ts';
import type { Attempt } from './attempt.ts';
import { LineUp, type Placed } from './line-up.ts';
import type { Reaper } from './reaper.ts';
import { afterPipesAreRead, outOfMemory, RunnerProcess } from './runner-process.ts';

/** How long a job has, after its signal aborts, until its process is killed. */
const ABORT_GRACE = 1000;
const START_PATIENCE = 60_000;
/** Were loading part of a short timeout, the job would be killed before its runner was ever warm. */
const LOAD_PATIENCE = 30_000;

export interface RunnerListener {
  /** It can take a job that it could not take before. */
  onRoom(): void;
  /** The attempt has left the runner: with a result, or else to be started again elsewhere. */
  onLeave(attempt: Attempt): void;
  /** Output while no job was running. */
  onStrayOutput(text: string): void;
  /** `startFailure` says why it never became ready. */
  onExit(runner: Runner, startFailure: string | undefined): void;
}

interface Slot extends Placed {
  timer: NodeJS.Timeout | undefined;
  stopping: 'timeout' | 'release' | undefined;
  /** The runner answered the abort, so no neighbour was blocking it. */
  answered: boolean;
  /** It has ended, and only waits for the last of its output. */
  ended: boolean;
}

/** The daemon's side of one runner: which jobs it has, and what becomes of them whatever it does. */
export class Runner {
  readonly #process: RunnerProcess;
  readonly #settings: Settings;
  readonly #listener: RunnerListener;
  readonly #slots = new Map<number, Slot>();
  readonly #startTimer: NodeJS.Timeout;
  /** How many jobs it may have at once. */
  #capacity: number;
  #jobsLeft: number;
  #lastKey = 0;
  #line: LineUp | undefined;
  /** A job was stopped, so its descendants have to die with the runner. */
  #doomed = false;
  #killedFor: string | undefined;
  #startOutput = '';
  ready = false;
  retired = false;
  idleSince = performance.now();

  constructor(setup: Setup, settings: Settings, reaper: Reaper, listener: RunnerListener) {
    this.#settings = settings;
    this.#listener = listener;
    this.#capacity = capacityOfRunners(settings);
    this.#jobsLeft = settings.isolation === 'fresh' ? 1 : settings.recycleAfterJobs;
    this.#process = new RunnerProcess(setup, settings.memoryLimitMb, reaper, {
      onReport: (report) => this.#onReport(report),
      onOutput: (text) => this.#onOutput(text),
      onExit: (how) => this.#onExit(how),
    });
    this.#startTimer = setTimeout(() => this.#kill('did not become ready'), START_PATIENCE);
  }

  get isIdle(): boolean {
    return this.#slots.size === 0;
  }

  get hasRoom(): boolean {
    return (
      this.ready && !this.retired && this.#slots.size < this.#capacity && this.#process.pid !== undefined
    );
  }

  /** How many jobs could follow the next one that it is given. */
  get roomInLine(): number {
    return capacityOfRunners(this.#settings) === 1 ? this.#jobsLeft - 1 : 0;
  }

  /** Takes effect on `flush`. */
  start(attempt: Attempt, followers: readonly Attempt[]): void {
    const place = (each: Attempt): Placed => ({ key: ++this.#lastKey, attempt: each });
    const [first, rest] = [place(attempt), followers.map(place)];
    this.#line = rest.length > 0 ? new LineUp(rest, (overdue) => this.#leaveUnstarted(overdue)) : undefined;
    this.#process.send(runOrder(first, this.#line && Number.MAX_SAFE_INTEGER));
    for (const follower of rest) this.#process.send(runOrder(follower, this.#line?.startBy));
    this.#begin(first);

    if (attempt.alone) this.#capacity = 1;
    this.#jobsLeft -= 1 + rest.length;
    if (this.#jobsLeft === 0) this.retired = true;
  }

  #begin({ key, attempt }: Placed): void {
    const slot: Slot = { key, attempt, timer: undefined, stopping: undefined, answered: false, ended: false };
    this.#slots.set(key, slot);
    attempt.startedAt = performance.now();
    this.#timeOut(slot, attempt.timeout);
    if (attempt.isRevoked) this.#stop(slot, 'release');
  }

  #leaveUnstarted(attempt: Attempt): void {
    attempt.startedAt = undefined;
    if (!attempt.alone) attempt.output = undefined;
    this.#listener.onLeave(attempt);
  }

  #timeOut(slot: Slot, after: number): void {
    clearTimeout(slot.timer);
    if (slot.attempt.timeout === 0) return;
    // If it is the daemon that was held up, the job's end is waiting in the pipe.
    const timer = setTimeout(() => {
      afterPipesAreRead(() => slot.timer === timer && this.#stop(slot, 'timeout'));
    }, after);
    slot.timer = timer;
  }

  flush(): void {
    this.#process.flush();
  }

  stopRevoked(): void {
    for (const slot of this.#slots.values()) if (slot.attempt.isRevoked) this.#stop(slot, 'release');
  }

  /** Aborts the job, and kills the runner unless it then ends soon. */
  #stop(slot: Slot, why: 'timeout' | 'release'): void {
    if (slot.ended || slot.stopping || !this.#slots.has(slot.key)) return;
    slot.stopping = why;
    this.retired = true;
    this.#doomed = true;
    const reason = why === 'timeout' ? timedOut(slot.attempt) : 'The job was stopped.';
    this.#process.send({ type: 'abort', key: slot.key, reason });
    this.#process.flush();
    clearTimeout(slot.timer);
    slot.timer = setTimeout(() => this.#kill('was killed to stop a job'), ABORT_GRACE);
  }

  /** It takes no more jobs, and ends when it has none. */
  retire(): void {
    this.retired = true;
    if (!this.isIdle) return;
    if (this.#doomed) this.#process.kill();
    else this.#process.dismiss();
  }

  /** V8 limits only its heap, and buffers lie outside it. */
  checkMemory(): void {
    const { pid } = this.#process;
    const limit = this.#settings.memoryLimitMb;
    if (pid !== undefined && !this.isIdle && (residentMegabytes(pid) ?? 0) > limit)
      this.#kill(outOfMemory(limit));
  }

  #kill(reason: string): void {
    this.retired = true;
    this.#killedFor ??= reason;
    this.#process.kill();
  }

  #onOutput(text: string): void {
    if (!this.ready) this.#startOutput ||= text;
    if (this.isIdle) this.#listener.onStrayOutput(text);
    for (const { attempt } of this.#slots.values()) attempt.write(text);
    for (const attempt of this.#line?.attempts ?? []) attempt.write(text);
  }

  #onReport(report: Report): void {
    if (report.type === 'ready') {
      clearTimeout(this.#startTimer);
      this.ready = true;
      this.#listener.onRoom();
    } else if (report.type === 'retire') this.retire();
    else this.#onJobReport(report);
  }

  #onJobReport(report: Extract<Report, { key: number }>): void {
    const slot = this.#slots.get(report.key);
    if (report.type === 'output') {
      if (slot) slot.attempt.write(report.text);
      else this.#listener.onStrayOutput(report.text);
      return;
    }
    if (!slot || slot.ended) return;
    if (report.type === 'aborted') slot.answered = true;
    else if (report.type !== 'loading' && report.type !== 'loaded') this.#onEnd(slot, report);
    else if (!slot.stopping) {
      this.#timeOut(slot, Math.max(slot.attempt.timeout, report.type === 'loading' ? LOAD_PATIENCE : 0));
    }
  }

  #onEnd(slot: Slot, report: Report): void {
    const { attempt } = slot;
    clearTimeout(slot.timer);
    slot.ended = true;
    // A job that returns after its abort may have left its work undone, so what it says does not count.
    if (slot.stopping) endStopped(slot);
    else if (report.type === 'done') attempt.succeed();
    else if (report.type === 'failed') attempt.fail(report.error);
    const next = this.#line?.next();
    if (next) this.#begin(next);

    afterPipesAreRead(() => {
      if (!this.#slots.delete(slot.key)) return;
      if (report.type === 'failed' && report.stack && !slot.stopping) attempt.write(`${report.stack}\n`);
      if (attempt.alone) this.#capacity = capacityOfRunners(this.#settings);
      if (this.retired) this.retire();
      this.idleSince = performance.now();
      if (report.type === 'declined' && slot.stopping !== 'timeout') this.#leaveUnstarted(attempt);
      else this.#listener.onLeave(attempt);
    });
  }

  #onExit(how: string): void {
    clearTimeout(this.#startTimer);
    const wasWanted = !this.retired || this.#killedFor !== undefined;
    const reason = `Its process ${this.#killedFor ?? how}.`;
    const slots = [...this.#slots.values()];
    const unfinished = slots.filter((slot) => !slot.ended);
    this.retired = true;
    this.#slots.clear();

    for (const slot of unfinished) {
      clearTimeout(slot.timer);
      const isAlone = unfinished.length === 1 && !slots.some((other) => other !== slot && other.stopping);
      if (slot.stopping === 'release' || (slot.stopping && (isAlone || slot.answered))) endStopped(slot);
      else if (isAlone) slot.attempt.fail(reason);
      else {
        slot.attempt.alone = true;
        slot.attempt.write(
          `[${reason} The process was shared, so the job starts again in one of its own.]\n`,
        );
      }
    }
    const said = /^\w*Error.*|^.*node.*: .*/m.exec(this.#startOutput)?.[0];
    const startFailure = `A runner ${this.#killedFor ?? how}${said ? `: ${said}` : '.'}`;
    this.#listener.onExit(this, !this.ready && wasWanted ? startFailure : undefined);
    for (const { attempt } of slots) this.#listener.onLeave(attempt);
    this.#line?.disband();
  }
}

export function capacityOfRunners({ isolation, jobsPerRunner }: Settings): number {
  return isolation === 'fresh' ? 1 : jobsPerRunner;
}

function runOrder({ key, attempt }: Placed, startBy: number | undefined): RunOrder {
  const { id, job, source, args, queue, tag } = attempt.claim;
  const { number, options } = attempt;
  // JSON leaves out what is undefined.
  const optional = { source: source ?? undefined, tag: tag ?? undefined, tick: options.tick, startBy };
  return { type: 'run', key, id, job, args, queue, attempt: number, ...optional };
}

function timedOut(attempt: Attempt): string {
  return `Timed out after ${formatDuration(attempt.timeout)}.`;
}

function endStopped({ attempt, stopping }: Slot): void {
  if (stopping === 'timeout') attempt.fail(timedOut(attempt));
  else attempt.release();
}
