import { alter } from '../../model/actions.ts';
import { changedFields } from '../../model/compare.ts';
import { compact } from '../../model/objects.ts';
import { type PostgresKind, referenceTo, USER_OID } from '../kind.ts';
import type { AlterTable } from '../table-spec.ts';

const FIELDS = ['replica_identity', 'cluster', 'row_security', 'force_row_security'] as const;
type Spec = Pick<AlterTable, 'schema' | 'name' | (typeof FIELDS)[number]>;

interface Row {
  oid: string;
  identity: 'd' | 'f' | 'n' | 'i';
  identity_index: string | null;
  cluster: string | null;
  row_security: boolean;
  force_row_security: boolean;
}

function change(before: Spec, after: Spec) {
  return alter('table', { ...referenceTo(after), ...changedFields(before, after, [...FIELDS]) });
}

/** The settings of a table that name an index, or that would hide rows from a migration's own steps. */
export const tableSettingsKind: PostgresKind<Spec, undefined, Row> = {
  name: 'table_settings',
  rank: 90,

  query: `
    SELECT c.oid, c.relreplident AS identity, c.relrowsecurity AS row_security,
      c.relforcerowsecurity AS force_row_security, i.identity_index, i.cluster
    FROM pg_class c LEFT JOIN (
      SELECT x.indrelid, max(r.relname::text) FILTER (WHERE x.indisreplident) AS identity_index,
        max(r.relname::text) FILTER (WHERE x.indisclustered) AS cluster
      FROM pg_index x JOIN pg_class r ON r.oid = x.indexrelid WHERE x.indisreplident OR x.indisclustered GROUP BY 1
    ) i ON i.indrelid = c.oid
    WHERE c.relkind IN ('r', 'p', 'm') AND c.oid >= ${USER_OID}
      AND (c.relreplident <> 'd' OR c.relrowsecurity OR c.relforcerowsecurity OR i.cluster IS NOT NULL)
    ORDER BY c.relname`,
  read(row, catalog) {
    const table = catalog.relation(row.oid);
    if (!table) return undefined;
    // An identity whose index was dropped acts as NOTHING.
    const index = row.identity_index ? { index: row.identity_index } : 'NOTHING';
    return {
      key: catalog.key('table_settings', table.schema, table.name),
      owner: table.object.key,
      late: true,
      spec: compact({
        ...catalog.named(table.schema, table.name),
        replica_identity: ({ d: undefined, f: 'FULL', n: 'NOTHING', i: index } as const)[row.identity],
        cluster: row.cluster,
        row_security: row.row_security,
        force_row_security: row.force_row_security,
      }),
      facts: undefined,
    };
  },

  describe: ({ spec }) => FIELDS.filter((field) => spec[field]).join(', '),
  create: ({ spec }) => change(referenceTo(spec), spec),
  alter: (before, after) => change(before.spec, after.spec),
  drop: ({ spec }) => change(spec, referenceTo(spec)),
};
