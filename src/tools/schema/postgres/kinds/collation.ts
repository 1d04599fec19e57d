import * as v from 'valibot';
import { verb } from '../../model/actions.ts';
import { without } from '../../model/compare.ts';
import { compact } from '../../model/objects.ts';
import { flag, text } from '../../model/specs.ts';
import { present } from '../../sql/compose.ts';
import {
  addressOf,
  namedPlanning,
  namedVerbs,
  type PostgresKind,
  retireByRename,
  USER_OID,
} from '../kind.ts';
import { literal, type Names, namedEntries } from '../names.ts';

const specSchema = v.strictObject({
  ...namedEntries,
  provider: v.optional(v.picklist(['libc', 'icu', 'builtin'])),
  locale: text,
  lc_collate: text,
  lc_ctype: text,
  rules: text,
  nondeterministic: flag,
});

interface Row {
  oid: string;
  schema: string;
  /** The catalog's columns change from version to version. */
  fields: Record<string, string | undefined> & { collname: string; collisdeterministic: boolean };
}

const PROVIDERS: Record<string, 'icu' | 'builtin'> = { i: 'icu', b: 'builtin' };

export const collationKind: PostgresKind<v.InferOutput<typeof specSchema>, undefined, Row> = {
  name: 'collation',
  sqlName: 'COLLATION',
  rank: 5,
  verbs: {
    ...namedVerbs('COLLATION'),
    create: verb(specSchema, (spec, names: Names) => {
      const settings = (['provider', 'locale', 'lc_collate', 'lc_ctype', 'rules'] as const).map(
        (setting) => typeof spec[setting] === 'string' && `${setting} = ${literal(spec[setting])}`,
      );
      const list = present(...settings, spec.nondeterministic && 'deterministic = false');
      return `CREATE COLLATION ${names.of(spec)} (${list.join(', ')})`;
    }),
  },

  query: `
    SELECT c.oid, n.nspname AS schema, to_json(c) AS fields
    FROM pg_collation c JOIN pg_namespace n ON n.oid = c.collnamespace
    WHERE c.oid >= ${USER_OID} AND n.nspname <> 'pg_catalog' ORDER BY n.nspname, c.collname`,
  read({ oid, schema, fields }, catalog) {
    const { collcollate, collctype } = fields;
    const locale =
      fields.colllocale ?? fields.colliculocale ?? (collcollate === collctype ? collcollate : undefined);
    return {
      key: catalog.key('collation', schema, fields.collname),
      address: addressOf('pg_collation', oid),
      schema,
      spec: compact({
        ...catalog.named(schema, fields.collname),
        provider: PROVIDERS[fields.collprovider ?? ''],
        locale,
        lc_collate: locale === undefined && collcollate,
        lc_ctype: locale === undefined && collctype,
        rules: fields.collicurules,
        nondeterministic: !fields.collisdeterministic,
      }),
      facts: undefined,
    };
  },

  ...namedPlanning('collation'),
  isPermanent: () => true,
  signature: ({ spec }) => without(spec, 'schema', 'name'),
  retire: retireByRename('collation'),
};
