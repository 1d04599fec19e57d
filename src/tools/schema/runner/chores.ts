import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describeTarget } from '../../../core/database/target.ts';
import { HzError, UsageError } from '../../../core/errors.ts';
import { writeFileAtomic } from '../../../core/files.ts';
import { plural } from '../../../core/words.ts';
import { readFolder } from '../files/folder.ts';
import {
  CODE_TEMPLATE,
  type FileType,
  fileName,
  jsonMigrationText,
  nextNumber,
  SQL_TEMPLATE,
} from '../files/write.ts';
import { readMigrations, type Workspace } from '../workspace.ts';
import { type HistoryItem, titleOf, type Version, versionOf } from './history.ts';
import { entryFor } from './ledger.ts';
import { accessFor, findVersion, type RunOptions, withLedger, withRun } from './run.ts';

export interface Status {
  /** Every version in the folder or the ledger, oldest first. */
  versions: (Version & { interruption?: string })[];
  current: number | null;
  /** Every file is applied as it stands, and the ledger holds nothing else. */
  upToDate: boolean;
}

export async function status(workspace: Workspace): Promise<Status> {
  const folder = readMigrations(workspace);
  return withRun(workspace, folder, 'read', async ({ history }) => {
    const applied = history.filter(({ entry }) => entry && !entry.interrupted).map(({ number }) => number);
    return {
      versions: history.map((item) => {
        const interruption = item.entry?.interrupted?.reason;
        return interruption ? { ...versionOf(item), interruption } : versionOf(item);
      }),
      current: applied.sort((a, b) => a - b).at(-1) ?? null,
      upToDate: history.every(({ state }) => state === 'applied'),
    };
  });
}

export interface MarkOptions extends Pick<RunOptions, 'dryRun'> {
  /** Remove it from the ledger instead. */
  forget?: boolean | undefined;
  /** Also record every pending version before it. */
  upTo?: boolean | undefined;
}

/** Changes the ledger without running anything. Returns the versions as they were. */
export async function mark(workspace: Workspace, number: number, options: MarkOptions): Promise<Version[]> {
  if (options.forget && options.upTo)
    throw new UsageError('bad_usage', 'Versions are forgotten one at a time.');
  const folder = readMigrations(workspace);
  return withRun(workspace, folder, accessFor(options), async ({ history, ledger }) => {
    const item = findVersion(history, number);
    if (options.forget) {
      if (!item.entry) throw new HzError('not_applied', `Migration ${titleOf(item)} is not in the ledger.`);
      if (!options.dryRun) await ledger.write(ledger.remove([item.entry.number]));
      return [versionOf(item)];
    }
    if (!item.migration) {
      throw new HzError('missing_file', `Migration ${titleOf(item)} has no file to record.`, {
        hint: `To remove it from the ledger, run \`hz mark ${number} --forget\`.`,
      });
    }
    const isEarlier = (other: HistoryItem) => other.state === 'pending' && other.number < number;
    const items = [...(options.upTo ? history.filter(isEarlier) : []), item];
    const changes = items.flatMap(({ migration, entry }) => {
      if (!migration) return [];
      return entry
        ? ledger.update({ ...entryFor(migration), number: entry.number })
        : ledger.insert(entryFor(migration));
    });
    if (!options.dryRun) await ledger.write(...changes);
    return items.map(versionOf);
  });
}

export interface NewOptions extends Pick<RunOptions, 'dryRun'> {
  type?: FileType | undefined;
}

/** Starts an empty migration file, and returns its path. */
export function createMigration(workspace: Workspace, comment: string, options: NewOptions): string {
  const { type = 'json' } = options;
  const number = nextNumber(readFolder(workspace.dir).migrations);
  const path = join(workspace.dir, fileName(number, comment, type));
  const json = jsonMigrationText({ number, comment, up: [], down: [] }, workspace);
  if (!options.dryRun) writeFileAtomic(path, { json, sql: SQL_TEMPLATE, ts: CODE_TEMPLATE }[type]);
  return path;
}

/** Drops all that hz manages, and the ledger. Returns the keys of the dropped objects. */
export async function deleteEverything(workspace: Workspace, options: RunOptions): Promise<string[]> {
  const { target } = workspace.settings;
  if (target.dialect === 'sqlite' && !existsSync(target.path)) return [];
  return withLedger(workspace, [], accessFor(options), async ({ session }) => {
    const { objects, unsupported } = await session.introspect();
    const whole = [...objects.values()].filter(
      ({ owner, late, key }) => !owner && !late && key !== 'schema public',
    );
    const keys = [...whole.map(({ key }) => key), ...unsupported];
    if (options.dryRun) return keys;

    const tables = plural(whole.filter(({ kind }) => kind.endsWith('table')).length, 'table');
    await options.confirm?.(
      `This drops everything in ${describeTarget(target)}: ${tables} with all rows, and hz's own: the ledger, and any jobs stored there.`,
    );
    await session.dropEverything();
    return keys;
  });
}
