import { HzError, UsageError } from '../../errors.ts';
import { describePlace, type Keys, toIndex } from '../paths.ts';
import type { Store } from './store.ts';
import { entriesOf, hasChild, sizeOf } from './tree.ts';

/** Where a view is. */
export interface Place {
  node(): unknown;
  /** Its path now, or the last that it had. */
  keys(): Keys;
  isAttached(): boolean;
}

export interface LevelAccess {
  readonly store: Store;
  readonly place: Place;
  readonly proxy: object;
  read(key: string): unknown;
  attachedKeys(): Keys;
}

type ListMethod = (view: LevelAccess, args: unknown[]) => unknown;

const lengthOf = (view: LevelAccess) => sizeOf(view.place.node());

function adding(end: 'start' | 'end'): ListMethod {
  return (view, values) => {
    view.store.add(view.attachedKeys(), values, end);
    return lengthOf(view);
  };
}

function reorder(view: LevelAccess, order: (indexes: number[]) => number[]): object {
  const list = view.store.editable(view.attachedKeys()) as unknown[];
  const nodes = order([...list.keys()]).map((index) => list[index]);
  for (const [index, node] of nodes.entries()) list[index] = node;
  return view.proxy;
}

function sort(view: LevelAccess, [compare]: unknown[]): object {
  const items = [...(view.proxy as unknown[])];
  // Boxes that print as their items let the engine's own rules order them.
  const boxes = items.flatMap((item, index) =>
    item === undefined ? [] : [{ item, index, toString: () => String(item) }],
  );
  const byItems = compare as ((a: unknown, b: unknown) => number) | undefined;
  boxes.sort(byItems && ((a, b) => byItems(a.item, b.item)));
  return reorder(view, (all) => [
    ...boxes.map(({ index }) => index),
    ...all.filter((index) => items[index] === undefined),
  ]);
}

function splice(view: LevelAccess, args: unknown[]): unknown[] {
  const whole = (value: unknown) => Math.trunc(Number(value)) || 0;
  const [from, length] = [whole(args[0]), lengthOf(view)];
  const start = from < 0 ? Math.max(0, length + from) : Math.min(from, length);
  const count = args.length === 1 ? length : Math.max(0, whole(args[1]));
  return view.store.splice(view.attachedKeys(), start, count, args.slice(2));
}

/** Array's own versions would move items by assigning them, which copies each and filters it a second time. */
const LIST_METHODS = new Map<string | symbol, ListMethod>([
  ['push', adding('end')],
  ['unshift', adding('start')],
  ['pop', (view) => splice(view, [-1, 1])[0]],
  ['shift', (view) => splice(view, [0, 1])[0]],
  ['splice', splice],
  ['sort', sort],
  ['reverse', (view) => reorder(view, (indexes) => indexes.reverse())],
]);

function listMember(view: LevelAccess, key: string | symbol): unknown {
  if (key === 'length') return lengthOf(view);
  const method = LIST_METHODS.get(key);
  if (method) return (...args: unknown[]) => method(view, args);
  // These two would lead to the prototypes, and keys may come from requests.
  return key === '__proto__' || key === 'constructor' ? undefined : Reflect.get(Array.prototype, key);
}

function shorten(view: LevelAccess, length: unknown): void {
  if ((toIndex(length) ?? Infinity) <= lengthOf(view)) splice(view, [length]);
  else
    throw new HzError('bad_path', `${describePlace(view.place.keys())} can only be shortened by its length.`);
}

function textKey(key: string | symbol): string {
  if (typeof key === 'string') return key;
  throw new UsageError('bad_path', 'A symbol cannot be a key of a tracked map.');
}

/** Makes property access go through the store. An object's view inherits nothing, so every name is data. */
export function handlerFor(view: LevelAccess): ProxyHandler<object> {
  const isOwn = (key: string | symbol): key is string =>
    typeof key === 'string' && hasChild(view.place.node(), key);
  const isLength = (target: object, key: string | symbol) => key === 'length' && Array.isArray(target);
  return {
    get(target, key) {
      if (isOwn(key)) return view.read(key);
      if (Array.isArray(target)) return listMember(view, key);
      // With no toString to inherit, String(view) would throw.
      return key === Symbol.toPrimitive ? () => String({}) : undefined;
    },
    has: (target, key) => isOwn(key) || (Array.isArray(target) && key in target),
    ownKeys(target) {
      const keys = entriesOf(view.place.node()).map(([key]) => key);
      return Array.isArray(target) ? [...new Set([...keys, 'length'])] : keys;
    },
    getOwnPropertyDescriptor(target, key) {
      if (isLength(target, key)) return { value: lengthOf(view), writable: true };
      return isOwn(key)
        ? { value: view.read(key), writable: true, enumerable: true, configurable: true }
        : undefined;
    },
    set(target, key, value) {
      const keys = [...view.attachedKeys(), textKey(key)];
      if (isLength(target, key)) shorten(view, value);
      else view.store.write([{ keys, node: view.store.admit(value, keys) }]);
      return true;
    },
    deleteProperty(_target, key) {
      view.store.delete([...view.attachedKeys(), textKey(key)]);
      return true;
    },
    // These would change the proxy's empty target, and not the map.
    defineProperty: () => false,
    setPrototypeOf: () => false,
    preventExtensions: () => false,
  };
}
