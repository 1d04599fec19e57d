import * as v from 'valibot';
import { alter, create, drop, eachNamed, verb } from '../../model/actions.ts';
import { keyOf } from '../../model/objects.ts';
import { name, text } from '../../model/specs.ts';
import { quoteName, words } from '../../sql/compose.ts';
import { addressOf, type PostgresKind, referenceTo, USER_OID } from '../kind.ts';
import { literal, type Named, schema } from '../names.ts';

interface Row {
  oid: string;
  schema: string;
  name: string;
  relocatable: boolean;
}

/** The version is not a part of the schema: servers offer different ones. */
export const extensionKind: PostgresKind<Named, { relocatable: boolean }, Row> = {
  name: 'extension',
  sqlName: 'EXTENSION',
  rank: 2,
  verbs: {
    // Hosts often install extensions for users who may not.
    create: eachNamed({ schema, version: text }, (spec) =>
      words(
        `CREATE EXTENSION IF NOT EXISTS ${quoteName(spec.name)}`,
        spec.schema && `SCHEMA ${quoteName(spec.schema)}`,
        spec.version && `VERSION ${literal(spec.version)}`,
      ),
    ),
    alter: verb(v.strictObject({ name, schema: name }), (spec) => {
      return `ALTER EXTENSION ${quoteName(spec.name)} SET SCHEMA ${quoteName(spec.schema)}`;
    }),
    drop: eachNamed({}, (spec) => `DROP EXTENSION ${quoteName(spec.name)}`),
  },

  query: `
    SELECT e.oid, n.nspname AS schema, e.extname AS name, e.extrelocatable AS relocatable
    FROM pg_extension e JOIN pg_namespace n ON n.oid = e.extnamespace
    WHERE e.oid >= ${USER_OID} ORDER BY e.extname`,
  read: (row, catalog) => ({
    key: keyOf('extension', row.name),
    address: addressOf('pg_extension', row.oid),
    schema: row.schema,
    spec: catalog.named(row.schema, row.name),
    facts: { relocatable: row.relocatable },
  }),

  isPermanent: () => true,
  create: ({ spec }) => create('extension', [spec.schema ? referenceTo(spec) : spec.name]),
  alter: (before, after) =>
    before.facts.relocatable
      ? alter('extension', { name: after.spec.name, schema: after.schema })
      : undefined,
  drop: ({ spec }) => drop('extension', { name: spec.name }),
};
