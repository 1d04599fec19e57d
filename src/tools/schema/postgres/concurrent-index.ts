import { leadingKeywords } from '../../../core/database/tokens.ts';
import type { Session } from '../model/dialect.ts';
import { Cursor } from '../sql/cursor.ts';

export function isConcurrent(sql: string): boolean {
  return / CONCURRENTLY\b/.test(leadingKeywords(sql, 'postgres', 16));
}

interface IndexWork {
  does: 'create' | 'drop';
  /** As SQL writes them. */
  index: string;
  table?: string;
}

/** A concurrent build or drop of a named index: the one kind of work whose progress the catalogs show. */
export function concurrentIndexWork(sql: string): IndexWork | undefined {
  if (!isConcurrent(sql)) return undefined;
  const cursor = Cursor.over(sql, 'postgres');
  if (cursor.accept('DROP INDEX CONCURRENTLY')) {
    cursor.accept('IF EXISTS');
    return { does: 'drop', index: cursor.until('RESTRICT').text() };
  }
  if (!cursor.accept('CREATE INDEX CONCURRENTLY', 'CREATE UNIQUE INDEX CONCURRENTLY')) return undefined;
  cursor.accept('IF NOT EXISTS');
  const index = cursor.until('ON').text();
  cursor.accept('ON ONLY', 'ON');
  return index ? { does: 'create', index, table: cursor.until('USING', '(').text() } : undefined;
}

/** The index that the work is about, if it exists. */
export async function findIndex(session: Session, { index, table }: IndexWork) {
  const { rows } = await session.query<{ name: string; valid: boolean }>(
    `SELECT x.indexrelid::regclass::text AS name, x.indisvalid AS valid
    FROM pg_index x JOIN pg_class c ON c.oid = x.indexrelid
    WHERE CASE WHEN $2::text IS NULL THEN x.indexrelid = to_regclass($1)
      ELSE x.indrelid = to_regclass($2) AND c.relname = (parse_ident($1))[1]::name END`,
    [index, table ?? null],
  );
  return rows[0];
}
