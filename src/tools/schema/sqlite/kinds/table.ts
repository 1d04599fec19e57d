import { alter, drop, eachNamed, rename, verb } from '../../model/actions.ts';
import { changedFields, equal } from '../../model/compare.ts';
import { compact, keyOf, nonEmpty } from '../../model/objects.ts';
import { quoteName, words } from '../../sql/compose.ts';
import { fold, normalize, relationName, type SqliteKind } from '../kind.ts';
import { changedByRebuild } from '../rebuild.ts';
import { renameSchema, renameSql } from '../rename.ts';
import { alterTableSql } from '../table-change.ts';
import { parseTable } from '../table-parser.ts';
import {
  alterTableSchema,
  type Column,
  type Constraint,
  type TableSpec,
  tableSchema,
} from '../table-spec.ts';
import { columnMeaning, constraintMeaning, createTableSql } from '../table-sql.ts';

const COLUMN_FIELDS = [
  ...(['type', 'not_null', 'on_conflict', 'primarykey', 'autoincrement'] as const),
  ...(['default', 'collation', 'generated', 'virtual'] as const),
];

/** The constraints of `own` that `others` lacks. A table may have the same one twice. */
function onlyIn(own: Constraint[] = [], others: Constraint[] = []): Constraint[] | undefined {
  const unmatched = others.map(constraintMeaning);
  return nonEmpty(
    own.filter((constraint) => {
      const index = unmatched.indexOf(constraintMeaning(constraint));
      if (index >= 0) unmatched.splice(index, 1);
      return index < 0;
    }),
  );
}

function tableChange(before: TableSpec, after: TableSpec) {
  const named = (table: TableSpec, name: string) => table.columns.find((column) => column.name === name);
  const namesOf = (columns: Column[]) => columns.map((column) => column.name);
  const kept = before.columns.filter(({ name }) => named(after, name));
  const added = after.columns.filter(({ name }) => !named(before, name));
  const altered = kept.flatMap((old) => {
    const wanted = named(after, old.name) ?? old;
    const isSame = columnMeaning(old) === columnMeaning(wanted);
    const refuse_if = changedByRebuild(old.name, before, after);
    if (isSame && !refuse_if) return [];
    return {
      name: old.name,
      ...(!isSame && changedFields(old, wanted, COLUMN_FIELDS)),
      ...compact({ refuse_if }),
    };
  });
  return {
    ...compact({
      name: after.name,
      drop: nonEmpty(namesOf(before.columns.filter((column) => !kept.includes(column)))),
      add: nonEmpty(added),
      alter: nonEmpty(altered),
      order: !equal(namesOf([...kept, ...added]), namesOf(after.columns)) && namesOf(after.columns),
      drop_constraints: onlyIn(before.constraints, after.constraints),
      add_constraints: onlyIn(after.constraints, before.constraints),
    }),
    ...changedFields(before, after, ['strict', 'without_rowid']),
  };
}

export const tableKind: SqliteKind<TableSpec> = {
  name: 'table',
  rank: 40,
  verbs: {
    create: verb(tableSchema, createTableSql),
    alter: verb(alterTableSchema, alterTableSql),
    drop: eachNamed({}, (spec) => `DROP TABLE ${quoteName(spec.name)}`),
    rename: verb(renameSchema, renameSql),
  },

  from: 'table',
  read: ({ name, sql }) => ({
    key: keyOf('table', name),
    claims: [relationName(name)],
    spec: parseTable(sql, name),
  }),

  holdsData: () => true,
  isPermanent: () => true,
  // Unlike PostgreSQL's, the order of the columns counts: a rebuild can reproduce it.
  comparable: ({ columns, constraints = [], strict, without_rowid }) => ({
    order: columns.map((column) => column.name),
    columns: columns.map(columnMeaning),
    constraints: constraints.map(constraintMeaning).sort(),
    strict,
    without_rowid,
  }),
  signature: ({ spec }) =>
    spec.columns.map((column) => `${fold(column.name)} ${normalize(column.type ?? '')}`).sort(),
  rename: (before, after) => rename('table', { name: before.spec.name, to: after.spec.name }),
  members: ({ spec }) =>
    spec.columns.flatMap(({ name, type = '', generated }) =>
      generated ? [] : { name, type, identity: fold(name) },
    ),
  renameMember: ({ spec }, column, to) => rename('table', { name: spec.name, column, to }),
  alter: (before, after) => alter('table', tableChange(before.spec, after.spec)),
  drop: ({ spec }) => drop('table', { name: spec.name }),
};

/** Changed only through its table. It is an object so that summaries and checks can name it. */
export const columnKind: SqliteKind<Column & { table: string }> = {
  name: 'column',
  rank: 45,
  from: 'table',
  read({ name: table }, catalog) {
    const owner = keyOf('table', table);
    const { columns } = catalog.specOf(owner) as TableSpec;
    return columns.map((column) => ({
      key: keyOf('column', table, column.name),
      owner,
      inline: true,
      spec: { table, ...column },
    }));
  },
  holdsData: ({ spec }) => !spec.generated,
  comparable: columnMeaning,
  describe: ({ spec }) => words(spec.type, spec.not_null && 'not null', spec.generated && 'generated'),
};
