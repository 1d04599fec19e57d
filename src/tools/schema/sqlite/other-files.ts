import { existsSync } from 'node:fs';
import type Sqlite from 'better-sqlite3';
import { openSqlite } from '../../../core/database/sqlite.ts';
import { keywordOf, leadingKeywords, tokenize } from '../../../core/database/tokens.ts';
import { quoteName } from '../sql/compose.ts';
import { readDefinitions } from './introspect.ts';

/** SQLite stores each definition with exactly these words before its name. */
const BEFORE_NAME = /^CREATE (UNIQUE |VIRTUAL )?\w+ /;

/**
 * Does for a shadow what a statement that reaches another file would do, without touching that file.
 * False for any other statement.
 */
export function imitate(shadow: Sqlite.Database, sql: string, parameters: readonly unknown[] = []): boolean {
  const start = leadingKeywords(sql, 'sqlite', 2);
  if (!/^(ATTACH|VACUUM)\b/.test(start)) return false;
  // Vacuuming a shadow changes nothing, and VACUUM INTO would write a backup without rows.
  if (start.startsWith('VACUUM')) return true;

  const tokens = [...tokenize(sql, 'sqlite')];
  const as = tokens.findLast((token) => keywordOf(token) === 'AS');
  const file = tokens[start === 'ATTACH DATABASE' ? 2 : 1];
  if (!as || !file) return false;
  const path = shadow
    .prepare<unknown[], string>(`SELECT ${sql.slice(file.start, as.start)}`)
    .pluck()
    .get(...parameters);
  shadow.prepare(`ATTACH ':memory:' ${sql.slice(as.start)}`).run();
  if (path && existsSync(path)) copyDefinitions(path, shadow);
  return true;
}

/** Into the database that was attached last. */
function copyDefinitions(path: string, shadow: Sqlite.Database): void {
  const name = shadow
    .prepare<[], string>('SELECT name FROM pragma_database_list ORDER BY seq DESC')
    .pluck()
    .get();
  const original = openSqlite({ dialect: 'sqlite', path }, { readonly: true });
  try {
    for (const { sql } of readDefinitions(original))
      shadow.exec(sql.replace(BEFORE_NAME, (words) => `${words}${quoteName(name ?? '')}.`));
  } finally {
    original.close();
  }
}
