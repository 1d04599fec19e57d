import type Sqlite from 'better-sqlite3';
import { messageOf } from '../../../core/errors.ts';

/** How many rows of each table refer to no row of another, by a description of that fault. */
export type Violations = Map<string, number>;

export function findViolations(database: Sqlite.Database): Violations {
  const violations: Violations = new Map();
  const tables = database
    .prepare<[], string>("SELECT name FROM sqlite_schema WHERE type = 'table' AND sql LIKE '%references%'")
    .pluck()
    .all();
  const check = database.prepare<[string], { parent: string; count: number }>(
    'SELECT parent, count(*) AS count FROM pragma_foreign_key_check(?) GROUP BY parent',
  );
  for (const table of tables) {
    try {
      for (const { parent, count } of check.all(table))
        violations.set(`${table} that refer to no row of ${parent}`, count);
    } catch (error) {
      // A key whose parent columns are not unique yet cannot be checked. SQLite allows that state, and so must hz.
      if (!messageOf(error).includes('foreign key mismatch')) throw error;
    }
  }
  return violations;
}

/** Faults that were there before are not the migration's doing, also if it renamed their tables. */
export function newViolation(before: Violations, after: Violations): string | undefined {
  const renamedAway = [...before].filter(([fault]) => !after.has(fault)).map(([, count]) => count);
  for (const [fault, count] of after) {
    const wasRenamed = !before.has(fault) && renamedAway.includes(count);
    if (count > (before.get(fault) ?? 0) && !wasRenamed)
      return `it would leave rows of ${fault} (${count} in all)`;
  }
  return undefined;
}
