import { HzError } from '../errors.ts';
import { MAX_JSON_DEPTH } from '../json.ts';
import { describePlace, type Keys } from './paths.ts';

/** Refuses a level at `keys` if it would lie deeper than JSON may. */
export function checkDepth(keys: Keys): void {
  if (keys.length < MAX_JSON_DEPTH) return;
  throw new HzError('too_deep', `${describePlace(keys)} is nested deeper than ${MAX_JSON_DEPTH} levels.`);
}

/** Keeps a walk through nested values from going round in a cycle, or too deep. */
export class Descent {
  readonly #open: Set<unknown>;

  /** `around` are the values that the walk is already inside. */
  constructor(around: Iterable<unknown> = []) {
    this.#open = new Set(around);
  }

  into<Result>(container: unknown, keys: Keys, visit: () => Result): Result {
    if (this.#open.has(container)) {
      throw new HzError(
        'cycle',
        `${describePlace(keys)} makes a cycle: it refers to a value that contains it.`,
      );
    }
    checkDepth(keys);
    this.#open.add(container);
    const result = visit();
    this.#open.delete(container);
    return result;
  }
}
