import * as v from 'valibot';
import { verb } from '../../model/actions.ts';
import { without } from '../../model/compare.ts';
import { compact, nonEmpty } from '../../model/objects.ts';
import { present, words } from '../../sql/compose.ts';
import { Cursor } from '../../sql/cursor.ts';
import { element, elementSql, expressionOf, parseElement, withoutExpression } from '../index-elements.ts';
import { addressOf, namedPlanning, namedVerbs, type PostgresKind, probeExpressions } from '../kind.ts';
import { type Names, namedEntries, reference, toNamed, toReference } from '../names.ts';

const KINDS = { d: 'ndistinct', f: 'dependencies', m: 'mcv' } as const;

const specSchema = v.strictObject({
  ...namedEntries,
  on: reference,
  columns: v.array(element),
  /** Default: all of them. */
  kinds: v.optional(v.array(v.picklist(Object.values(KINDS)))),
  target: v.nullish(v.number()),
});

interface Row {
  oid: string;
  schema: string;
  name: string;
  table: string;
  columns: string;
  kinds: (keyof typeof KINDS)[];
  target: number | null;
}

export const statisticsKind: PostgresKind<v.InferOutput<typeof specSchema>, undefined, Row> = {
  name: 'statistics',
  sqlName: 'STATISTICS',
  rank: 83,
  verbs: {
    ...namedVerbs('STATISTICS'),
    create: verb(specSchema, (spec, names: Names) =>
      present(
        words(
          `CREATE STATISTICS ${names.of(spec)}`,
          spec.kinds?.length && `(${spec.kinds.join(', ')})`,
          `ON ${spec.columns.map(elementSql).join(', ')} FROM ${names.of(toNamed(spec.on))}`,
        ),
        spec.target != null && `ALTER STATISTICS ${names.of(spec)} SET STATISTICS ${spec.target}`,
      ),
    ),
  },

  query: `
    SELECT s.oid, n.nspname AS schema, s.stxname AS name, s.stxrelid AS table, array_remove(s.stxkind, 'e') AS kinds,
      pg_get_statisticsobjdef_columns(s.oid) AS columns, nullif(s.stxstattarget, -1) AS target
    FROM pg_statistic_ext s JOIN pg_namespace n ON n.oid = s.stxnamespace ORDER BY n.nspname, s.stxname`,
  read(row, catalog) {
    const table = catalog.relation(row.table);
    if (!table) return undefined;
    const columns = Cursor.over(row.columns, 'postgres').items().map(parseElement);
    // PostgreSQL lists plain columns in the table's order, which is not a part of the schema.
    const plain = columns.filter((item) => typeof item === 'string').sort();
    return {
      key: catalog.key('statistics', row.schema, row.name),
      address: addressOf('pg_statistic_ext', row.oid),
      schema: row.schema,
      owner: table.object.key,
      spec: compact({
        ...catalog.named(row.schema, row.name),
        on: toReference(catalog.named(table.schema, table.name)),
        columns: [...plain, ...columns.filter((item) => typeof item !== 'string')],
        kinds: row.kinds.length < Object.keys(KINDS).length && nonEmpty(row.kinds.map((kind) => KINDS[kind])),
        target: row.target,
      }),
      facts: undefined,
    };
  },

  drop: namedPlanning('statistics').drop,
  survivesTypeChange: () => true,
  probe({ spec }, names) {
    const rest = { ...without(spec, 'columns'), columns: spec.columns.map(withoutExpression) };
    return probeExpressions(rest, spec.columns.map(expressionOf), names.of(toNamed(spec.on)));
  },
};
