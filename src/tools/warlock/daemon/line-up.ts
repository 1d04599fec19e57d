import { sharedClock } from '../runner/protocol.ts';
import type { Attempt } from './attempt.ts';
import { afterPipesAreRead } from './runner-process.ts';

/** How long a job may stand in line behind others in a runner. */
const PATIENCE = 50;

export interface Placed {
  /** Names this stay in this runner, so that a late report on an earlier one cannot be mistaken for it. */
  key: number;
  attempt: Attempt;
}

/**
 * Jobs that were sent to a runner along with the one it runs, to follow it one by one. Waking a process costs more
 * than a quick job does, and this way it is woken once for many.
 *
 * The runner looks at the clock after it has reported a job's end, and starts no job past `startBy`. So when that
 * time has come and its reports have been read, all who are still in line can go elsewhere without asking it.
 */
export class LineUp {
  readonly startBy = sharedClock() + PATIENCE;
  readonly #onOverdue: (attempt: Attempt) => void;
  #placed: Placed[];
  #timer: NodeJS.Timeout;

  constructor(placed: Placed[], onOverdue: (attempt: Attempt) => void) {
    this.#placed = placed;
    this.#onOverdue = onOverdue;
    this.#timer = setTimeout(() => this.#expire(), PATIENCE);
  }

  get attempts(): Attempt[] {
    return this.#placed.map((placed) => placed.attempt);
  }

  next(): Placed | undefined {
    if (this.#placed.length <= 1) clearTimeout(this.#timer);
    return this.#placed.shift();
  }

  #expire(): void {
    // A timer may be early by this clock.
    if (sharedClock() <= this.startBy) this.#timer = setTimeout(() => this.#expire(), 1);
    else afterPipesAreRead(() => this.disband());
  }

  disband(): void {
    const { attempts } = this;
    clearTimeout(this.#timer);
    this.#placed = [];
    for (const attempt of attempts) this.#onOverdue(attempt);
  }
}
