import type Sqlite from 'better-sqlite3';
import { keywordOf, tokenize, unquote } from '../../../core/database/tokens.ts';
import { codeOf, messageOf } from '../../../core/errors.ts';
import { groupBy } from '../../../core/values.ts';
import type { Log, Settings } from '../model/dialect.ts';
import { joinLines } from '../model/specs.ts';
import { quoteName } from '../sql/compose.ts';
import { isOwnTable, readDefinitions } from '../sqlite/introspect.ts';
import { type Definition, fold } from '../sqlite/kind.ts';
import { parseTable } from '../sqlite/table-parser.ts';
import type { TableSpec } from '../sqlite/table-spec.ts';
import type { Column, Family, Relation } from './relation.ts';

interface ColumnRow {
  name: string;
  type: string;
  notnull: number;
  dflt_value: string | null;
  pk: number;
  /** 1 for a virtual table's hidden column; 2 and 3 for generated ones. */
  hidden: number;
}

/** SQLite's rules, in its order. */
const AFFINITIES = [
  [/INT/i, 'INTEGER'],
  [/CHAR|CLOB|TEXT/i, 'TEXT'],
  [/BLOB|^$/i, 'BLOB'],
  [/REAL|FLOA|DOUB/i, 'REAL'],
] as const;

const FAMILIES: [RegExp, Family][] = [
  [/\]$/, 'array'],
  [/^JSON/i, 'json'],
  [/^BOOL/i, 'boolean'],
  [/^(DATE|TIME)/i, 'time'],
  [/BLOB|^BYTEA/i, 'bytes'],
  [/REAL|FLOA|DOUB/i, 'float'],
  [/INT(EGER|\d*)\b(?<!POINT)|^(NUM|DEC)|SERIAL/i, 'number'],
];

function specOf({ type, name, sql }: Definition): TableSpec | undefined {
  try {
    return type === 'table' ? parseTable(sql, name) : undefined;
  } catch (error) {
    if (codeOf(error) !== 'unreadable_definition') throw error;
    return undefined;
  }
}

/** The texts of a `CHECK (column IN ('a', 'b'))`, which is how SQLite spells an enum. */
function labelsOf(column: string, spec: TableSpec | undefined): string[] | undefined {
  for (const { check } of spec?.constraints ?? []) {
    const [first, ...rest] = tokenize(joinLines(check ?? ''), 'sqlite');
    const shape = rest.map((token) => (token.text.startsWith("'") ? 'text' : keywordOf(token))).join(' ');
    if (first && fold(unquote(first)) === fold(column) && /^IN \( text( , text)* \)$/.test(shape))
      return rest.filter(({ type }) => type === 'string').map(unquote);
  }
  return undefined;
}

function columnOf(row: ColumnRow, spec: TableSpec | undefined, isView: boolean, isRowid: boolean): Column {
  // A view says BLOB for whatever has no type.
  const isUntyped = (spec?.strict && /^ANY$/i.test(row.type)) || (isView && /^(BLOB|ANY)$/i.test(row.type));
  const declared = isUntyped ? '' : row.type;
  const stored = AFFINITIES.find(([pattern]) => pattern.test(declared))?.[1] ?? 'NUMERIC';
  const family = FAMILIES.find(([pattern]) => pattern.test(declared))?.[1] ?? 'other';
  const collation = spec?.columns.find(({ name }) => name === row.name)?.collation;
  const labels = collation ? undefined : labelsOf(row.name, spec);
  return {
    name: row.name,
    type: { declared, stored, family, choices: labels ? { name: null, labels, comment: null } : null },
    collation: collation ? quoteName(collation) : null,
    notNull: row.notnull === 1 || isRowid,
    default: isRowid ? null : row.dflt_value,
    numbered: isRowid ? 'default' : null,
    sequence: null,
    writable: row.hidden === 0,
    comment: null,
  };
}

function primaryKeyOf(rows: ColumnRow[]): string[] {
  return rows
    .filter(({ pk }) => pk > 0)
    .sort((a, b) => a.pk - b.pk)
    .map((row) => row.name);
}

function relationOf(
  database: Sqlite.Database,
  definition: Definition,
  all: Definition[],
  ledger: string,
): Relation {
  const { name } = definition;
  const pragma = <Row>(which: string, of = name) =>
    database.prepare<[string], Row>(`SELECT * FROM pragma_${which}(?, 'main')`).all(of);
  const rows = pragma<ColumnRow>('table_xinfo').filter(({ hidden }) => hidden !== 1);
  const indexes = pragma<{ name: string; unique: number; origin: string; partial: number }>('index_list');
  const references = pragma<{ id: number; table: string; from: string; to: string | null }>(
    'foreign_key_list',
  );
  const isView = definition.type === 'view';
  const triggers = all.filter(({ type, table }) => type === 'trigger' && fold(table) === fold(name));
  const isReadOnly = isView && triggers.length === 0;
  // A primary key without an index of its own is the rowid.
  const hasRowidKey = definition.type === 'table' && !indexes.some(({ origin }) => origin === 'pk');
  const spec = specOf(definition);
  return {
    id: name,
    sql: `main.${quoteName(name)}`,
    isView,
    isListed: !isOwnTable(name, ledger),
    hasTriggers: triggers.length > 0,
    comment: null,
    columns: rows
      .map((row) => columnOf(row, spec, isView, hasRowidKey && row.pk > 0))
      .map((column) => (isReadOnly ? { ...column, writable: false } : column)),
    primaryKey: primaryKeyOf(rows),
    uniqueKeys: indexes
      .filter(({ unique, origin, partial }) => unique && origin !== 'pk' && !partial)
      .map((index) => pragma<{ name: string | null }>('index_info', index.name).map((part) => part.name))
      .filter((key): key is string[] => !key.includes(null)),
    foreignKeys: [...groupBy(references, ({ id }) => id).values()].map((parts) => {
      const target = parts[0]?.table ?? '';
      const spelt = all.find((other) => other.type === 'table' && fold(other.name) === fold(target));
      const targetRows = spelt ? pragma<ColumnRow>('table_xinfo', spelt.name) : [];
      const spell = (to: string) => targetRows.find((row) => fold(row.name) === fold(to))?.name ?? to;
      const named = parts.flatMap(({ to }) => (to === null ? [] : spell(to)));
      return {
        columns: parts.map(({ from }) => from),
        target: spelt?.name ?? target,
        targetColumns: named.length > 0 ? named : primaryKeyOf(targetRows),
      };
    }),
    checks: (spec?.constraints ?? []).flatMap(({ check }) => (check ? joinLines(check) : [])),
  };
}

export function readRelations(
  database: Sqlite.Database,
  settings: Settings,
  log: Log,
  only?: string,
): Relation[] {
  const all = readDefinitions(database);
  return all
    .filter(({ type }) => type !== 'index' && type !== 'trigger')
    .filter(({ name }) => only === undefined || fold(name) === fold(only))
    .flatMap((definition) => {
      try {
        return relationOf(database, definition, all, settings.table);
      } catch (error) {
        // A view on a table that is gone, or a virtual table whose module is not loaded.
        if (definition.type === 'table') throw error;
        log('warn', `${definition.name} is left out, as its columns cannot be read: ${messageOf(error)}`);
        return [];
      }
    });
}
