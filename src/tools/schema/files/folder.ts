import { readdirSync } from 'node:fs';
import { extname, join } from 'node:path';
import { codeOf } from '../../../core/errors.ts';
import { displayPath } from '../../../core/files.ts';
import { normalizeNewlines, positionAt, readText, unreadable } from '../../../core/text.ts';
import { parseJsonMigration } from './json-migration.ts';
import { badMigration, hazaarNumber, type Migration, type MigrationContent } from './migration.ts';
import { parseCodeMigration, parseSqlMigration } from './text-migration.ts';

const MAX_MIGRATION_BYTES = 64 * 1024 * 1024;
const MIGRATION_FILE = /\.(json|sql|[cm]?[jt]s)$/i;
/** Hidden files, helpers that start with `_`, and declarations. */
const IGNORED_FILE = /^[._]|\.d\.[cm]?ts$|^(package|tsconfig)\.json$/i;

export interface MigrationFolder {
  exists: boolean;
  /** In the order to run them. */
  migrations: Migration[];
  /** Files that a checkpoint replaced, and that a crash kept it from removing. */
  superseded: Migration[];
}

export function readFolder(folder: string): MigrationFolder {
  let names: string[];
  try {
    names = readdirSync(folder).sort();
  } catch (error) {
    if (codeOf(error) === 'ENOENT') return { exists: false, migrations: [], superseded: [] };
    throw unreadable(displayPath(folder), error);
  }
  const all = names
    .filter((name) => MIGRATION_FILE.test(name) && !IGNORED_FILE.test(name))
    .map((name) => readMigration(folder, name))
    .sort((a, b) => a.number - b.number);
  refuseDuplicates(all);

  const replaced = new Set(all.flatMap((migration) => migration.replaces ?? []));
  const current = all.filter(({ number }) => !replaced.has(number));
  const checkpoints = current.filter(({ replaces }) => replaces);
  if (checkpoints.length > 1) {
    const files = checkpoints.map(({ path }) => displayPath(path)).join(' and ');
    throw badMigration(`${files} are both checkpoints, and neither replaces the other.`, 'Keep one of them.');
  }
  return {
    exists: true,
    // A branch that is merged after a checkpoint brings older numbers, which still build on the baseline.
    migrations: [...checkpoints, ...current.filter(({ replaces }) => !replaces)],
    superseded: all.filter(({ number }) => replaced.has(number)),
  };
}

function readMigration(folder: string, file: string): Migration {
  const path = join(folder, file);
  const text = readText(path, { name: displayPath(path), maxBytes: MAX_MIGRATION_BYTES });
  return parseMigration(text, folder, file);
}

export function parseMigration(source: string, folder: string, file: string): Migration {
  const path = join(folder, file);
  const name = displayPath(path);
  const extension = extname(file);
  const [, digits, words = ''] = /^(\d+)?[-_ .]?(.*)$/s.exec(file.slice(0, -extension.length)) ?? [];
  const named = digits === undefined ? undefined : Number(digits);

  const text = normalizeNewlines(source);
  if (text.includes('\0')) {
    throw badMigration(
      `${name}:${positionAt(text, text.indexOf('\0')).line}: the file holds a NUL character.`,
    );
  }
  let content: MigrationContent;
  if (/json/i.test(extension)) content = parseJsonMigration(text, { path, name, number: named });
  else if (/sql/i.test(extension)) content = parseSqlMigration(text, name);
  else content = parseCodeMigration(text);

  const number = named ?? content.number;
  if (number === undefined || number < 1 || !Number.isSafeInteger(number)) {
    throw badMigration(
      `${name}: a migration's name starts with its number, from 1 to ${Number.MAX_SAFE_INTEGER}.`,
      'If the file is no migration, start its name with "_".',
    );
  }
  if (content.number !== undefined && content.number !== number && content.number !== hazaarNumber(number)) {
    throw badMigration(`${name}: the name says ${number}, but "number" is ${content.number}.`);
  }
  return { ...content, number, comment: content.comment ?? words.replaceAll('_', ' '), path };
}

function refuseDuplicates(sorted: Migration[]): void {
  sorted.forEach((migration, index) => {
    const previous = sorted[index - 1];
    if (previous?.number !== migration.number) return;
    throw badMigration(
      `${displayPath(previous.path)} and ${displayPath(migration.path)} have the same number, ${migration.number}.`,
      'Give the one that no database has applied a new number.',
    );
  });
}
