import * as v from 'valibot';
import { drop, verb } from '../../model/actions.ts';
import { without } from '../../model/compare.ts';
import { compact, nonEmpty } from '../../model/objects.ts';
import { flag, joinLines, keyword, lines, name, names as nameList, toLines } from '../../model/specs.ts';
import { quoteName, words } from '../../sql/compose.ts';
import { unwrap } from '../../sql/cursor.ts';
import { addressOf, dropPartVerb, type PostgresKind, partReference, probeExpressions } from '../kind.ts';
import { type Names, roleSql, schema } from '../names.ts';

const specSchema = v.strictObject({
  schema,
  table: name,
  name,
  restrictive: flag,
  command: v.optional(keyword('ALL', 'SELECT', 'INSERT', 'UPDATE', 'DELETE')),
  /** Default: everyone. */
  roles: v.optional(nameList),
  using: v.optional(lines),
  check: v.optional(lines),
});

const COMMANDS = { '*': undefined, r: 'SELECT', a: 'INSERT', w: 'UPDATE', d: 'DELETE' } as const;

interface Row {
  oid: string;
  table: string;
  name: string;
  permissive: boolean;
  command: keyof typeof COMMANDS;
  roles: string[];
  using: string | null;
  check: string | null;
}

export const policyKind: PostgresKind<v.InferOutput<typeof specSchema>, undefined, Row> = {
  name: 'policy',
  sqlName: 'POLICY',
  rank: 82,
  verbs: {
    create: verb(specSchema, (spec, names: Names) =>
      words(
        `CREATE POLICY ${quoteName(spec.name)} ON ${names.table(spec)}`,
        spec.restrictive && 'AS RESTRICTIVE',
        spec.command && `FOR ${spec.command}`,
        spec.roles?.length && `TO ${spec.roles.map(roleSql).join(', ')}`,
        spec.using && `USING (${joinLines(spec.using)})`,
        spec.check && `WITH CHECK (${joinLines(spec.check)})`,
      ),
    ),
    drop: dropPartVerb((policy, table) => `DROP POLICY ${policy} ON ${table}`, {
      catalog: 'pg_policy',
      name: 'polname',
      table: 'polrelid',
    }),
  },

  query: `
    SELECT p.oid, p.polrelid AS table, p.polname AS name, p.polpermissive AS permissive, p.polcmd AS command,
      ARRAY(SELECT rolname FROM pg_roles WHERE oid = ANY (p.polroles) ORDER BY rolname) AS roles,
      pg_get_expr(p.polqual, p.polrelid) AS using, pg_get_expr(p.polwithcheck, p.polrelid) AS check
    FROM pg_policy p JOIN pg_class c ON c.oid = p.polrelid
    ORDER BY c.relname, p.polname, c.relnamespace::regnamespace::text`,
  read(row, catalog) {
    const table = catalog.relation(row.table);
    if (!table) return undefined;
    const expression = (sql: string | null) => sql !== null && toLines(unwrap(sql, 'postgres'));
    return {
      key: catalog.key('policy', table.schema, table.name, row.name),
      address: addressOf('pg_policy', row.oid),
      owner: table.object.key,
      spec: compact({
        ...table.on,
        name: row.name,
        restrictive: !row.permissive,
        command: COMMANDS[row.command],
        roles: nonEmpty(row.roles),
        using: expression(row.using),
        check: expression(row.check),
      }),
      facts: undefined,
    };
  },

  drop: ({ spec }) => drop('policy', partReference(spec)),
  probe({ spec }, names) {
    const expressions = [spec.using, spec.check].map((sql) => sql && joinLines(sql));
    return probeExpressions(without(spec, 'using', 'check'), expressions, names.table(spec));
  },
};
