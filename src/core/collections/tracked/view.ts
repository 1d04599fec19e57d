import { HzError } from '../../errors.ts';
import { isRecord } from '../../values.ts';
import { describePlace, type Keys, startsWith } from '../paths.ts';
import { appliesTo, runInnerFilters, runOwnFilters } from './filters.ts';
import { handlerFor, type LevelAccess, type Place } from './proxy.ts';
import type { Store } from './store.ts';
import { childOf, isLevel, isSame, type Level, nodeAt, proxied, toPlain, toTree } from './tree.ts';

/** A level as a live object or array, which reads and writes through the store. */
export class View implements LevelAccess {
  readonly store: Store;
  readonly place: Place;
  readonly proxy: object;
  readonly #children = new WeakMap<Level, { view: View; seenAt: { key: string } }>();

  constructor(store: Store, place: Place) {
    this.store = store;
    this.place = place;
    const target = Array.isArray(place.node()) ? [] : {};
    // Node prints a proxy's target, not what its traps give.
    const print = () => store.present(place.node(), place.keys());
    Object.defineProperty(target, Symbol.for('nodejs.util.inspect.custom'), {
      value: print,
      configurable: true,
    });
    this.proxy = new Proxy(target, handlerFor(this));
    proxied.set(this.proxy, {
      node: place.node,
      keys: () => this.attachedKeys(),
      contents: () => this.proxy,
    });
  }

  /** The view of whatever is at a path. */
  static at(store: Store, keys: Keys): View {
    return new View(store, {
      node: () => nodeAt(store.values, keys),
      keys: () => keys,
      isAttached: () => true,
    });
  }

  read(key: string): unknown {
    const child = childOf(this.place.node(), key);
    const { outputFilters: filters } = this.store;
    // No trap sees a date being changed in place, so a lock can only keep it out of reach.
    if (filters.length === 0 && child instanceof Date && this.#isLocked(key)) return toPlain(child);
    if (filters.length === 0) return isLevel(child) ? this.#viewOf(child, key) : child;
    const keys = [...this.place.keys(), key];
    if (!isLevel(child)) return runOwnFilters(filters, toPlain(child), keys);
    if (!filters.some((filter) => appliesTo(filter, child, keys))) return this.#viewOf(child, key);

    const given = runInnerFilters(filters, toPlain(child), keys);
    const before = toTree(given, keys);
    const after = toTree(runOwnFilters(filters, given, keys), keys);
    return isSame(before, after) ? this.#viewOf(child, key) : frozen(toPlain(after));
  }

  /** The path to write to. */
  attachedKeys(): Keys {
    if (this.place.isAttached()) return this.place.keys();
    const place = describePlace(this.place.keys());
    throw new HzError('detached', `${place} was replaced or removed after this view of it was read.`, {
      hint: 'Read it from the map again.',
    });
  }

  #isLocked(key: string): boolean {
    return this.store.locks.some((lock) => startsWith([...this.place.keys(), key], lock));
  }

  #viewOf(level: Level, key: string): object {
    const known = this.#children.get(level);
    const seenAt = Object.assign(known?.seenAt ?? {}, { key });
    const view = known?.view ?? new View(this.store, placeBelow(this.place, level, seenAt));
    if (!known) this.#children.set(level, { view, seenAt });
    return view.proxy;
  }
}

/** Follows the level itself, so that a row stays the same row when its list is shifted or sorted. */
function placeBelow(parent: Place, level: Level, seenAt: { key: string }): Place {
  function locate(): boolean {
    const siblings = parent.node();
    if (childOf(siblings, seenAt.key) === level) return true;
    const index = Array.isArray(siblings) ? siblings.indexOf(level) : -1;
    if (index >= 0) seenAt.key = String(index);
    return index >= 0;
  }
  function keys(): Keys {
    locate();
    return [...parent.keys(), seenAt.key];
  }
  return { node: () => level, keys, isAttached: () => locate() && parent.isAttached() };
}

/** What a filter made is no part of the map, so a write to it must fail and not vanish. */
function frozen(plain: unknown): unknown {
  if (!Array.isArray(plain) && !isRecord(plain)) return plain;
  for (const child of Object.values(plain)) frozen(child);
  return Object.freeze(plain);
}
