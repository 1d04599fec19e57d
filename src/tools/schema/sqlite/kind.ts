import type Sqlite from 'better-sqlite3';
import { tokenize, unquote } from '../../../core/database/tokens.ts';
import type { Kind } from '../model/kind.ts';
import type { Key, SchemaObject } from '../model/objects.ts';

/** A row of sqlite_schema. */
export interface Definition {
  /** `virtual` for a virtual table. */
  type: 'table' | 'virtual' | 'index' | 'view' | 'trigger';
  name: string;
  table: string;
  sql: string;
}

export interface Catalog {
  /** The key of the table or view with this name, in any letter case. */
  relation(name: string): Key | undefined;
  /** The spec of an object of an earlier kind. */
  specOf(key: Key): unknown;
}

export type Found<Spec> = Omit<SchemaObject<Spec, undefined>, 'kind' | 'facts' | 'dependsOn'> & {
  dependsOn?: Key[];
};

/** Verbs get the database itself, since changing a table means rebuilding it from its present definition. */
export interface SqliteKind<Spec = object> extends Kind<Spec, undefined, Sqlite.Database> {
  /** The rows of sqlite_schema that it reads. */
  from: Definition['type'];
  read(definition: Definition, catalog: Catalog): Found<Spec> | Found<Spec>[];
}

/** SQLite compares names without regard to the case of ASCII letters. */
export function fold(name: string): string {
  return name.replace(/[A-Z]+/g, (letters) => letters.toLowerCase());
}

/** Tables, indexes and views compete for one name. */
export const relationName = (name: string) => `relation name ${fold(name)}`;

/** SQLite keeps SQL as it was typed. This is what it means: no comments, spacing, quotes or case of names. */
export function normalize(sql: string): string {
  const meaning = Array.from(tokenize(sql, 'sqlite'), (token) => {
    if (token.type === 'string') return /^x/i.test(token.text) ? token.text.toLowerCase() : token.text;
    return fold(unquote(token));
  });
  return meaning.join(' ');
}
