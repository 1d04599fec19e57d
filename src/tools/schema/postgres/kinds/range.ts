import * as v from 'valibot';
import { type Action, verb } from '../../model/actions.ts';
import { compact } from '../../model/objects.ts';
import { name, text } from '../../model/specs.ts';
import { present, quoteName } from '../../sql/compose.ts';
import { collateSql, collationName, shortType } from '../column-type.ts';
import {
  addressOf,
  namedPlanning,
  namedVerbs,
  type PostgresKind,
  retireByRename,
  typeName,
  USER_OID,
} from '../kind.ts';
import { type Names, namedEntries } from '../names.ts';

const specSchema = v.strictObject({
  ...namedEntries,
  subtype: v.string(),
  opclass: text,
  collation: text,
  subtype_diff: text,
  /** The name of its multirange type, in the same schema. */
  multirange: v.optional(name),
});

interface Facts {
  multirange: string;
  /** The functions that PostgreSQL made to construct ranges and multiranges. */
  constructors: { name: string; signature: string }[];
}

interface Row extends Facts {
  oid: string;
  schema: string;
  name: string;
  subtype: string;
  opclass: string | null;
  collation: string | null;
  subtype_diff: string | null;
}

function usualMultirange(range: string): string {
  return range.includes('range') ? range.replace('range', 'multirange') : `${range}_multirange`;
}

export const rangeKind: PostgresKind<v.InferOutput<typeof specSchema>, Facts, Row> = {
  name: 'range',
  sqlName: 'TYPE',
  rank: 12,
  verbs: {
    ...namedVerbs('TYPE'),
    create: verb(specSchema, (spec, names: Names) => {
      const multirange = spec.multirange && names.of({ ...names.split(spec), name: spec.multirange });
      const settings = present(
        `subtype = ${spec.subtype}`,
        spec.opclass && `subtype_opclass = ${spec.opclass}`,
        collateSql(spec.collation).replace('COLLATE', 'collation ='),
        spec.subtype_diff && `subtype_diff = ${spec.subtype_diff}`,
        multirange && `multirange_type_name = ${multirange}`,
      );
      return `CREATE TYPE ${names.of(spec)} AS RANGE (${settings.join(', ')})`;
    }),
  },

  // A canonical function must be written in C, against a shell type: such a range is reported as unsupported.
  query: `
    SELECT t.oid, n.nspname AS schema, t.typname AS name, m.typname AS multirange,
      format_type(r.rngsubtype, NULL) AS subtype, nullif(r.rngsubdiff, 0)::regproc::text AS subtype_diff,
      CASE WHEN NOT o.opcdefault THEN format('%s.%I', o.opcnamespace::regnamespace, o.opcname) END AS opclass,
      CASE WHEN r.rngcollation <> s.typcollation THEN r.rngcollation::regcollation::text END AS collation,
      (SELECT json_agg(json_build_object('name', p.proname, 'signature', p.oid::regprocedure) ORDER BY p.oid)
        FROM pg_depend d JOIN pg_proc p ON p.oid = d.objid
        WHERE d.classid = 'pg_proc'::regclass AND d.refclassid = 'pg_type'::regclass
          AND d.refobjid IN (t.oid, m.oid) AND d.deptype = 'i') AS constructors
    FROM pg_range r
    JOIN pg_type t ON t.oid = r.rngtypid JOIN pg_namespace n ON n.oid = t.typnamespace
    JOIN pg_type s ON s.oid = r.rngsubtype JOIN pg_opclass o ON o.oid = r.rngsubopc
    JOIN pg_type m ON m.oid = r.rngmultitypid
    WHERE t.oid >= ${USER_OID} AND r.rngcanonical = 0 AND n.nspname !~ '^pg_' ORDER BY n.nspname, t.typname`,
  read: (row, catalog) => ({
    key: catalog.key('range', row.schema, row.name),
    address: addressOf('pg_type', row.oid),
    schema: row.schema,
    claims: [typeName(row.schema, row.name), typeName(row.schema, row.multirange)],
    spec: compact({
      ...catalog.named(row.schema, row.name),
      subtype: shortType(row.subtype),
      opclass: row.opclass,
      collation: collationName(row.collation),
      subtype_diff: row.subtype_diff,
      multirange: row.multirange !== usualMultirange(row.name) && row.multirange,
    }),
    facts: { multirange: row.multirange, constructors: row.constructors },
  }),

  drop: namedPlanning('range').drop,
  isPermanent: () => true,

  /** Renaming a range leaves its multirange and its constructors under the names that the new one needs. */
  retire(object, temporaryName) {
    const { spec, facts } = object;
    const newName = (old: string) =>
      old === facts.multirange ? temporaryName.replace(/.$/, 'm') : temporaryName;
    const constructors = facts.constructors.map(
      ({ name, signature }): Action => ({
        action: 'sql',
        sql: `ALTER FUNCTION ${signature} RENAME TO ${quoteName(newName(name))}`,
      }),
    );
    const multirange = { ...object, spec: { ...spec, name: facts.multirange } };
    const retire = retireByRename('range');
    return [
      ...constructors,
      ...retire(multirange, newName(facts.multirange)),
      ...retire(object, temporaryName),
    ];
  },
};
