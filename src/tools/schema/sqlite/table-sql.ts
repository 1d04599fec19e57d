import { tokenize } from '../../../core/database/tokens.ts';
import { toList } from '../../../core/values.ts';
import { expressionSql, joinLines, typeSql } from '../model/specs.ts';
import { block, present, quoteName, quoteNames, words } from '../sql/compose.ts';
import { unwrap } from '../sql/cursor.ts';
import { normalize } from './kind.ts';
import type { Column, Constraint, IndexColumn, TableSpec } from './table-spec.ts';

const SERIAL = /^(small|big)?serial[248]?$/i;

/** A column in SQLite's own terms: `serial` is its numbered key, and `length` is a part of the type. */
export function nativeColumn(column: Column): Column {
  const { length, ...rest } = column;
  if (!SERIAL.test(column.type ?? ''))
    return { ...rest, type: column.type && typeSql({ type: column.type, length }) };
  return { ...rest, type: 'INTEGER', primarykey: true, autoincrement: true, default: undefined };
}

/** Anything but a literal needs parentheses. Hazaar's files spell some defaults for PostgreSQL. */
export function defaultSql(value: NonNullable<Column['default']>): string {
  const sql = expressionSql(value)
    .trim()
    .replace(/^now\(\)$/i, 'CURRENT_TIMESTAMP')
    .replace(/^('(?:[^']|'')*')::[\w ]+$/, '$1');
  const tokens = [...tokenize(sql.replace(/^[-+]/, ''), 'sqlite')];
  return tokens.length === 1 || unwrap(sql, 'sqlite') !== sql ? sql : `(${sql})`;
}

const conflictSql = (spec: Pick<Column, 'on_conflict'>) =>
  spec.on_conflict && `ON CONFLICT ${spec.on_conflict}`;

export function columnSql(column: Column, isOnlyKey: boolean): string {
  return words(
    quoteName(column.name),
    column.type,
    isOnlyKey &&
      words('PRIMARY KEY', column.primarykey === 'DESC' && 'DESC', column.autoincrement && 'AUTOINCREMENT'),
    column.not_null && words('NOT NULL', conflictSql(column)),
    column.default != null && `DEFAULT ${defaultSql(column.default)}`,
    column.collation && `COLLATE ${quoteName(column.collation)}`,
    column.generated &&
      `GENERATED ALWAYS AS (${joinLines(column.generated)}) ${column.virtual ? 'VIRTUAL' : 'STORED'}`,
  );
}

export function indexColumnSql(column: IndexColumn): string {
  if (typeof column === 'string') return quoteName(column);
  const subject = 'name' in column ? quoteName(column.name) : column.expression;
  return words(subject, column.collation && `COLLATE ${quoteName(column.collation)}`, column.order);
}

export function referenceSql(spec: Constraint): string {
  const columns = toList(spec.references?.column);
  return words(
    spec.references && `REFERENCES ${quoteName(spec.references.table)}`,
    columns.length > 0 && `(${quoteNames(columns)})`,
    spec.update_rule && `ON UPDATE ${spec.update_rule}`,
    spec.delete_rule && `ON DELETE ${spec.delete_rule}`,
    (spec.deferrable || spec.initially_deferred) && 'DEFERRABLE',
    spec.initially_deferred && 'INITIALLY DEFERRED',
  );
}

function constraintSql(spec: Constraint): string {
  const columns = toList(spec.column).map(indexColumnSql).join(', ');
  // Hazaar puts a check's expression where other constraints have their column.
  const subject = spec.type === 'CHECK' ? joinLines(spec.check ?? String(spec.column)) : columns;
  return words(
    spec.name && `CONSTRAINT ${quoteName(spec.name)}`,
    `${spec.type} (${words(subject, spec.autoincrement && 'AUTOINCREMENT')})`,
    spec.type === 'FOREIGN KEY' && referenceSql(spec),
    conflictSql(spec),
  );
}

export function createTableSql(spec: TableSpec): string {
  const { constraints = [] } = spec;
  const columns = spec.columns.map(nativeColumn);
  const key = columns.filter((column) => column.primarykey);
  const items = present(
    ...columns.map((column) => columnSql(column, key.length === 1 && key[0] === column)),
    key.length > 1 && `PRIMARY KEY (${quoteNames(key.map((column) => column.name))})`,
    ...constraints.map(constraintSql),
  );
  const options = present(spec.strict && 'STRICT', spec.without_rowid && 'WITHOUT ROWID');
  return words(`CREATE TABLE ${quoteName(spec.name)}`, block(items), options.join(', '));
}

/** What a constraint means, whatever its spelling. */
export function constraintMeaning(spec: Constraint): string {
  return normalize(constraintSql(spec));
}

export function columnMeaning(column: Column): string {
  const fallback = column.default == null ? undefined : unwrap(defaultSql(column.default), 'sqlite');
  // In a default, a word in double quotes is text, whose case counts.
  const text = fallback?.replace(/^"(.*)"$/s, "'$1'");
  return `${column.name} ${normalize(columnSql({ ...nativeColumn(column), default: text }, Boolean(column.primarykey)))}`;
}
