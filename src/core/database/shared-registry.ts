import type { SharedDatabase } from './shared.ts';

// A test runner or a bundler may load this module twice, and both copies must see the same transactions.
const SHARED: unique symbol = Symbol.for('hz.databases.1');
const holder = globalThis as { [SHARED]?: Map<string, SharedDatabase> };
holder[SHARED] ??= new Map();
export const databases = holder[SHARED];

/** Whether the caller is in a transaction of any shared database. Asking does not load Kysely. */
export function isInTransaction(): boolean {
  return [...databases.values()].some((database) => database.isInTransaction);
}

/** Calls `undo` if a transaction that the caller is in is taken back. */
export function onRollback(undo: () => void): void {
  for (const database of databases.values()) database.onRollback(undo);
}
