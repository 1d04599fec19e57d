import { isRecord, toList } from '../../../core/values.ts';
import type { Action, ObjectAction } from '../model/actions.ts';
import { equal, without } from '../model/compare.ts';

const COLUMN_LISTS = ['add', 'alter', 'drop'];

/** Joins neighbours that read better as one: drops of one type, and like changes to one table's columns. */
export function mergeActions(actions: readonly Action[]): Action[] {
  const merged: Action[] = [];
  for (const action of actions) {
    const last = merged.at(-1);
    const areAlike =
      last?.action === action.action && 'type' in last && 'type' in action && last.type === action.type;
    const joined = areAlike ? join(last, action) : undefined;
    if (joined) merged[merged.length - 1] = joined;
    else merged.push(action);
  }
  return merged;
}

function join(first: ObjectAction, second: ObjectAction): ObjectAction | undefined {
  if (first.action === 'drop') return { ...first, spec: [...toList(first.spec), ...toList(second.spec)] };

  const [a, b] = [first.spec, second.spec];
  if (first.action !== 'alter' || first.type !== 'table' || !isRecord(a) || !isRecord(b)) return undefined;
  const list = COLUMN_LISTS.find((field) => field in a && field in b);
  if (!list || !equal(without(a, list), without(b, list))) return undefined;

  const items = [...toList(a[list]), ...toList(b[list])];
  // Two changes to one column have an order, which one entry a column could not keep.
  const columns = new Set(items.map((item) => (isRecord(item) ? item.name : item)));
  return columns.size === items.length ? { ...first, spec: { ...a, [list]: items } } : undefined;
}
