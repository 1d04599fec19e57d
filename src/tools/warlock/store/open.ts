import { join } from 'node:path';
import type { Config } from '../../../core/config/config.ts';
import { parseDatabaseUrl, sqliteTarget } from '../../../core/database/target.ts';
import { UsageError } from '../../../core/errors.ts';
import { stateFolder } from '../../../core/files.ts';
import type { Store } from './store.ts';

/** `chosen`, else `HZ_WARLOCK_STORE`, else `configured`. Nothing stands for the default. */
export function storeAddress(chosen: string | undefined, configured: string | undefined): string | undefined {
  return (chosen || process.env.HZ_WARLOCK_STORE || configured)?.trim();
}

export function isRedisAddress(address: string): boolean {
  return /^rediss?:\/\//i.test(address);
}

export async function openStore({ root }: Pick<Config, 'root'>, address: string | undefined): Promise<Store> {
  if (address && isRedisAddress(address)) return (await import('./redis.ts')).openRedisStore(address);

  const target = databaseAt(address ?? join(stateFolder(root), 'warlock.sqlite'), root);
  if (target.dialect === 'postgres') return (await import('./postgres.ts')).openPostgresStore(target);
  if (target.path === ':memory:') throw badStore('A job store in memory would lose its jobs.');
  return (await import('./sqlite.ts')).openSqliteStore(target);
}

export function databaseAt(address: string, root: string) {
  if (/^(postgres(ql)?|sqlite3?|file):/i.test(address))
    return parseDatabaseUrl(address, root, 'The job store');
  // A single letter before the colon is a drive.
  const isFile = !/^[\w+]{2,}:/.test(address) && /\.(sqlite3?|db)$/i.test(address);
  if (isFile) return sqliteTarget(address, root);
  throw badStore('The job store is no SQLite, PostgreSQL or Redis address.');
}

function badStore(message: string): UsageError {
  return new UsageError('bad_store', message, {
    hint: 'Set HZ_WARLOCK_STORE or warlock.store to sqlite:PATH, postgres://… or redis://….',
  });
}
