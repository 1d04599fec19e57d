import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { describeTarget } from '../../../core/database/target.ts';
import { UsageError } from '../../../core/errors.ts';
import { displayPath, writeFileAtomic } from '../../../core/files.ts';
import { normalizeNewlines, readText } from '../../../core/text.ts';
import { readRelations } from '../catalog/read.ts';
import type { Relation } from '../catalog/relation.ts';
import type { Session } from '../model/dialect.ts';
import { status } from '../runner/chores.ts';
import { readMigrations, type Workspace, withSession } from '../workspace.ts';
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
  return withSession(workspace, 'read', (session) => listedIn(session, workspace));
}

async function listedIn(session: Session, workspace: Workspace): Promise<Relation[]> {
  let relations: Relation[] = [];
  const read = async () => {
    relations = await readRelations(session, workspace);
  };
  await (session.dialect.name === 'postgres' ? session.transaction(read) : read());
  return relations.filter(({ isListed }) => isListed);
}

export function isWrittenByHz(types: string): boolean {
  return types.includes(HEADER.slice(0, HEADER.indexOf('.')));
}

/** What `hz types` would write after `hz migrate`. In CI the database is mostly empty, so a shadow may stand in for it. */
export async function typesAfterMigrating(workspace: Workspace): Promise<string> {
  const { dialect } = workspace.settings.target;
  if (!(await status(workspace)).versions.some(({ state }) => state === 'pending')) {
    return typeSource(await listedRelations(workspace), dialect);
  }
  const { Shadow } = await import('../snapshot/shadow.ts');
  return withSession(workspace, 'read', async (session) => {
    const live = workspace.settings.schemas.length > 0 ? await session.introspect() : undefined;
    return Shadow.with(workspace, session, live, async (shadow) => {
      await shadow.replay(readMigrations(workspace).migrations);
      return typeSource(await listedIn(shadow.session, workspace), dialect);
    });
  });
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
    if (before.trim() !== '' && !isWrittenByHz(before)) {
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
