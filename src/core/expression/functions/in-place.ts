import { compareText } from '../../values.ts';
import { type Entry, entriesOf, fromEntries, renumbered } from '../arrays.ts';
import { type Callable, Reference } from '../boundary.ts';
import { compare } from '../compare.ts';
import { toDouble, toPlainText } from '../values.ts';

/** Lets `change` work on an array's entries, and stores them in the variable that the array came from. */
function inPlace(change: (entries: Entry[], ...args: unknown[]) => unknown, rebuild = renumbered): Callable {
  return (array, ...args) => {
    const entries = entriesOf(array instanceof Reference ? array.value : array);
    const result = change(entries, ...args);
    if (array instanceof Reference) array.set(rebuild(entries));
    return result;
  };
}

/** `how` is a callback or a SORT_ constant. */
function ordering(how: unknown): (a: unknown, b: unknown) => number {
  if (typeof how === 'function') return (a, b) => toDouble(how(a, b));
  if (how === 1) return (a, b) => toDouble(a) - toDouble(b);
  return how === 2 ? (a, b) => compareText(toPlainText(a), toPlainText(b)) : compare;
}

function sorter(by: 'key' | 'value', direction: 1 | -1, rebuild = fromEntries): Callable {
  const part = by === 'key' ? 0 : 1;
  return inPlace((entries, how) => {
    const order = ordering(how);
    entries.sort((a, b) => direction * order(a[part], b[part]));
    return true;
  }, rebuild);
}

const asList = (entries: readonly Entry[]) => entries.map(([, value]) => value);
const unkeyed = (values: unknown[]) => values.map((value): Entry => [undefined, value]);

/** Each takes its first argument by reference. */
export const IN_PLACE_FUNCTIONS: Record<string, Callable> = {
  sort: sorter('value', 1, asList),
  rsort: sorter('value', -1, asList),
  usort: sorter('value', 1, asList),
  asort: sorter('value', 1),
  arsort: sorter('value', -1),
  uasort: sorter('value', 1),
  ksort: sorter('key', 1),
  krsort: sorter('key', -1),
  uksort: sorter('key', 1),
  array_push: inPlace((entries, ...values) => entries.push(...unkeyed(values)), fromEntries),
  array_pop: inPlace((entries) => entries.pop()?.[1] ?? null, fromEntries),
  array_unshift: inPlace((entries, ...values) => entries.unshift(...unkeyed(values))),
  array_shift: inPlace((entries) => entries.shift()?.[1] ?? null),
};
