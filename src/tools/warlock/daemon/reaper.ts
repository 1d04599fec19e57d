import { type ChildProcessByStdio, spawn } from 'node:child_process';
import type { Writable } from 'node:stream';
import { packageFile } from '../package-file.ts';

const RESTART_PAUSE = 200;

/** Keeps a process going that kills the runners if the daemon dies. */
export class Reaper {
  readonly #pids = new Set<number>();
  #child: ChildProcessByStdio<Writable, null, null> | undefined;
  #ended: Promise<void> = Promise.resolve();
  #restart: NodeJS.Timeout | undefined;
  #closed = false;

  constructor() {
    this.#start();
  }

  #start(): void {
    // In a group of its own, so that killing the daemon's group does not take it too.
    const child = spawn(process.execPath, [packageFile('dist', 'warlock-reaper.js')], {
      stdio: ['pipe', 'ignore', 'ignore'],
      env: { ...process.env, NODE_OPTIONS: '' },
      detached: true,
      windowsHide: true,
    });
    this.#child = child;
    this.#ended = new Promise<void>((resolve) =>
      child.on('error', () => resolve()).on('exit', () => resolve()),
    );
    void this.#ended.then(() => {
      if (!this.#closed) this.#restart = setTimeout(() => this.#start(), RESTART_PAUSE);
    });
    // A child that could not be started for want of descriptors has no pipes.
    child.stdin?.on('error', () => {});
    for (const pid of this.#pids) this.watch(pid);
  }

  watch(pid: number): void {
    this.#pids.add(pid);
    this.#child?.stdin?.write(`+${pid}\n`);
  }

  forget(pid: number): void {
    this.#pids.delete(pid);
    this.#child?.stdin?.write(`-${pid}\n`);
  }

  close(): Promise<void> {
    this.#closed = true;
    clearTimeout(this.#restart);
    this.#child?.stdin?.end();
    return this.#ended;
  }
}
