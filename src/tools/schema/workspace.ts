import { resolve } from 'node:path';
import type { Config } from '../../core/config/config.ts';
import { chooseDatabase } from '../../core/database/settings.ts';
import { parseDatabaseUrl } from '../../core/database/target.ts';
import { UsageError } from '../../core/errors.ts';
import { asSaved, displayPath } from '../../core/files.ts';
import { type Duration, parseDuration } from '../../core/time/duration.ts';
import { toList } from '../../core/values.ts';
import { type MigrationFolder, readFolder } from './files/folder.ts';
import type { Dialect, Log, Session, Settings } from './model/dialect.ts';

const DEFAULT_LOCK_TIMEOUT = 2000;
const DEFAULT_LOCK_WAIT = 300_000;

export interface WorkspaceOptions {
  /** The database, instead of the configured one. */
  url?: string | undefined;
  /** An entry of `dbi` other than `default`. */
  db?: string | undefined;
  /** The folder of migrations. */
  dir?: string | undefined;
  lockTimeout?: Duration | undefined;
  lockWait?: Duration | undefined;
}

/** A database and its folder of migrations: what every operation works on. */
export interface Workspace {
  root: string;
  dir: string;
  /** The user named the folder, so it must exist. */
  dirIsChosen: boolean;
  /** The rows to sync, and where `hz types` writes. A second database with its own migrations has no default. */
  dataFile: string | undefined;
  dataFileIsChosen: boolean;
  typesFile: string | undefined;
  settings: Settings;
  log: Log;
}

export function createWorkspace(config: Config, options: WorkspaceOptions, log: Log): Workspace {
  const { managerTarget, manager } = chooseDatabase(config, options);
  const dir = options.dir ?? manager.dir;
  const duration = (given: Duration | undefined) => (given === undefined ? undefined : parseDuration(given));
  const shadowUrl = manager.shadowUrl || undefined;
  const isSecond = (options.db ?? 'default') !== 'default' && manager.dir !== undefined;
  const file = (chosen: string | undefined, usual: string) =>
    chosen === undefined && isSecond ? undefined : asSaved(resolve(config.root, chosen ?? usual));
  return {
    root: config.root,
    dir: asSaved(resolve(config.root, dir ?? 'db/migrate')),
    dirIsChosen: dir !== undefined,
    dataFile: file(manager.data, 'db/data.json'),
    dataFileIsChosen: manager.data !== undefined,
    typesFile: file(manager.types, 'db/types.ts'),
    log,
    settings: {
      target: managerTarget,
      schemas: toList(manager.schema).flatMap((list) => list.split(',').map((name) => name.trim())),
      table: manager.table ?? 'schema_version',
      grants: manager.grants ?? true,
      shadow:
        shadowUrl === undefined ? undefined : parseDatabaseUrl(shadowUrl, config.root, 'manager.shadowUrl'),
      lockTimeout: duration(options.lockTimeout) ?? manager.lockTimeout ?? DEFAULT_LOCK_TIMEOUT,
      lockWait: duration(options.lockWait) ?? manager.lockWait ?? DEFAULT_LOCK_WAIT,
    },
  };
}

export function missingFolder({ dir }: Workspace): UsageError {
  return new UsageError('missing_folder', `The migrations folder ${displayPath(dir)} does not exist.`, {
    hint: 'Check --dir, manager.dir and the working folder.',
  });
}

export function readMigrations(workspace: Workspace): MigrationFolder {
  const folder = readFolder(workspace.dir);
  if (!folder.exists && workspace.dirIsChosen) throw missingFolder(workspace);
  return folder;
}

export async function dialectOf({ settings }: Workspace): Promise<Dialect> {
  return settings.target.dialect === 'postgres'
    ? (await import('./postgres/dialect.ts')).postgres
    : (await import('./sqlite/dialect.ts')).sqlite;
}

/** A `read` session cannot change the database, and does not create it. */
export async function withSession<T>(
  workspace: Workspace,
  access: 'read' | 'write',
  work: (session: Session) => Promise<T>,
): Promise<T> {
  const dialect = await dialectOf(workspace);
  const session = await dialect.connect(workspace.settings, workspace.log, access);
  try {
    return await work(session);
  } finally {
    await session.close();
  }
}
