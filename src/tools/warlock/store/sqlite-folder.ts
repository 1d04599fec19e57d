import { closeSync, type FSWatcher, mkdirSync, openSync, readFileSync, watch, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Retries } from '../../../core/backoff.ts';
import { codeOf, HzError } from '../../../core/errors.ts';
import { tryLockFile } from '../../../core/file-lock.ts';
import { type DaemonInfo, SIGNALS, type Signal } from './store.ts';

/** Someone who only looks, or a daemon on its way out, may have the lock for a moment. */
const LOCK_TRIES = 15;
const LOCK_BACKOFF = { initial: 20, max: 20, jitter: 0 };

/** The folder beside a SQLite store that holds its daemon's lock, and a file for each signal. */
export class DaemonFolder {
  readonly #path: string;
  readonly #lockFile: string;
  #lock: number | undefined;
  #watcher: FSWatcher | undefined;

  constructor(databasePath: string) {
    this.#path = `${databasePath}-daemon`;
    this.#lockFile = join(this.#path, 'lock');
  }

  async lock(daemon: DaemonInfo, storeName: string): Promise<void> {
    mkdirSync(this.#path, { recursive: true });
    const descriptor = openSync(this.#lockFile, 'a');
    const retries = new Retries(LOCK_BACKOFF, { attempts: LOCK_TRIES });
    while (!tryLockFile(descriptor)) {
      if (await retries.again()) continue;
      closeSync(descriptor);
      const holder = readFileSync(this.#lockFile, 'utf8');
      throw new HzError('already_running', `A daemon is already running on ${storeName}: ${holder}.`, {
        hint: 'Stop it with "hz warlock stop". Several daemons need a PostgreSQL or Redis store.',
      });
    }
    this.#lock = descriptor;
    const since = new Date(daemon.startedAt).toISOString();
    writeFileSync(this.#lockFile, `pid ${daemon.pid} on ${daemon.host}, since ${since}`);
  }

  get isLocked(): boolean {
    if (this.#lock !== undefined) return true;
    let descriptor: number | undefined;
    try {
      descriptor = openSync(this.#lockFile, 'r');
      return !tryLockFile(descriptor, true);
    } catch (error) {
      if (codeOf(error) === 'ENOENT') return false;
      throw error;
    } finally {
      if (descriptor !== undefined) closeSync(descriptor);
    }
  }

  listen(onSignal: (signal: Signal) => void): void {
    for (const signal of SIGNALS) writeFileSync(join(this.#path, signal), '.');
    try {
      this.#watcher = watch(this.#path, (_event, name) => {
        for (const signal of SIGNALS) if (signal === (name ?? signal)) onSignal(signal);
      }).on('error', () => {});
    } catch {
      // The system is out of watches, which leaves the daemon its polling.
    }
  }

  signal(signal: Signal): void {
    try {
      writeFileSync(join(this.#path, signal), '.', { flag: 'r+' });
    } catch {
      // No daemon has run yet, or it is another user's. It polls.
    }
  }

  close(): void {
    this.#watcher?.close();
    if (this.#lock !== undefined) closeSync(this.#lock);
    this.#lock = undefined;
  }
}
