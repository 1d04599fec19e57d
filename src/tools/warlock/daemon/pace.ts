const WINDOW = 50;
export const QUICK_JOB = 25;
const MOST_AHEAD = 1000;

/**
 * Says how many jobs to claim beyond the free slots: as many quick ones as have just ended in 50 ms. A trip to the
 * store takes longer than a quick job, so without them runners would mostly wait. Slow jobs are never claimed ahead.
 */
export class Pace {
  #windowStart = 0;
  #current = 0;
  #previous = 0;

  count(runTime: number, now: number): void {
    this.#advance(now);
    if (runTime < QUICK_JOB) this.#current++;
  }

  ahead(now: number): number {
    this.#advance(now);
    // One quick job is no trend.
    return Math.min(MOST_AHEAD, Math.max(1, this.#current, this.#previous) - 1);
  }

  #advance(now: number): void {
    const age = now - this.#windowStart;
    if (age < WINDOW) return;
    this.#previous = age < 2 * WINDOW ? this.#current : 0;
    this.#current = 0;
    this.#windowStart = now;
  }
}
