import { expressionSql, joinLines, typeSql } from '../model/specs.ts';
import { block, present, quoteName, quoteNames, words } from '../sql/compose.ts';
import { collateSql } from './column-type.ts';
import { refuseRows } from './guard.ts';
import { type Named, type Names, optionsSql, toNamed } from './names.ts';
import { givenOptionsSql } from './sequence-options.ts';
import type { AlterTable, Column, ColumnChange, CreateTable, FillTable, Identity } from './table-spec.ts';

const SERIAL = /^(small|big)?serial[248]?$/i;

function identitySql(identity: Identity, table: Named, names: Names): string {
  if (typeof identity === 'string') return `GENERATED ${identity} AS IDENTITY`;
  const sequence = identity.sequence && names.of({ ...names.split(table), name: identity.sequence });
  const options = words(sequence && `SEQUENCE NAME ${sequence}`, givenOptionsSql(identity));
  return words(`GENERATED ${identity.generated} AS IDENTITY`, options && `(${options})`);
}

function columnSql(column: Column, table: Named, names: Names): string {
  const { generated, identity } = column;
  // Hazaar records the default that a serial column makes for itself.
  const hasDefault = column.default != null && !SERIAL.test(column.type);
  return words(
    quoteName(column.name),
    typeSql(column),
    column.compression && `COMPRESSION ${column.compression}`,
    collateSql(column.collation),
    hasDefault && `DEFAULT ${expressionSql(column.default ?? '')}`,
    generated && `GENERATED ALWAYS AS (${joinLines(generated)}) ${column.virtual ? 'VIRTUAL' : 'STORED'}`,
    identity && identitySql(identity, table, names),
    column.not_null_name && `CONSTRAINT ${quoteName(column.not_null_name)}`,
    (column.not_null || column.not_null_name) && 'NOT NULL',
  );
}

/** The settings of a column that only ALTER can make on every version. */
function tuningClauses(
  column: Pick<ColumnChange, 'name' | 'storage' | 'statistics' | 'options' | 'reset'>,
): string[] {
  const clauses = present(
    column.storage && `SET STORAGE ${column.storage}`,
    column.statistics !== undefined && `SET STATISTICS ${column.statistics ?? -1}`,
    column.reset?.length && `RESET (${quoteNames(column.reset)})`,
    column.options?.length && `SET ${optionsSql(column.options)}`,
  );
  return clauses.map((clause) => `ALTER COLUMN ${quoteName(column.name)} ${clause}`);
}

function primaryKeySql(columns: readonly Pick<Column, 'name' | 'primarykey'>[]): string | false {
  const key = columns.filter((column) => column.primarykey).map((column) => column.name);
  return key.length > 0 && `PRIMARY KEY (${quoteNames(key)})`;
}

export function createTableSql(spec: CreateTable, names: Names): string[] {
  const { columns = [], partition_of: parent } = spec;
  const table = names.of(spec);
  const items = present(
    spec.like && `LIKE ${names.of(toNamed(spec.like))}`,
    ...columns.map((column) => columnSql(column, spec, names)),
    primaryKeySql(columns),
  );
  const statement = words(
    `CREATE${spec.unlogged ? ' UNLOGGED' : ''} TABLE ${table}`,
    parent ? `PARTITION OF ${names.table(parent)} ${parent.bound}` : block(items),
    spec.inherits?.length && `INHERITS (${spec.inherits.map((item) => names.of(toNamed(item))).join(', ')})`,
    spec.partition_by && `PARTITION BY ${spec.partition_by}`,
    spec.using && `USING ${quoteName(spec.using)}`,
    spec.options?.length && `WITH ${optionsSql(spec.options)}`,
    spec.tablespace && `TABLESPACE ${quoteName(spec.tablespace)}`,
  );
  if (parent && items.length > 0) throw new Error('A partition takes its columns from its parent.');
  return [statement, ...columns.flatMap(tuningClauses).map((clause) => `ALTER TABLE ${table} ${clause}`)];
}

function changeColumnsSql(changes: readonly ColumnChange[], spec: Named, names: Names): string[] {
  const table = names.of(spec);
  const each = (clauses: (change: ColumnChange) => string[]) =>
    changes.flatMap((change) =>
      clauses(change).map((clause) => `ALTER COLUMN ${quoteName(change.name)} ${clause}`),
    );

  const guards = changes.flatMap(({ name, type = 'its new type', refuse_if }) => {
    const message = `Some values of ${spec.name}.${name} would be cut short or changed as ${type}`;
    return refuse_if ? refuseRows(table, joinLines(refuse_if), message) : [];
  });
  const before = each((change) =>
    present(
      change.generated === null && 'DROP EXPRESSION',
      change.identity === null && 'DROP IDENTITY',
      (change.default === null || (change.default !== undefined && change.type)) && 'DROP DEFAULT',
    ),
  );
  const types = each(({ name, type, length, collation, using }) => {
    if (type === undefined && (length || collation || using))
      throw new Error(`The change to ${name} needs a "type".`);
    return present(
      type &&
        words(
          `TYPE ${typeSql({ type, length })}`,
          collateSql(collation),
          using && `USING ${joinLines(using)}`,
        ),
    );
  });
  const after = each((change) =>
    present(
      change.default != null && `SET DEFAULT ${expressionSql(change.default)}`,
      change.not_null != null && (change.not_null ? 'SET NOT NULL' : 'DROP NOT NULL'),
      change.identity && `ADD ${identitySql(change.identity, spec, names)}`,
      change.identity_generated && `SET GENERATED ${change.identity_generated}`,
      change.compression !== undefined && `SET COMPRESSION ${change.compression ?? 'default'}`,
    ),
  );
  // All type changes share a statement, so that the table is rewritten once.
  const clauses = present(...before, types.join(',\n  '), ...after, ...changes.flatMap(tuningClauses));
  return [...guards, ...clauses.map((clause) => `ALTER TABLE ${table} ${clause}`)];
}

function settingClauses(spec: AlterTable, names: Names): string[] {
  const { replica_identity: identity } = spec;
  const identitySql =
    identity instanceof Object ? `USING INDEX ${quoteName(identity.index)}` : (identity ?? 'DEFAULT');
  return present(
    spec.no_inherit && `NO INHERIT ${names.of(toNamed(spec.no_inherit))}`,
    spec.inherit && `INHERIT ${names.of(toNamed(spec.inherit))}`,
    spec.unlogged !== undefined && (spec.unlogged ? 'SET UNLOGGED' : 'SET LOGGED'),
    spec.using !== undefined && `SET ACCESS METHOD ${quoteName(spec.using ?? 'heap')}`,
    spec.tablespace !== undefined && `SET TABLESPACE ${quoteName(spec.tablespace ?? 'pg_default')}`,
    spec.reset?.length &&
      `RESET (${spec.reset.map((option) => option.split('.').map(quoteName).join('.')).join(', ')})`,
    spec.options?.length && `SET ${optionsSql(spec.options)}`,
    identity !== undefined && `REPLICA IDENTITY ${identitySql}`,
    spec.cluster !== undefined &&
      (spec.cluster ? `CLUSTER ON ${quoteName(spec.cluster)}` : 'SET WITHOUT CLUSTER'),
    spec.row_security !== undefined && `${spec.row_security ? 'ENABLE' : 'DISABLE'} ROW LEVEL SECURITY`,
    spec.force_row_security !== undefined &&
      `${spec.force_row_security ? '' : 'NO '}FORCE ROW LEVEL SECURITY`,
  );
}

export function alterTableSql(spec: AlterTable, names: Names): string[] {
  const { add = [], alter = [], drop = [], attach_to: parent, detach_from: oldParent } = spec;
  const table = names.of(spec);
  const on = (clauses: string[]) => clauses.map((clause) => `ALTER TABLE ${table} ${clause}`);
  const key = primaryKeySql(add);
  return present(
    oldParent && `ALTER TABLE ${names.of(toNamed(oldParent))} DETACH PARTITION ${table}`,
    ...drop.map(
      (column) => `ALTER TABLE ${spec.only ? 'ONLY ' : ''}${table} DROP COLUMN ${quoteName(column)}`,
    ),
    ...on(
      add.flatMap((column) => [`ADD COLUMN ${columnSql(column, spec, names)}`, ...tuningClauses(column)]),
    ),
    ...changeColumnsSql(alter, spec, names),
    ...on(present(key && `ADD ${key}`, ...settingClauses(spec, names))),
    parent && `ALTER TABLE ${names.table(parent)} ATTACH PARTITION ${table} ${parent.bound}`,
  );
}

export function fillTableSql(spec: FillTable, names: Names): string[] {
  const source = names.of(toNamed(spec.from));
  const targets = quoteNames(
    spec.columns.map((column) => (typeof column === 'string' ? column : column.name)),
  );
  const values = spec.columns.map((column) =>
    typeof column === 'string' ? quoteName(column) : expressionSql(column.value),
  );
  const rows = words(source, spec.where && `WHERE ${joinLines(spec.where)}`);
  const insert = `INSERT INTO ${names.of(spec)} (${targets}) OVERRIDING SYSTEM VALUE\nSELECT ${values.join(', ')} FROM`;
  const message = `Some values of ${spec.name} would be cut short by their columns' new types`;
  return [
    ...(spec.refuse_if ? refuseRows(source, joinLines(spec.refuse_if), message) : []),
    // A check that is put off until the commit would forbid every later change to the table.
    'SET CONSTRAINTS ALL IMMEDIATE',
    spec.move ? `WITH moved AS (DELETE FROM ${rows} RETURNING *)\n${insert} moved` : `${insert} ${rows}`,
  ];
}
