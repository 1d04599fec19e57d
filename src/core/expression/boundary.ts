import { Table } from './arrays.ts';
import { Markup } from './markup.ts';
import { WholeFloat } from './numbers.ts';

/** A function as expressions call it: with their own kinds of value. */
export type Callable = (...args: unknown[]) => unknown;

/** A function of the application's, which may declare whatever parameters it likes. */
export type UserFunction = (...args: never[]) => unknown;

/** An argument that the function may replace, as in `sort(@list)`. */
export class Reference {
  readonly value: unknown;
  readonly set: (value: unknown) => void;

  constructor(value: unknown, set: (value: unknown) => void) {
    this.value = value;
    this.set = set;
  }
}

/** Remembered, so that passing a long list on each turn of a loop does not scan it each time. */
const plainLists = new WeakSet<unknown[]>();
const LONG_LIST = 32;

/** A value as the application's code expects it: strings, numbers, arrays and objects. */
export function toPlain(value: unknown): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (value instanceof Markup) return value.text;
  if (value instanceof WholeFloat) return value.value;
  if (value instanceof Reference) return toPlain(value.value);
  if (value instanceof Table)
    return Object.fromEntries([...value].map(([key, item]) => [key, toPlain(item)]));
  if (!Array.isArray(value) || plainLists.has(value)) return value;
  const items = value.map(toPlain);
  if (items.some((item, index) => !Object.is(item, value[index]))) return items;
  if (value.length > LONG_LIST) plainLists.add(value);
  return value;
}

export function fromUser(userFunction: UserFunction, self?: unknown): Callable {
  return (...args) => Reflect.apply(userFunction, self, args.map(toPlain)) ?? null;
}
