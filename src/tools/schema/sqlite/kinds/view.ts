import type Sqlite from 'better-sqlite3';
import * as v from 'valibot';
import { drop, eachNamed, verb } from '../../model/actions.ts';
import { compact, keyOf } from '../../model/objects.ts';
import { joinLines, lines, name, names, toLines } from '../../model/specs.ts';
import { quoteName, quoteNames, words } from '../../sql/compose.ts';
import { Cursor } from '../../sql/cursor.ts';
import { normalize, relationName, type SqliteKind } from '../kind.ts';

const specSchema = v.strictObject({ name, columns: v.optional(names), query: lines });
type Spec = v.InferOutput<typeof specSchema>;

function createSql(spec: Spec): string {
  const head = words(
    `CREATE VIEW ${quoteName(spec.name)}`,
    spec.columns?.length && `(${quoteNames(spec.columns)})`,
  );
  return `${head} AS\n${joinLines(spec.query).trim().replace(/;$/, '')}`;
}

export const viewKind: SqliteKind<Spec> = {
  name: 'view',
  rank: 70,
  verbs: {
    create: verb(specSchema, createSql),
    alter: verb(specSchema, (spec, database: Sqlite.Database) => {
      const triggers = database
        .prepare<[string], string>(
          "SELECT sql FROM sqlite_schema WHERE type = 'trigger' AND tbl_name = ? COLLATE NOCASE",
        )
        .pluck();
      return [`DROP VIEW ${quoteName(spec.name)}`, createSql(spec), ...triggers.all(spec.name)];
    }),
    drop: eachNamed({}, (spec) => `DROP VIEW ${quoteName(spec.name)}`),
  },

  from: 'view',
  read({ name, sql }) {
    const cursor = Cursor.over(sql, 'sqlite');
    cursor.until('(', 'AS');
    const columns =
      cursor.sees('(') &&
      cursor
        .group()
        .items()
        .map((item) => item.name());
    cursor.expect('AS');
    // SQLite looks a view's names up when it is used, so it depends on nothing when it is made or dropped.
    const spec = compact({ name, columns, query: toLines(cursor.text()) });
    return { key: keyOf('view', name), claims: [relationName(name)], spec };
  },

  comparable: (spec) => normalize(createSql(spec)),
  drop: ({ spec }) => drop('view', { name: spec.name }),
};
