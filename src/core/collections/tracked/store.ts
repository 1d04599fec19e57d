import { HzError } from '../../errors.ts';
import { checkDepth, Descent } from '../nesting.ts';
import { describePlace, type Keys, startsWith } from '../paths.ts';
import { type Filter, runFilters } from './filters.ts';
import {
  childOf,
  exists,
  Fields,
  isLevel,
  type Level,
  nodeAt,
  notALevel,
  putAt,
  removeChild,
  sizeOf,
  toPlain,
  toTree,
} from './tree.ts';

export type Side = 'values' | 'defaults';

export interface Write {
  keys: Keys;
  node: unknown;
  /** Default: the values. */
  side?: Side;
  /** A tree that says which of the missing levels are lists. */
  model?: Level;
}

/** The state that a map shares with its parts and views. Every change goes through here. */
export class Store {
  values: Level = new Fields();
  defaults: Level = new Fields();
  readonly inputFilters: Filter[] = [];
  readonly outputFilters: Filter[] = [];
  locks: Keys[] = [];

  /** A lock guards all that lies below it, and the levels above it from being replaced. */
  checkUnlocked(keys: Keys): void {
    const lock = this.locks.find((locked) => startsWith(keys, locked) || startsWith(locked, keys));
    if (lock)
      throw new HzError('locked', `${describePlace(lock)} is locked.`, { hint: 'Call unlock() first.' });
  }

  /** A user's value as it would be stored at `keys`: copied, checked and filtered. */
  admit(value: unknown, keys: Keys): unknown {
    const around = keys.length > 0 ? this.levelsDownTo(keys.slice(0, -1)) : [];
    return this.filterIn(toTree(value, keys, new Descent(around)), keys);
  }

  /** The levels that a value is inside if it is put in the one at `keys`. */
  levelsDownTo(keys: Keys): Level[] {
    checkDepth(keys);
    const nodes: unknown[] = [this.values];
    for (const key of keys) nodes.push(childOf(nodes.at(-1), key));
    return nodes.filter(isLevel);
  }

  filterIn(node: unknown, keys: Keys): unknown {
    if (this.inputFilters.length === 0) return node;
    return toTree(runFilters(this.inputFilters, toPlain(node), keys), keys);
  }

  /** A plain copy of a node, as readers get it. */
  present(node: unknown, keys: Keys): unknown {
    return runFilters(this.outputFilters, toPlain(node), keys);
  }

  /** Makes all the writes, or none. */
  write(writes: readonly Write[]): void {
    for (const { keys } of writes) this.checkUnlocked(keys);
    const undos: (() => void)[] = [];
    try {
      for (const write of writes) undos.push(this.#put(write));
    } catch (error) {
      for (const undo of undos.reverse()) undo();
      throw error;
    }
  }

  #put({ keys, node, side = 'values', model }: Write): () => void {
    const root = this[side];
    if (keys.length > 0) return putAt(root, keys, node, model);
    if (!isLevel(node)) throw new HzError('bad_path', 'The map itself must be an object or a list.');
    this[side] = node;
    return () => {
      this[side] = root;
    };
  }

  delete(keys: Keys, side: Side = 'values'): boolean {
    const key = keys.at(-1);
    if (key === undefined) throw new HzError('bad_path', 'The map itself cannot be deleted. Use clear().');
    const parent = nodeAt(this[side], keys.slice(0, -1));
    // The items after it move, and one of them may be locked.
    this.checkUnlocked(Array.isArray(parent) ? keys.slice(0, -1) : keys);
    const existed = exists(this[side], keys);
    removeChild(parent, key);
    return existed;
  }

  /** The level at `keys`, if there is one, for changing in place. */
  editable(keys: Keys): Level | undefined {
    this.checkUnlocked(keys);
    const node = nodeAt(this.values, keys);
    if (isLevel(node) || node === undefined || node === null) return node ?? undefined;
    throw notALevel(keys);
  }

  /** Adds values at one end of a level. One that is empty or missing becomes a list. */
  add(keys: Keys, values: readonly unknown[], end: 'start' | 'end'): void {
    const level = this.editable(keys);
    if (values.length === 0) return;
    if (Array.isArray(level)) {
      this.splice(keys, end === 'start' ? 0 : level.length, 0, values);
    } else if (!level || sizeOf(level) === 0) {
      this.write([{ keys, node: this.#admitAll(values, keys, 0) }]);
    } else {
      const first = level.nextIndex(values.length);
      const added = this.#admitAll(values, keys, first).map(
        (node, offset) => [String(first + offset), node] as const,
      );
      const entries = end === 'start' ? [...added, ...level] : added;
      if (end === 'start') level.clear();
      for (const [key, node] of entries) level.set(key, node);
    }
  }

  /** As `Array.prototype.splice`, for a `start` within the list. Gives plain copies of what it removed. */
  splice(keys: Keys, start: number, count: number, values: readonly unknown[]): unknown[] {
    const list = this.editable(keys) as unknown[];
    const added = this.#admitAll(values, keys, start);
    const removed = list
      .slice(start, start + count)
      .map((node, offset) => this.present(node, [...keys, String(start + offset)]));
    list.splice(start, count, ...added);
    return removed;
  }

  #admitAll(values: readonly unknown[], keys: Keys, first: number): unknown[] {
    return values.map((value, offset) => this.admit(value, [...keys, String(first + offset)]));
  }
}
