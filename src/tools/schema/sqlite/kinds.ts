import type { SqliteKind } from './kind.ts';
import { constraintKind } from './kinds/constraint.ts';
import { indexKind } from './kinds/indexes.ts';
import { columnKind, tableKind } from './kinds/table.ts';
import { triggerKind } from './kinds/trigger.ts';
import { viewKind } from './kinds/view.ts';
import { virtualTableKind } from './kinds/virtual-table.ts';

/** In the order of reading: a kind can look up the objects of those before it. */
const ALL: SqliteKind[] = [
  tableKind,
  columnKind,
  constraintKind,
  virtualTableKind,
  viewKind,
  indexKind,
  triggerKind,
];

export const kinds: ReadonlyMap<string, SqliteKind> = new Map(ALL.map((kind) => [kind.name, kind]));
