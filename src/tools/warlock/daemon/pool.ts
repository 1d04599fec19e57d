import { backoffDelay } from '../../../core/backoff.ts';
import { HzError, messageOf } from '../../../core/errors.ts';
import type { Setup } from '../runner/protocol.ts';
import type { Settings } from '../settings.ts';
import type { Attempt } from './attempt.ts';
import type { Log } from './events.ts';
import { Reaper } from './reaper.ts';
import { capacityOfRunners, Runner, type RunnerListener } from './runner.ts';

const IDLE_LIFETIME = 60_000;
const START_BACKOFF = { initial: 100, max: 10_000 };
const LONGEST_STRAY_OUTPUT = 2000;
const STRAY_OUTPUTS_PER_TICK = 10;

export interface PoolListener {
  /** A runner has come or gone. */
  onChange(): void;
  onLeave(attempt: Attempt): void;
}

/** Starts runners as they are needed, and lets them go when they are not. */
export class Pool {
  readonly #reaper = new Reaper();
  readonly #listener: RunnerListener;
  readonly #log: Log;
  readonly #onChange: () => void;
  /** Oldest first, which is also warmest first. */
  #runners: Runner[] = [];
  #setup: Setup;
  #settings: Settings;
  #startFailures = 0;
  #lastFailure = '';
  #pause: NodeJS.Timeout | undefined;
  #strayOutputs = 0;
  #waiter: (() => void) | undefined;

  constructor(setup: Setup, settings: Settings, listener: PoolListener, log: Log) {
    this.#setup = setup;
    this.#settings = settings;
    this.#log = log;
    this.#onChange = () => {
      this.#waiter?.();
      listener.onChange();
    };
    this.#listener = {
      onLeave: listener.onLeave,
      onRoom: () => {
        this.#startFailures = 0;
        this.#onChange();
      },
      onExit: (runner, startFailure) => {
        this.#runners = this.#runners.filter((other) => other !== runner);
        if (startFailure) this.#onStartFailure(startFailure);
        this.#onChange();
      },
      onStrayOutput: (text) => {
        if (++this.#strayOutputs > STRAY_OUTPUTS_PER_TICK) return;
        log(
          'warn',
          'stray_output',
          `Output while no job was running: ${text.slice(0, LONGEST_STRAY_OUTPUT).trimEnd()}`,
        );
      },
    };
  }

  /** No runner can take a job, and the last one failed to start. */
  get isBroken(): boolean {
    return this.#startFailures > 0 && !this.#runners.some((runner) => runner.ready && !runner.retired);
  }

  /** Waits for a first runner, so that a daemon which could never run anything does not start. */
  async warmUp(): Promise<void> {
    this.provide(1, 0);
    await this.#until(() => this.isBroken || this.#runners.some((runner) => runner.ready));
    if (this.isBroken) throw new HzError('start_failed', this.#lastFailure);
  }

  runnerFor(attempt: Attempt): Runner | undefined {
    return this.#runners.find((runner) => runner.hasRoom && (!attempt.alone || runner.isIdle));
  }

  /** Starts enough runners for jobs that have found none; or, if nothing has room, one to have at hand. */
  provide(sharing: number, alone: number): void {
    if (this.#pause) return;
    const needed = Math.ceil(sharing / capacityOfRunners(this.#settings)) + alone;
    const wanted = needed === 0 && !this.#runners.some((runner) => !runner.retired) ? 1 : needed;
    const starting = this.#runners.filter((runner) => !runner.ready && !runner.retired).length;
    try {
      // Starting a process holds up the loop for a few milliseconds, so the rest follow turn by turn.
      if (starting < wanted)
        this.#runners.push(new Runner(this.#setup, this.#settings, this.#reaper, this.#listener));
      if (starting + 1 < wanted) setImmediate(this.#onChange);
    } catch (error) {
      this.#onStartFailure(`A runner could not be started: ${messageOf(error)}`);
    }
  }

  #onStartFailure(message: string): void {
    this.#lastFailure = message;
    this.#log('error', 'runner_failed', message);
    clearTimeout(this.#pause);
    const resume = () => {
      this.#pause = undefined;
      this.#onChange();
    };
    this.#pause = setTimeout(resume, backoffDelay(++this.#startFailures, START_BACKOFF));
  }

  flush(): void {
    for (const runner of this.#runners) runner.flush();
  }

  stopRevoked(): void {
    for (const runner of this.#runners) runner.stopRevoked();
  }

  /** Jobs that are running end in their old runners. */
  replaceAll(setup: Setup, settings: Settings): void {
    this.#setup = setup;
    this.#settings = settings;
    for (const runner of this.#runners) runner.retire();
  }

  /** To be called every second or so. */
  tend(): void {
    this.#strayOutputs = 0;
    for (const runner of this.#runners) runner.checkMemory();
    const spare = this.#runners.filter((runner) => runner.ready && !runner.retired).slice(1);
    for (const runner of spare) {
      if (runner.isIdle && performance.now() - runner.idleSince > IDLE_LIFETIME) runner.retire();
    }
  }

  async close(): Promise<void> {
    for (const runner of this.#runners) runner.retire();
    await this.#until(() => this.#runners.length === 0);
    clearTimeout(this.#pause);
    await this.#reaper.close();
  }

  async #until(condition: () => boolean): Promise<void> {
    while (!condition()) {
      await new Promise<void>((resolve) => {
        this.#waiter = resolve;
      });
    }
    this.#waiter = undefined;
  }
}
