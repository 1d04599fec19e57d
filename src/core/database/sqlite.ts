import { mkdirSync } from 'node:fs';
import { dirname } from 'node:path';
import type Sqlite from 'better-sqlite3';
import { codeOf, HzError, messageOf } from '../errors.ts';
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
    if (isBinaryUnusable(cause)) throw unusableBinary(target, cause);
    throw new HzError('connection_failed', `Cannot open ${describeTarget(target)}: ${messageOf(cause)}`, {
      cause,
    });
  }
}

/** The binary comes from an install script, which npm may have skipped, or run for another Node or system. */
function isBinaryUnusable(error: unknown): boolean {
  return (
    codeOf(error) === 'ERR_DLOPEN_FAILED' || messageOf(error).startsWith('Could not locate the bindings file')
  );
}

function unusableBinary(target: SqliteTarget, cause: unknown): HzError {
  const reason = `better-sqlite3 has no binary that works with Node ${process.version} on this system.`;
  return new HzError('connection_failed', `Cannot open ${describeTarget(target)}: ${reason}`, {
    hint: 'Run "npm rebuild better-sqlite3 --ignore-scripts=false". If allowScripts in package.json denies it, set it to true first.',
    cause,
  });
}
