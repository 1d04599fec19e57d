import { plural } from '../../../core/words.ts';
import type { DaemonRecord, Store } from '../store/store.ts';
import type { Contact } from './contact.ts';
import type { Log } from './events.ts';

const BEATS_PER_LEASE = 10;
const LONGEST_PAUSE = 1000;

export interface LeaseOptions {
  store: Store;
  /** Milliseconds. */
  length: number;
  contact: Contact;
  log: Log;
  record(): DaemonRecord;
  onStopRequest(): void;
}

/** Renews the daemon's lease on all its jobs, and takes back the jobs of daemons that have stopped doing so. */
export class Lease {
  readonly #options: LeaseOptions;
  #timer: NodeJS.Timeout | undefined;
  #beating: Promise<void> | undefined;
  #lastBeat = Number.POSITIVE_INFINITY;
  #trustOthersUntil = 0;
  #ended = false;

  constructor(options: LeaseOptions) {
    this.#options = options;
  }

  async begin(): Promise<void> {
    await this.#beat();
    this.#timer = setInterval(
      () => this.renew(),
      Math.min(LONGEST_PAUSE, this.#options.length / BEATS_PER_LEASE),
    );
  }

  renew(): void {
    const { contact } = this.#options;
    if (this.#ended || !this.#timer) return;
    this.#beating ??= this.#beat()
      .then(
        () => contact.succeeded('lease'),
        (error) => contact.failed('lease', error),
      )
      .finally(() => {
        this.#beating = undefined;
      });
  }

  async #beat(): Promise<void> {
    const { store, length, record, log, onStopRequest } = this.#options;
    const { stopRequested } = await store.heartbeat(record(), length);
    if (stopRequested) onStopRequest();

    // Whatever kept this daemon from the store may have kept the others too, so they get time to come back.
    const now = performance.now();
    if (now - this.#lastBeat > length / 2) this.#trustOthersUntil = now + length;
    this.#lastBeat = now;
    const recovered = now < this.#trustOthersUntil ? 0 : await store.recover(length);
    if (recovered > 0)
      log('warn', 'recovered', `Took back ${plural(recovered, 'job')} from a daemon that died.`);
  }

  async end(): Promise<void> {
    const { store, record } = this.#options;
    this.#ended = true;
    clearInterval(this.#timer);
    await this.#beating;
    // If this fails, the lease runs out instead.
    await store.leave(record().id).catch(() => {});
  }
}
