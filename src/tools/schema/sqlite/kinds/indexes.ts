import * as v from 'valibot';
import { toList } from '../../../../core/values.ts';
import { drop, eachNamed, verb } from '../../model/actions.ts';
import { compact, keyOf } from '../../model/objects.ts';
import { flag, joinLines, keyword, lines, name, toLines } from '../../model/specs.ts';
import { quoteName, words } from '../../sql/compose.ts';
import { Cursor } from '../../sql/cursor.ts';
import { normalize, relationName, type SqliteKind } from '../kind.ts';
import { parseIndexColumn } from '../table-parser.ts';
import { indexColumn } from '../table-spec.ts';
import { indexColumnSql } from '../table-sql.ts';

const specSchema = v.strictObject({
  table: name,
  name,
  columns: v.union([name, v.array(indexColumn)]),
  unique: flag,
  /** SQLite has no other method. */
  using: v.nullish(keyword('BTREE')),
  where: v.optional(lines),
});
type Spec = v.InferOutput<typeof specSchema>;

function createSql(spec: Spec): string {
  return words(
    `CREATE ${spec.unique ? 'UNIQUE ' : ''}INDEX ${quoteName(spec.name)} ON ${quoteName(spec.table)}`,
    `(${toList(spec.columns).map(indexColumnSql).join(', ')})`,
    spec.where && `WHERE ${joinLines(spec.where)}`,
  );
}

export const indexKind: SqliteKind<Spec> = {
  name: 'index',
  rank: 60,
  verbs: {
    create: verb(specSchema, createSql),
    drop: eachNamed({ table: v.optional(name) }, (spec) => `DROP INDEX ${quoteName(spec.name)}`),
  },

  from: 'index',
  read({ name, table, sql }, catalog) {
    const cursor = Cursor.over(sql, 'sqlite');
    const unique = cursor.sees('CREATE UNIQUE');
    cursor.until('(');
    const columns = cursor.group().items().map(parseIndexColumn);
    const where = cursor.accept('WHERE') && toLines(cursor.text());
    cursor.end();
    const spec = compact({ table, name, columns, unique, where });
    return { key: keyOf('index', name), owner: catalog.relation(table), claims: [relationName(name)], spec };
  },

  comparable: (spec) => normalize(createSql(spec)),
  describe: ({ spec }) => words(spec.unique && 'unique', `on ${spec.table}`),
  drop: ({ spec }) => drop('index', { name: spec.name }),
};
