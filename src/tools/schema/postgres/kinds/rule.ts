import * as v from 'valibot';
import { drop, verb } from '../../model/actions.ts';
import { without } from '../../model/compare.ts';
import { compact } from '../../model/objects.ts';
import { flag, joinLines, keyword, lines, name, toLines } from '../../model/specs.ts';
import { present, quoteName, words } from '../../sql/compose.ts';
import { Cursor, unwrap } from '../../sql/cursor.ts';
import { addressOf, dropPartVerb, type PostgresKind, partReference, USER_OID } from '../kind.ts';
import { literal, type Names, schema } from '../names.ts';
import { FIRING, firing, firingSql } from './trigger.ts';

const specSchema = v.strictObject({
  schema,
  table: name,
  name,
  event: keyword('INSERT', 'UPDATE', 'DELETE'),
  where: v.optional(lines),
  instead: flag,
  content: lines,
  fires: firing,
});
type Spec = v.InferOutput<typeof specSchema>;

function ruleSql(spec: Spec, names: Names): string {
  return words(
    `CREATE RULE ${quoteName(spec.name)} AS ON ${spec.event} TO ${names.table(spec)}`,
    spec.where && `WHERE ${joinLines(spec.where)}`,
    spec.instead ? 'DO INSTEAD' : 'DO',
    joinLines(spec.content),
  );
}

function parseDefinition(definition: string) {
  const cursor = Cursor.over(definition.replace(/;$/, ''), 'postgres');
  cursor.until('AS ON');
  cursor.expect('AS ON');
  const event = cursor.expect('INSERT', 'UPDATE', 'DELETE');
  cursor.until('WHERE', 'DO');
  const where = cursor.accept('WHERE') && toLines(unwrap(cursor.until('DO').text(), 'postgres'));
  const instead = cursor.expect('DO INSTEAD', 'DO') === 'DO INSTEAD';
  return { event, where, instead, content: toLines(cursor.text()) };
}

interface Row {
  oid: string;
  table: string;
  name: string;
  definition: string;
  fires: keyof typeof FIRING;
}

export const ruleKind: PostgresKind<Spec, undefined, Row> = {
  name: 'rule',
  sqlName: 'RULE',
  rank: 81,
  verbs: {
    create: verb(specSchema, (spec, names: Names) =>
      present(ruleSql(spec, names), firingSql(spec.fires, names.table(spec), `RULE ${quoteName(spec.name)}`)),
    ),
    drop: dropPartVerb((rule, table) => `DROP RULE ${rule} ON ${table}`, {
      catalog: 'pg_rewrite',
      name: 'rulename',
      table: 'ev_class',
    }),
  },

  query: `
    SELECT r.oid, r.ev_class AS table, r.rulename AS name, pg_get_ruledef(r.oid) AS definition, r.ev_enabled AS fires
    FROM pg_rewrite r JOIN pg_class c ON c.oid = r.ev_class
    WHERE r.oid >= ${USER_OID} AND r.rulename <> '_RETURN'
    ORDER BY c.relname, r.rulename, c.relnamespace::regnamespace::text`,
  read(row, catalog) {
    const table = catalog.relation(row.table);
    if (!table) return undefined;
    return {
      key: catalog.key('rule', table.schema, table.name, row.name),
      address: addressOf('pg_rewrite', row.oid),
      owner: table.object.key,
      spec: compact({
        ...table.on,
        name: row.name,
        ...parseDefinition(row.definition),
        fires: FIRING[row.fires],
      }),
      facts: undefined,
    };
  },

  drop: ({ spec }) => drop('rule', partReference(spec)),
  probe: ({ spec }, names) => ({
    rest: without(spec, 'where', 'content'),
    setUp: ruleSql({ ...spec, name: 'hz_probe' }, names),
    read: `SELECT pg_get_ruledef(oid) FROM pg_rewrite
      WHERE rulename = 'hz_probe' AND ev_class = ${literal(names.table(spec))}::regclass`,
  }),
};
