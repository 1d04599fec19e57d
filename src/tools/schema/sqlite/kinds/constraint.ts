import type Sqlite from 'better-sqlite3';
import * as v from 'valibot';
import { eachNamed, verb } from '../../model/actions.ts';
import { without } from '../../model/compare.ts';
import { isCompleteConstraint, name } from '../../model/specs.ts';
import { fold, type SqliteKind } from '../kind.ts';
import { readTable } from '../rebuild.ts';
import { alterTableSql } from '../table-change.ts';
import { constraintFields } from '../table-spec.ts';

const fields = v.strictObject({ table: name, ...constraintFields });

function dropSql(constraint: string, table: string | undefined, database: Sqlite.Database) {
  const mentioning = database
    .prepare<[string], string>(
      "SELECT name FROM sqlite_schema WHERE type = 'table' AND sql NOT LIKE 'CREATE VIRTUAL%' AND instr(lower(sql), lower(?))",
    )
    .pluck();
  const found = (table === undefined ? mentioning.all(constraint) : [table]).flatMap((candidate) => {
    const named = readTable(database, candidate).constraints?.find(
      (item) => fold(item.name ?? '') === fold(constraint),
    );
    return named ? [{ name: candidate, drop_constraints: [named] }] : [];
  });
  const [change] = found;
  if (!change) throw new Error(`no such constraint: ${constraint}`);
  if (found.length > 1)
    throw new Error(`${found.length} tables have a ${constraint}: say which with "table".`);
  return alterTableSql(change, database);
}

/** Constraints are a part of their table's definition, so each of these actions rebuilds the table. */
export const constraintKind: SqliteKind = {
  name: 'constraint',
  rank: 55,
  verbs: {
    create: verb(
      v.pipe(fields, isCompleteConstraint<v.InferOutput<typeof fields>>()),
      (spec, database: Sqlite.Database) =>
        alterTableSql({ name: spec.table, add_constraints: [without(spec, 'table')] }, database),
    ),
    drop: eachNamed({ table: v.optional(name) }, (spec, database: Sqlite.Database) =>
      dropSql(spec.name, spec.table, database),
    ),
  },
  from: 'table',
  read: () => [],
};
