// The program of a runner: a child of the daemon that runs the jobs it is sent.
import { AsyncLocalStorage } from 'node:async_hooks';
import { inspect } from 'node:util';
import { registerConfig } from '../../../core/config/current.ts';
import { messageOf } from '../../../core/errors.ts';
import { unstartedWork } from '../../../core/unstarted.ts';
import { captureOutput, flushReports, onOrders, report, reportSoon } from './channel.ts';
import { Context, Project } from './job-context.ts';
import { type Call, Jobs } from './load.ts';
import { type Report, type RunOrder, type Setup, sharedClock } from './protocol.ts';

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
  readonly #line: RunOrder[] = [];
  /** Whether output has to say whose it is, as other jobs' may be in the same pipe. */
  #hasCompany = false;
  #isRetired = false;
  #memoryCheckedAt = 0;

  constructor(setup: Setup) {
    this.#setup = setup;
    registerConfig(setup.config);
    this.#project = new Project(setup);
    this.#jobs = new Jobs(setup);
    captureOutput(() => (setup.shared || this.#hasCompany ? this.#keyOfWriter() : undefined));
    process.on('uncaughtException', (error) => this.#onStrayError(error));
    process.on('unhandledRejection', (error) => this.#onStrayError(error));
    process.on('exit', flushReports);
  }

  /** A job that runs by itself also writes what comes from callbacks that an earlier job set up. */
  #keyOfWriter(): number | undefined {
    return this.#setup.shared ? this.#currentKey.getStore() : this.#running.keys().next().value;
  }

  accept(order: RunOrder): void {
    this.#hasCompany = order.startBy !== undefined;
    if (order.startBy === undefined) this.#start(order);
    else {
      this.#line.push(order);
      this.#advanceLine();
    }
  }

  #advanceLine(): void {
    while (this.#running.size === 0) {
      const order = this.#line.shift();
      if (!order) return;
      if (this.#isRetired || sharedClock() > Number(order.startBy))
        report({ type: 'declined', key: order.key });
      else this.#start(order);
    }
  }

  #retire(): void {
    this.#isRetired = true;
    report({ type: 'retire' });
  }

  #start(order: RunOrder): void {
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
      if (!call || state.controller?.signal.aborted) {
        this.#retire();
        return this.#end({ type: 'declined', key });
      }
      report({ type: 'loaded', key });
      this.#run(order, state, call);
    } catch (error) {
      // A module that failed to load may have left anything behind.
      this.#retire();
      this.#fail(key, error);
    }
  }

  /** Written with few promises: under AsyncLocalStorage each costs more than the rest of a quick job. */
  #run(order: RunOrder, state: JobState, call: Call): void {
    const { key } = order;
    const controller = () => (state.controller ??= new AbortController());
    try {
      Promise.resolve(call([...JSON.parse(order.args), new Context(order, this.#project, controller)])).then(
        (result) => this.#returned(key, result),
        (error) => this.#fail(key, error),
      );
    } catch (error) {
      this.#fail(key, error);
    }
  }

  #returned(key: number, result: unknown): void {
    const problem = unstartedWork(result);
    if (problem) this.#fail(key, problem);
    else this.#end({ type: 'done', key });
  }

  #fail(key: number, error: unknown): void {
    this.#end({ type: 'failed', key, ...describe(error) });
  }

  abort(key: number, reason: string): void {
    this.#isRetired = true;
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
      if (process.memoryUsage.rss() > this.#setup.recycleAboveMb * 2 ** 20) this.#retire();
    }
    if (this.#running.size === 0) report(message);
    else reportSoon(message);
    this.#advanceLine();
  }

  /** What a finished job left behind, such as a timer that throws, must not fail the one that runs now. */
  #onStrayError(error: unknown): void {
    this.#retire();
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
  if (order.type === 'run') runner?.accept(order);
  else if (order.type === 'abort') runner?.abort(order.key, order.reason);
  else {
    runner = new JobRunner(order);
    report({ type: 'ready' });
  }
});
