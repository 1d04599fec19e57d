import type Sqlite from 'better-sqlite3';
import { toList } from '../../../core/values.ts';
import type { Statement } from '../model/actions.ts';
import { compact } from '../model/objects.ts';
import { joinLines } from '../model/specs.ts';
import { quoteName, words } from '../sql/compose.ts';
import { fold } from './kind.ts';
import { readTable, rebuildSql } from './rebuild.ts';
import type { AlterTable, Column, Constraint, TableSpec } from './table-spec.ts';
import { columnSql, constraintMeaning, defaultSql, nativeColumn, referenceSql } from './table-sql.ts';

const sameName = (a: string, b: string) => fold(a) === fold(b);

/** Adds columns in place where SQLite can, and otherwise rebuilds the table. */
export function alterTableSql(change: AlterTable, database: Sqlite.Database): Statement[] {
  const additions = addInPlace(change);
  if (additions)
    return additions.map((sql) => ({ sql: `ALTER TABLE ${quoteName(change.name)} ADD COLUMN ${sql}` }));

  const before = readTable(database, change.name);
  const find = (columns: Column[], name: string) => {
    const column = columns.find((candidate) => sameName(candidate.name, name));
    if (!column) throw new Error(`no such column: ${before.name}.${name}`);
    return column;
  };
  const dropped = (change.drop ?? []).map((name) => find(before.columns, name));
  for (const { name } of change.alter ?? []) find(before.columns, name);

  const values = new Map<Column, string>();
  const kept = before.columns
    .filter((column) => !dropped.includes(column))
    .map((column) => {
      const {
        using,
        refuse_if: _,
        ...fields
      } = change.alter?.find(({ name }) => sameName(name, column.name)) ?? {};
      const type = 'length' in fields ? column.type?.replace(/\s*\(.*/, '') : column.type;
      const changed = nativeColumn(compact({ ...column, type, ...fields, name: column.name }));
      if (!changed.generated) values.set(changed, using ? joinLines(using) : quoteName(column.name));
      return changed;
    });
  const columns = [...kept, ...(change.add ?? []).map(nativeColumn)];
  if (change.order && new Set(change.order.map(fold)).size !== columns.length)
    throw new Error('"order" must list every column once.');

  const after: TableSpec = {
    name: before.name,
    columns: change.order?.map((name) => find(columns, name)) ?? columns,
    constraints: [...keptConstraints(before, change, dropped), ...(change.add_constraints ?? [])],
    strict: change.strict === undefined ? before.strict : change.strict,
    without_rowid: change.without_rowid === undefined ? before.without_rowid : change.without_rowid,
  };
  return [...refusals(change), ...rebuildSql(database, before, withOneKey(after), values)];
}

function refusals({ name: table, alter = [] }: AlterTable): Statement[] {
  return alter.flatMap(({ name, refuse_if }) => {
    if (!refuse_if) return [];
    const condition = joinLines(refuse_if);
    return {
      sql: `SELECT 1 FROM ${quoteName(table)} WHERE ${condition} LIMIT 1`,
      refusal:
        `Some values of ${table}.${name} would be changed: those where ${condition}.\n` +
        '  Fix those rows, or remove "refuse_if" from the migration to accept the change.',
    };
  });
}

function keptConstraints(before: TableSpec, change: AlterTable, dropped: Column[]): Constraint[] {
  const kept = [...(before.constraints ?? [])];
  for (const unwanted of change.drop_constraints ?? []) {
    const index = kept.findIndex(
      (constraint) => constraintMeaning(constraint) === constraintMeaning(unwanted),
    );
    if (index < 0) throw new Error(`${before.name} has no such constraint: ${constraintMeaning(unwanted)}`);
    kept.splice(index, 1);
  }
  // As in PostgreSQL, a key goes with its column.
  const isOnDropped = ({ column }: Constraint) =>
    toList(column).some((item) =>
      dropped.some(({ name }) => sameName(name, typeof item === 'string' ? item : item.name)),
    );
  return kept.filter((constraint) => !isOnDropped(constraint));
}

/** Hazaar declares a serial column and then adds its primary key, which here it has already. */
function withOneKey(table: TableSpec): TableSpec {
  const serial = table.columns.find(({ autoincrement }) => autoincrement);
  const repeats = ({ type, column }: Constraint) =>
    type === 'PRIMARY KEY' && toList(column).join() === serial?.name;
  const repeated = table.constraints?.find(repeats);
  if (!serial || !repeated) return table;
  Object.assign(serial, { primarykey: false, autoincrement: false });
  return {
    ...table,
    constraints: table.constraints?.map((item) =>
      item === repeated ? { ...item, autoincrement: true } : item,
    ),
  };
}

/** The definitions for ADD COLUMN, if that is all the change needs. */
function addInPlace({
  name: _name,
  add = [],
  add_constraints: constraints = [],
  ...rest
}: AlterTable): string[] | undefined {
  const columns = add.map(nativeColumn);
  const isOn = (column: Column) => (constraint: Constraint) =>
    constraint.type === 'FOREIGN KEY' && constraint.column === column.name && column.default == null;
  const isSimple = (column: Column) => {
    const fallback = column.default == null ? 'NULL' : defaultSql(column.default);
    const isConstant = !/^(\(|CURRENT_)/i.test(fallback);
    if (column.generated) return column.virtual && !column.not_null;
    return !column.primarykey && isConstant && !(column.not_null && /^NULL$/i.test(fallback));
  };
  const fits =
    columns.every(isSimple) &&
    constraints.every((constraint) => columns.some((column) => isOn(column)(constraint)));
  if (!fits || Object.keys(rest).length > 0) return undefined;
  return columns.map((column) => {
    const keys = constraints
      .filter(isOn(column))
      .map((key) => words(key.name && `CONSTRAINT ${quoteName(key.name)}`, referenceSql(key)));
    return words(columnSql(column, false), ...keys);
  });
}
