import type Sqlite from 'better-sqlite3';
import { compareText } from '../../../core/values.ts';
import type { Session } from '../model/dialect.ts';
import type { Workspace } from '../workspace.ts';
import type { Relation } from './relation.ts';

/** The tables and views in the order of their names, or `only` the one of that name. On PostgreSQL, call it in a transaction. */
export async function readRelations(
  session: Session,
  workspace: Workspace,
  only?: string,
): Promise<Relation[]> {
  const { settings, log } = workspace;
  const relations =
    session.dialect.name === 'postgres'
      ? await (await import('./postgres.ts')).readRelations(session, settings, only)
      : (await import('./sqlite.ts')).readRelations(session.context as Sqlite.Database, settings, log, only);
  return relations.sort((a, b) => compareText(a.id, b.id));
}
