import { setTimeout as sleep } from 'node:timers/promises';

export interface Backoff {
  /** Milliseconds before the second attempt. */
  initial: number;
  /** The longest pause, in milliseconds. */
  max: number;
  /** Default: 2. */
  factor?: number;
  /** The share of each pause that chance may take off, so that rivals drift apart. Default: 0.25. */
  jitter?: number;
}

/** Milliseconds to pause after `failures` failed attempts. */
export function backoffDelay(failures: number, backoff: Backoff): number {
  const { initial, max, factor = 2, jitter = 0.25 } = backoff;
  if (initial === 0) return 0;
  const pause = Math.min(max, initial * factor ** (failures - 1));
  return Math.round(pause * (1 - jitter * Math.random()));
}

export interface RetryLimits {
  /** How many attempts there may be in all. */
  attempts?: number;
  /** Milliseconds from now after which no pause begins. The last pause ends then. */
  patience?: number;
  signal?: AbortSignal | undefined;
}

/** Paces the attempts at one piece of work, and says when to give up. */
export class Retries {
  readonly #backoff: Backoff;
  readonly #limits: RetryLimits;
  readonly #start = performance.now();
  #failures = 0;

  constructor(backoff: Backoff, limits: RetryLimits) {
    this.#backoff = backoff;
    this.#limits = limits;
  }

  /** Counts a failure. Gives false at a limit, else true after a pause, which the signal ends by throwing its reason. */
  async again(beforePause?: (pause: number, failures: number) => unknown): Promise<boolean> {
    const { attempts = Infinity, patience = Infinity, signal } = this.#limits;
    const left = this.#start + patience - performance.now();
    if (++this.#failures >= attempts || left <= 0) return false;
    signal?.throwIfAborted();
    const pause = Math.min(Math.ceil(left), backoffDelay(this.#failures, this.#backoff));
    await beforePause?.(pause, this.#failures);
    await sleep(pause, undefined, { signal }).catch(() => signal?.throwIfAborted());
    return true;
  }
}
