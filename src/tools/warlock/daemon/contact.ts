import { maskSecrets, messageOf } from '../../../core/errors.ts';
import type { Log } from './events.ts';

/** Says once that a part of the daemon cannot use the store, and once that all can again. */
export class Contact {
  readonly #log: Log;
  readonly #failing = new Set<string>();

  constructor(log: Log) {
    this.#log = log;
  }

  failed(part: string, error: unknown): void {
    if (this.#failing.size === 0) {
      this.#log(
        'error',
        'store_down',
        `The job store failed, and will be tried again: ${maskSecrets(messageOf(error))}`,
      );
    }
    this.#failing.add(part);
  }

  succeeded(part: string): void {
    if (this.#failing.delete(part) && this.#failing.size === 0)
      this.#log('info', 'store_up', 'The job store is back.');
  }
}
