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
