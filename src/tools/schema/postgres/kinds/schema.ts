import * as v from 'valibot';
import { drop, eachNamed, verb } from '../../model/actions.ts';
import { keyOf } from '../../model/objects.ts';
import { name } from '../../model/specs.ts';
import { quoteName } from '../../sql/compose.ts';
import { addressOf, type PostgresKind } from '../kind.ts';

export const schemaKind: PostgresKind<{ name: string }, undefined, { oid: string; name: string }> = {
  name: 'schema',
  sqlName: 'SCHEMA',
  rank: 1,
  verbs: {
    create: eachNamed({}, (spec) => `CREATE SCHEMA ${quoteName(spec.name)}`),
    drop: eachNamed({}, (spec) => `DROP SCHEMA ${quoteName(spec.name)}`),
    rename: verb(v.strictObject({ name, to: name }), (spec) => {
      return `ALTER SCHEMA ${quoteName(spec.name)} RENAME TO ${quoteName(spec.to)}`;
    }),
  },

  query: `
    SELECT oid, nspname AS name FROM pg_namespace
    WHERE nspname !~ '^pg_' AND nspname <> 'information_schema' ORDER BY nspname`,
  read: (row) => ({
    key: keyOf('schema', row.name),
    address: addressOf('pg_namespace', row.oid),
    schema: row.name,
    spec: { name: row.name },
    facts: undefined,
  }),

  isPermanent: () => true,
  drop: ({ spec }) => drop('schema', spec),
};
