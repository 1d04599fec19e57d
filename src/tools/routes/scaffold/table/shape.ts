import { UsageError } from '../../../../core/errors.ts';
import type { TableColumn, TableDescription } from '../../../schema/index.ts';
import { camelCase, wordsOf } from '../source-text.ts';
import { columnFor } from './model.ts';

export interface KeyParam {
  column: TableColumn;
  /** In the path, and in the actions. */
  name: string;
  isNumber: boolean;
}

/** What each column of a table is to a resource. */
export interface ResourceShape {
  key: KeyParam[];
  /** What clients see. */
  shown: TableColumn[];
  /** What they can set. */
  writable: TableColumn[];
  /** What an insert needs but no client may choose, each with the source of its value. */
  filled: [column: string, source: string][];
}

const KEY_KINDS = ['integer', 'text', 'uuid', 'date'];

function refuse(table: TableDescription, problem: string, hint: string): never {
  throw new UsageError('unsupported_table', `${table.name} cannot be a resource: ${problem}.`, { hint });
}

function keyOf(table: TableDescription): KeyParam[] {
  const otherwise = '`hz scaffold model` still gives it a model.';
  if (table.primaryKey.length === 0)
    refuse(table, table.isView ? 'it is a view' : 'it has no primary key', otherwise);
  const columns = table.primaryKey.flatMap((name) => table.columns.filter((column) => column.name === name));
  const names = columns.map(({ name }) => camelCase(wordsOf(name)));
  const areUsable = new Set(names).size === names.length && names.every((name) => /^[a-z]\w*$/.test(name));
  return columns.map((column, index) => {
    if (column.role === 'secret')
      refuse(table, `its key, ${column.name}, is a secret, which URLs would show`, otherwise);
    if (!KEY_KINDS.includes(column.kind)) {
      refuse(
        table,
        `its key, ${column.name}, is a ${column.type || 'value of any type'}, not a whole number, text, UUID or date`,
        otherwise,
      );
    }
    // A name of two words is no keyword, and none that the router fills itself.
    const own = areUsable ? (names[index] ?? '').replace(/^(?!id$)[a-z\d]+$/, '$&Key') : `key${index + 1}`;
    // An `{int:id}` ends at 2^53, and 64 bits go past that.
    const isNumber = table.dialect === 'postgres' && /^(smallint|integer)$/.test(column.type);
    return { column, name: columns.length === 1 ? 'id' : own, isNumber };
  });
}

/** A value that no one knows, so that a new account cannot be signed in to until it is given a password. */
function unknowable(
  { kind, maxLength = 64, minLength = 0, values }: TableColumn,
  { dialect }: TableDescription,
): string | undefined {
  if (values) return undefined;
  if (kind === 'uuid') return 'randomUUID()';
  if (kind === 'bytes') return 'randomBytes(32)';
  if (kind === 'boolean') return dialect === 'postgres' ? 'false' : '0';
  if (kind === 'datetime' || kind === 'date')
    return dialect === 'postgres' ? 'new Date()' : 'new Date().toISOString()';
  const bytes = Math.floor(Math.min(maxLength, Math.max(64, minLength + 1)) / 2);
  return kind === 'text' && bytes > 0 ? `randomBytes(${bytes}).toString('hex')` : undefined;
}

function filledColumns(table: TableDescription): ResourceShape['filled'] {
  const stamped = [columnFor(table, 'created'), columnFor(table, 'modified')];
  return table.columns.flatMap((column): ResourceShape['filled'] => {
    const { name, required, role, kind } = column;
    if (!required || stamped.includes(name)) return [];
    const isOwnUuid = kind === 'uuid' && !column.references && table.primaryKey.join() === name;
    if (!role && !isOwnUuid) return [];
    const source = role === 'deleted' && kind === 'integer' ? '0' : unknowable(column, table);
    if (source && (role === 'secret' || kind !== 'text') && !(role === 'deleted' && /Date/.test(source)))
      return [[name, source]];
    return refuse(
      table,
      `a new row needs ${name}, which clients may not set`,
      'Give the column a default, or let it be null.',
    );
  });
}

export function shapeOf(table: TableDescription): ResourceShape {
  const key = keyOf(table);
  const filled = filledColumns(table);
  const isKey = (name: string) => table.primaryKey.includes(name);
  const shown = table.columns.filter(
    ({ name, role }) => isKey(name) || (role !== 'secret' && role !== 'deleted'),
  );
  const writable = shown.filter((column) => {
    if (column.generated || column.role || filled.some(([name]) => name === column.name)) return false;
    // The default of a lone key makes it up, as `gen_random_uuid()` does.
    return !(isKey(column.name) && key.length === 1 && column.default && column.default.value === undefined);
  });
  return { key, shown, writable, filled };
}
