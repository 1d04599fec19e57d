// The program of a runner: a child of the daemon that runs the jobs it is sent.
import { AsyncLocalStorage } from 'node:async_hooks';
import { inspect } from 'node:util';
import { messageOf } from '../../../core/errors.ts';
import { captureOutput, flushReports, onOrders, report, reportSoon } from './channel.ts';
import { Context, Project } from './job-context.ts';
import { type Call, Jobs } from './load.ts';
import type { Report, RunOrder, Setup } from './protocol.ts';

const MEMORY_CHECK_INTERVAL = 20;
const MAX_ERROR_LENGTH = 2000;
const MAX_STACK_LENGTH = 16_000;

interface JobState {
  /** Made only when someone asks for it. */
  controller?: AbortController;
}

class JobRunner {
  readonly #setup: Setup;
  readonly #project: Project;
  readonly #jobs: Jobs;
  readonly #running = new Map<number, JobState>();
  /** Tells whose output, and whose uncaught error, something is. */
  readonly #currentKey = new AsyncLocalStorage<number>();
  #memoryCheckedAt = 0;

  constructor(setup: Setup) {
    this.#setup = setup;
    this.#project = new Project(setup);
    this.#jobs = new Jobs(setup);
    captureOutput(() => (setup.shared ? this.#currentKey.getStore() : undefined));
    process.on('uncaughtException', (error) => this.#onStrayError(error));
    process.on('unhandledRejection', (error) => this.#onStrayError(error));
    process.on('exit', flushReports);
  }

  start(order: RunOrder): void {
    const state: JobState = {};
    this.#running.set(order.key, state);
    this.#currentKey.run(order.key, () => {
      const call = this.#jobs.atHand(order);
      if (call) this.#run(order, state, call);
      else void this.#loadAndRun(order, state);
    });
  }

  async #loadAndRun(order: RunOrder, state: JobState): Promise<void> {
    const { key } = order;
    report({ type: 'loading', key });
    try {
      const call = await this.#jobs.load(order);
      if (!call || state.controller?.signal.aborted) return this.#end({ type: 'unstarted', key });
      report({ type: 'loaded', key });
      this.#run(order, state, call);
    } catch (error) {
      // A module that failed to load may have left anything behind.
      report({ type: 'retire' });
      this.#fail(key, error);
    }
  }

  /** Written with few promises: under AsyncLocalStorage each costs more than the rest of a quick job. */
  #run(order: RunOrder, state: JobState, call: Call): void {
    const { key } = order;
    const controller = () => (state.controller ??= new AbortController());
    try {
      Promise.resolve(call([...JSON.parse(order.args), new Context(order, this.#project, controller)])).then(
        () => this.#end({ type: 'done', key }),
        (error) => this.#fail(key, error),
      );
    } catch (error) {
      this.#fail(key, error);
    }
  }

  #fail(key: number, error: unknown): void {
    this.#end({ type: 'failed', key, ...describe(error) });
  }

  abort(key: number, reason: string): void {
    report({ type: 'aborted', key });
    const state = this.#running.get(key);
    if (!state) return;
    state.controller ??= new AbortController();
    this.#currentKey.run(key, () => state.controller?.abort(new DOMException(reason, 'AbortError')));
  }

  #end(message: Report & { key: number }): void {
    if (!this.#running.delete(message.key)) return;
    if (performance.now() - this.#memoryCheckedAt > MEMORY_CHECK_INTERVAL) {
      this.#memoryCheckedAt = performance.now();
      if (process.memoryUsage.rss() > this.#setup.recycleAboveMb * 2 ** 20) report({ type: 'retire' });
    }
    if (this.#running.size === 0) report(message);
    else reportSoon(message);
  }

  /** What a finished job left behind, such as a timer that throws, must not fail the one that runs now. */
  #onStrayError(error: unknown): void {
    report({ type: 'retire' });
    const owner = this.#currentKey.getStore();
    const keys = [...this.#running.keys()];
    const culprit = owner ?? (keys.length === 1 ? keys[0] : undefined);
    if (culprit !== undefined && keys.includes(culprit)) this.#fail(culprit, error);
    else
      this.#currentKey.exit(() => console.error('Uncaught error from a job that had already ended:', error));
  }
}

function describe(thrown: unknown): { error: string; stack: string | undefined } {
  try {
    if (!(thrown instanceof Error)) {
      const text = typeof thrown === 'string' && thrown ? thrown : inspect(thrown);
      return { error: text.slice(0, MAX_ERROR_LENGTH), stack: undefined };
    }
    const message = messageOf(thrown);
    const error = thrown.name === 'Error' && message ? message : `${thrown.name}: ${message}`;
    const stack = withoutOwnFrames(inspect(thrown)).slice(0, MAX_STACK_LENGTH);
    return { error: String(error).slice(0, MAX_ERROR_LENGTH), stack };
  } catch {
    return { error: 'It threw something that cannot be shown.', stack: undefined };
  }
}

function withoutOwnFrames(stack: string): string {
  const ownFolder = new URL('.', import.meta.url).href;
  const isOwn = (line: string) =>
    /^\s+at /.test(line) && (line.includes(ownFolder) || /[( ]node:/.test(line));
  const kept = stack
    .split('\n')
    .map((line) => (isOwn(line) ? (line.endsWith(' {') ? ' {' : '') : `\n${line}`));
  return kept.join('').slice(1);
}

let runner: JobRunner | undefined;
onOrders((order) => {
  if (order.type === 'run') runner?.start(order);
  else if (order.type === 'abort') runner?.abort(order.key, order.reason);
  else {
    runner = new JobRunner(order);
    report({ type: 'ready' });
  }
});
