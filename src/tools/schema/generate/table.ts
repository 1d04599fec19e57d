import { type ColumnRole, roleOf } from '../../../core/database/column-roles.ts';
import { describeTarget } from '../../../core/database/target.ts';
import type { DialectName } from '../../../core/database/tokens.ts';
import { UsageError } from '../../../core/errors.ts';
import { nearest } from '../../../core/words.ts';
import type { Column, ForeignKey, Relation } from '../catalog/relation.ts';
import type { Workspace } from '../workspace.ts';
import { type ColumnKind, kindOf, type Limits, limitsOfType, literalDefault } from './column-facts.ts';
import { listedRelations } from './generate.ts';
import { limitsOfChecks } from './simple-checks.ts';

export interface TableColumn extends Limits {
  name: string;
  kind: ColumnKind;
  /** As declared, such as `varchar(80)`. */
  type: string;
  nullable: boolean;
  /** An insert must give it a value. */
  required: boolean;
  /** The database numbers or computes it. */
  generated: boolean;
  /** `value` is there if the SQL is a plain literal. */
  default: { sql: string; value?: string | number | boolean } | null;
  /** No two rows share its value. */
  unique: boolean;
  /** Where a foreign key of this column alone leads. */
  references: { table: string; column: string } | null;
  /** What its name and type suggest. Users should not be asked for a column that has a role. */
  role: ColumnRole | null;
  comment: string | null;
}

export interface TableDescription {
  /** After its schema and a dot, unless that is the default one. */
  name: string;
  /** Quoted and qualified. */
  sql: string;
  dialect: DialectName;
  isView: boolean;
  comment: string | null;
  columns: TableColumn[];
  primaryKey: string[];
  uniqueKeys: string[][];
  foreignKeys: ForeignKey[];
  /** The conditions of its CHECK constraints, in SQL. */
  checks: string[];
}

function describeColumn(column: Column, relation: Relation, dialect: DialectName): TableColumn {
  const { name } = column;
  const { primaryKey, uniqueKeys, foreignKeys, checks } = relation;
  const isAlone = (key: string[]) => key.length === 1 && key[0] === name;
  const kind = kindOf(column, dialect);
  const reference = foreignKeys.find(({ columns }) => isAlone(columns));
  // SQLite numbers any INTEGER PRIMARY KEY, but one that refers to another table must be chosen.
  const isNumbered =
    (column.numbered !== null || column.sequence !== null) && !(dialect === 'sqlite' && reference);
  const generated = !column.writable || isNumbered;
  // `token_id` only points at a secret, but a reference named `token` holds one.
  const isPointer = reference !== undefined && (kind === 'integer' || /(_id|Id)$/.test(name));
  const nullable = !column.notNull && !primaryKey.includes(name);
  const sql = generated || /^NULL(::|$)/i.test(column.default ?? 'NULL') ? null : column.default;
  return {
    name,
    kind,
    type: column.type.declared,
    nullable,
    required: !nullable && !generated && sql === null,
    generated,
    default: sql === null ? null : { sql, ...literalDefault(sql, kind, dialect) },
    unique: [primaryKey, ...uniqueKeys].some(isAlone),
    references: reference ? { table: reference.target, column: reference.targetColumns[0] ?? '' } : null,
    role: isPointer || (name === 'hash' && primaryKey.includes(name)) ? null : roleOf(name, kind),
    comment: column.comment,
    ...limitsOfType(column, kind, dialect),
    ...limitsOfChecks(name, kind, checks, dialect),
  };
}

function findRelation(relations: Relation[], name: string, workspace: Workspace): Relation {
  const { target, schemas } = workspace.settings;
  const prefix = `${target.dialect === 'sqlite' ? 'main' : (schemas[0] ?? 'public')}.`;
  const spellings = name.startsWith(prefix) ? [name, name.slice(prefix.length)] : [name];
  const similar = relations.filter(({ id }) => id.toLowerCase() === name.toLowerCase());
  const found = relations.find(({ id }) => spellings.includes(id)) ?? (similar.length === 1 && similar[0]);
  if (found) return found;
  const meant = nearest(
    name,
    relations.map(({ id }) => id),
  );
  throw new UsageError('unknown_table', `${describeTarget(target)} has no table "${name}".`, {
    hint: meant
      ? `Did you mean "${meant}"?`
      : '`hz schema` lists the tables, and `hz migrate` applies new ones.',
  });
}

export async function describeTable(workspace: Workspace, name: string): Promise<TableDescription> {
  const relation = findRelation(await listedRelations(workspace), name, workspace);
  const { id, sql, isView, comment, primaryKey, uniqueKeys, foreignKeys, checks } = relation;
  const { dialect } = workspace.settings.target;
  const columns = relation.columns.map((column) => describeColumn(column, relation, dialect));
  return { name: id, sql, dialect, isView, comment, columns, primaryKey, uniqueKeys, foreignKeys, checks };
}
