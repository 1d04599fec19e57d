import { mkdirSync } from 'node:fs';
import { dirname } from 'node:path';
import type Sqlite from 'better-sqlite3';
import { HzError, messageOf } from '../errors.ts';
import { requirePackage } from '../require.ts';
import { describeTarget, type SqliteTarget } from './target.ts';

/** Opens the database, and unless `readonly` creates it and its folder. */
export function openSqlite(target: SqliteTarget, options: Sqlite.Options = {}): Sqlite.Database {
  const Database: typeof Sqlite = requirePackage('better-sqlite3');
  let database: Sqlite.Database | undefined;
  try {
    if (!options.readonly && target.path !== ':memory:') mkdirSync(dirname(target.path), { recursive: true });
    database = new Database(target.path, options);
    // Opening reads nothing, so a foreign file would only fail later, with no name attached.
    database.pragma('schema_version');
    return database;
  } catch (cause) {
    database?.close();
    throw new HzError('connection_failed', `Cannot open ${describeTarget(target)}: ${messageOf(cause)}`, {
      cause,
    });
  }
}
