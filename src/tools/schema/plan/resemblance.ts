import type { SchemaObject } from '../model/objects.ts';

/** What is left to know a table by, once its name and some of its columns have changed. */
export interface Likeness {
  table: SchemaObject;
  columns: Set<unknown>;
  /** The names of its keys and indexes, which a rename leaves as they were. */
  traces: Set<string>;
  /** All its columns are its parent's, and so say nothing about which child it is. */
  isOnlyChild: boolean;
}

export const ownName = ({ spec }: SchemaObject) => ('name' in spec ? spec.name : undefined);

export function likenessOf(table: SchemaObject, parts: SchemaObject[] = []): Likeness {
  const columns = parts.filter(({ kind }) => kind === 'column');
  return {
    table,
    columns: new Set(columns.map(ownName)),
    traces: new Set(parts.flatMap(({ claims = [] }) => claims)),
    isOnlyChild: columns.every(({ follows }) => follows),
  };
}

/** Whether a table that goes and one that comes are the same one, renamed and changed. */
export function resemblance(before: Likeness, after: Likeness): 'certain' | 'likely' | undefined {
  if (before.isOnlyChild && after.isOnlyChild) return undefined;
  const shared = [...before.columns].filter((name) => after.columns.has(name)).length;
  const all = before.columns.size + after.columns.size - shared;
  if (shared === 0 || shared * 2 < Math.min(before.columns.size, after.columns.size)) return undefined;

  const keepsName = ownName(before.table) === ownName(after.table);
  if ((keepsName && shared === all) || [...before.traces].some((name) => after.traces.has(name)))
    return 'certain';
  const isMuchAlike = shared === all ? shared > 1 : shared > 2 && shared * 3 >= all * 2;
  return keepsName || isMuchAlike ? 'likely' : undefined;
}
