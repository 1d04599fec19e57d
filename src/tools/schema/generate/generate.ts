import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { describeTarget } from '../../../core/database/target.ts';
import { UsageError } from '../../../core/errors.ts';
import { displayPath, writeFileAtomic } from '../../../core/files.ts';
import { normalizeNewlines, readText } from '../../../core/text.ts';
import { readRelations } from '../catalog/read.ts';
import type { Relation } from '../catalog/relation.ts';
import { type Workspace, withSession } from '../workspace.ts';
import { mermaidSource } from './mermaid.ts';
import { HEADER, typeSource } from './type-source.ts';

export interface TypesOptions {
  /** Default: `manager.types`, else db/types.ts. */
  file?: string | undefined;
  /** Write nothing. */
  dryRun?: boolean | undefined;
}

export interface TypesResult {
  file: string;
  /** The file was missing, or did not match the database. */
  changed: boolean;
  tables: number;
  views: number;
  source: string;
}

export async function listedRelations(workspace: Workspace): Promise<Relation[]> {
  const { target } = workspace.settings;
  if (target.dialect === 'sqlite' && !existsSync(target.path)) {
    throw new UsageError('missing_database', `${describeTarget(target)} does not exist.`, {
      hint: 'Run `hz migrate` first, or name the database with --url.',
    });
  }
  let relations: Relation[] = [];
  await withSession(workspace, 'read', (session) => {
    const read = async () => {
      relations = await readRelations(session, workspace);
    };
    return target.dialect === 'postgres' ? session.transaction(read) : read();
  });
  return relations.filter(({ isListed }) => isListed);
}

export async function writeTypes(workspace: Workspace, options: TypesOptions): Promise<TypesResult> {
  const chosen = options.file ?? workspace.typesFile;
  if (chosen === undefined) {
    throw new UsageError(
      'bad_usage',
      'This database has migrations of its own, so db/types.ts is not its file.',
      {
        hint: 'Name one with --out or manager.types.',
      },
    );
  }
  const file = resolve(workspace.root, chosen);
  const relations = await listedRelations(workspace);
  const source = typeSource(relations, workspace.settings.target.dialect);
  const before = existsSync(file) ? normalizeNewlines(readText(file)) : '';
  const changed = before !== source;
  if (changed && !options.dryRun) {
    if (before.trim() !== '' && !before.includes(HEADER.slice(0, HEADER.indexOf('.')))) {
      throw new UsageError(
        'foreign_file',
        `${displayPath(file)} was not written by hz, so it is left alone.`,
        {
          hint: 'Delete it, or choose another file with --out or manager.types.',
        },
      );
    }
    writeFileAtomic(file, source);
  }
  const views = relations.filter(({ isView }) => isView).length;
  return { file, changed, tables: relations.length - views, views, source };
}

export async function diagram(workspace: Workspace): Promise<string> {
  return mermaidSource(await listedRelations(workspace));
}
