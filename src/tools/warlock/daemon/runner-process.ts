import { type ChildProcess, spawn } from 'node:child_process';
import type { Readable, Writable } from 'node:stream';
import { packageFile } from '../package-file.ts';
import { killGroup, killTrees } from '../process-tree.ts';
import { ORDERS_FD, type Order, onLines, REPORTS_FD, type Report, type Setup } from '../runner/protocol.ts';
import type { Reaper } from './reaper.ts';

const REMEMBERED_ERROR_OUTPUT = 8192;

export interface ProcessListener {
  onReport(report: Report): void;
  /** Output that does not say which job it is from. */
  onOutput(text: string): void;
  /** Comes once, after all reports and output. `how` ends a sentence, as in "exited with code 3". */
  onExit(how: string): void;
}

/** Calls back when all that was in any pipe at this moment has been read. */
export function afterPipesAreRead(callback: () => void): void {
  setImmediate(() => setImmediate(callback));
}

/** A runner's process and its pipes. */
export class RunnerProcess {
  readonly #child: ChildProcess;
  readonly #orders: Writable | undefined;
  #unsent = '';
  #errorOutput = '';
  #hasExited = false;

  constructor(setup: Setup, memoryLimitMb: number, reaper: Reaper, listener: ProcessListener) {
    const args = [`--max-old-space-size=${memoryLimitMb}`, packageFile('dist', 'warlock-runner.js')];
    const child = spawn(process.execPath, args, {
      cwd: setup.config.root,
      env: { ...process.env, HZ_ENV: setup.config.env, HZ_WARLOCK_STORE: setup.store ?? '' },
      stdio: ['ignore', 'pipe', 'pipe', 'pipe', 'pipe'],
      // A group of its own can be killed as a whole, and Ctrl-C on the daemon does not reach it.
      detached: process.platform !== 'win32',
      windowsHide: true,
    });
    this.#child = child;
    const { pid } = child;
    child.on(
      'error',
      (error) => pid === undefined && listener.onExit(`could not be started: ${error.message}`),
    );
    if (pid === undefined) return;

    reaper.watch(pid);
    for (const pipe of child.stdio) pipe?.on('error', () => {});
    this.#orders = child.stdio[ORDERS_FD] as Writable;
    onLines(child.stdio[REPORTS_FD] as Readable, (line) => {
      const report = parseReport(line);
      if (report) listener.onReport(report);
      else this.kill();
    });
    child.stdout?.setEncoding('utf8').on('data', listener.onOutput);
    child.stderr?.setEncoding('utf8').on('data', (text: string) => {
      this.#errorOutput = (this.#errorOutput + text).slice(-REMEMBERED_ERROR_OUTPUT);
      listener.onOutput(text);
    });
    child.once('exit', (code, signal) => {
      this.#hasExited = true;
      killGroup(pid);
      reaper.forget(pid);
      // 'close' would wait for any descendant that still has the pipes.
      afterPipesAreRead(() => {
        for (const pipe of child.stdio) pipe?.destroy();
        const starved =
          signal !== 'SIGKILL' && /heap out of memory|process out of memory/.test(this.#errorOutput);
        if (starved) listener.onExit(outOfMemory(memoryLimitMb));
        else listener.onExit(signal ? `was killed by ${signal}` : `exited with code ${code}`);
      });
    });
    this.send(setup);
    this.flush();
  }

  /** Nothing once the process has gone, as the number may then be another's. */
  get pid(): number | undefined {
    return this.#hasExited ? undefined : this.#child.pid;
  }

  send(order: Order): void {
    this.#unsent += `${JSON.stringify(order)}\n`;
  }

  flush(): void {
    if (this.#unsent !== '') this.#orders?.write(this.#unsent);
    this.#unsent = '';
  }

  /** Kills it with all that descends from it. */
  kill(): void {
    if (this.pid !== undefined) killTrees([this.pid]);
  }

  /** Ends it with its process group. What a finished job detached on purpose lives on. */
  dismiss(): void {
    this.#child.kill('SIGKILL');
  }
}

export function outOfMemory(limitMb: number): string {
  return `ran out of memory (the limit is ${limitMb} MB)`;
}

/** A job can write to any descriptor of its process, and the daemon must outlive whatever it writes. */
function parseReport(line: string): Report | undefined {
  try {
    const report = JSON.parse(line);
    return typeof report.type === 'string' ? report : undefined;
  } catch {
    return undefined;
  }
}
