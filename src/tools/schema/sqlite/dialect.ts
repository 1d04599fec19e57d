import type Sqlite from 'better-sqlite3';
import type { Dialect } from '../model/dialect.ts';
import { kinds } from './kinds.ts';
import { SqliteSession } from './session.ts';

export const sqlite: Dialect<Sqlite.Database> = {
  name: 'sqlite',
  title: 'SQLite',
  kinds,
  connect: async (settings, log, access) => new SqliteSession(sqlite, settings, log, access),
  isResumable: () => false,
  planner: async () => (await import('./planner.ts')).planner,
};
