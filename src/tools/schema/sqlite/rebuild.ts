import type Sqlite from 'better-sqlite3';
import { toList } from '../../../core/values.ts';
import type { Statement } from '../model/actions.ts';
import { present, quoteName, quoteNames, quoteText } from '../sql/compose.ts';
import { fold } from './kind.ts';
import { parseTable } from './table-parser.ts';
import type { Column, TableSpec } from './table-spec.ts';
import { createTableSql } from './table-sql.ts';

export function readTable(database: Sqlite.Database, name: string): TableSpec {
  const row = database
    .prepare<[string], { name: string; sql: string }>(
      "SELECT name, sql FROM sqlite_schema WHERE type = 'table' AND name = ? COLLATE NOCASE",
    )
    .get(name);
  if (!row) throw new Error(`no such table: ${name}`);
  if (/^CREATE VIRTUAL/i.test(row.sql))
    throw new Error(`${name} is a virtual table, which cannot be altered.`);
  return parseTable(row.sql, row.name);
}

/** By SQLite's rules for a declared type. */
function affinityOf(column: Pick<Column, 'type'>, strict: boolean | null | undefined) {
  const type = (column.type ?? '').toUpperCase();
  if (type.includes('INT')) return 'INTEGER';
  if (/CHAR|CLOB|TEXT/.test(type)) return 'TEXT';
  if (type === '' || type.includes('BLOB') || (strict && type === 'ANY')) return 'BLOB';
  return /REAL|FLOA|DOUB/.test(type) ? 'REAL' : 'NUMERIC';
}

/** True of a value that would lose digits by being stored under the new affinity. */
function losesDigits(name: string, affinity: ReturnType<typeof affinityOf>): string | undefined {
  const value = quoteName(name);
  if (affinity === 'BLOB') return undefined;
  if (affinity === 'TEXT')
    return `typeof(${value}) = 'real' AND CAST(CAST(${value} AS TEXT) AS REAL) <> ${value}`;
  // Text that looks like a number becomes one, and as a float keeps only 15 digits.
  const isNumeric = `typeof(${value}) = 'text' AND CAST(${value} AS NUMERIC) = ${value}`;
  const becomesFloat =
    affinity === 'REAL' ? '' : ` AND CAST(CAST(${value} AS INTEGER) AS TEXT) <> trim(${value})`;
  const isTooMuch = `length(trim(replace(${value}, '.', ''), ' +-0')) > 15 OR abs(CAST(${value} AS REAL)) = 9e999`;
  const longText = `${isNumeric}${becomesFloat} AND (${isTooMuch})`;
  const longInteger = `typeof(${value}) = 'integer' AND CAST(CAST(${value} AS REAL) AS INTEGER) <> ${value}`;
  return affinity === 'REAL' ? `(${longText}) OR (${longInteger})` : longText;
}

/** The column that is the table's rowid under another name. */
export function rowidAlias({ columns, constraints = [] }: TableSpec): Column | undefined {
  const declared = constraints
    .filter(({ type }) => type === 'PRIMARY KEY')
    .flatMap(({ column }) => toList(column));
  const names = declared.map((item) => fold(typeof item === 'string' ? item : item.name));
  const key = columns.filter((column) => column.primarykey === true || names.includes(fold(column.name)));
  return key.length === 1 && /^"?integer"?$/i.test(key[0]?.type ?? '') ? key[0] : undefined;
}

/** True of a value that the rebuilt table would take, but store as another. */
export function changedByRebuild(name: string, before: TableSpec, after: TableSpec): string | undefined {
  const [old, wanted] = [before, after].map(({ columns }) => columns.find((column) => column.name === name));
  if (!old || !wanted || wanted.generated) return undefined;
  const value = quoteName(name);
  const keepsText = (column: Column, { strict }: TableSpec) =>
    ['TEXT', 'BLOB'].includes(affinityOf(column, strict));
  // Postcodes and telephone numbers only look like numbers.
  const isPadded = ['+*', '0[0-9]*', '-0[0-9]*'].map((pattern) => `trim(${value}) GLOB '${pattern}'`);
  const losesPadding = `CAST(${value} AS NUMERIC) = ${value} AND (${isPadded.join(' OR ')})`;
  const becomesRowid = !after.without_rowid && rowidAlias(after) === wanted && rowidAlias(before) !== old;
  const conditions = present(
    keepsText(old, before) && !keepsText(wanted, after) && losesPadding,
    // As a rowid, NULL asks for a new id, even under NOT NULL.
    becomesRowid && !old.not_null && `${value} IS NULL`,
  );
  return conditions.join(' OR ') || undefined;
}

/** A name for the rowid that no column hides. */
function rowidName({ columns, without_rowid }: TableSpec): string | undefined {
  return without_rowid
    ? undefined
    : ['rowid', '_rowid_', 'oid'].find((name) => columns.every((column) => fold(column.name) !== name));
}

const counts = (table: TableSpec) =>
  [...table.columns, ...(table.constraints ?? [])].some((part) => part.autoincrement);

/**
 * Replaces a table by one with a new definition, keeping its rows, rowids, counter, indexes and triggers.
 * `values` gives the expression over the old row for each column that is copied. Foreign keys must be off.
 */
export function rebuildSql(
  database: Sqlite.Database,
  before: TableSpec,
  after: TableSpec,
  values: Map<Column, string>,
): Statement[] {
  const [table, old] = [quoteName(after.name), quoteName('_hz_rebuilt')];
  const attached = database
    .prepare<[string], string>(
      "SELECT sql FROM sqlite_schema WHERE type IN ('index', 'trigger') AND sql IS NOT NULL AND tbl_name = ? COLLATE NOCASE ORDER BY rowid",
    )
    .pluck()
    .all(before.name);

  const copied = [...values].map(([column, value]) => ({ name: column.name, value }));
  const alias = rowidAlias(after);
  const [oldRowid, newRowid] = [rowidName(before), rowidName(after)];
  if (oldRowid && newRowid && !(alias && values.has(alias)))
    copied.unshift({ name: newRowid, value: oldRowid });
  if (copied.length === 0) throw new Error(`No column of ${after.name} would be left to carry its rows.`);

  const statements = present(
    // The legacy rename leaves other tables' keys, views and triggers pointing at the name, not at the old table.
    'PRAGMA legacy_alter_table = ON',
    `ALTER TABLE ${table} RENAME TO ${old}`,
    'PRAGMA legacy_alter_table = OFF',
    createTableSql(after),
    counts(before) &&
      counts(after) &&
      `UPDATE sqlite_sequence SET name = ${quoteText(after.name)} WHERE name = '_hz_rebuilt'`,
    // OR ABORT overrides ON CONFLICT IGNORE and REPLACE, which would drop rows without a word.
    `INSERT OR ABORT INTO ${table} (${quoteNames(copied.map(({ name }) => name))})\nSELECT ${copied.map(({ value }) => value).join(', ')} FROM ${old}`,
    `DROP TABLE ${old}`,
    ...attached,
  );
  return [...guards(before, after, values), ...statements.map((sql) => ({ sql }))];
}

function guards(before: TableSpec, after: TableSpec, values: Map<Column, string>): Statement[] {
  return [...values].flatMap(([column, value]) => {
    const old = before.columns.find(({ name }) => quoteName(name) === value);
    const affinity = affinityOf(column, after.strict);
    const condition = old && affinityOf(old, before.strict) !== affinity && losesDigits(old.name, affinity);
    if (!condition) return [];
    return {
      sql: `SELECT 1 FROM ${quoteName(before.name)} WHERE ${condition} LIMIT 1`,
      refusal: `Some values of ${before.name}.${old.name} would lose digits as ${column.type}. Fix them, or give the change a "using".`,
    };
  });
}
