import * as v from 'valibot';
import { alter, create, verb } from '../../model/actions.ts';
import { changedFields, equal, without } from '../../model/compare.ts';
import { isKind, ofKind, type Plan } from '../../model/kind.ts';
import { compact, nonEmpty, type SchemaObject } from '../../model/objects.ts';
import {
  expression,
  expressionSql,
  flag,
  joinLines,
  lines,
  name,
  names as nameList,
  text,
  toLines,
} from '../../model/specs.ts';
import { present, quoteName, words } from '../../sql/compose.ts';
import { unwrap } from '../../sql/cursor.ts';
import { collateSql, collationName, shortType } from '../column-type.ts';
import {
  addressOf,
  namedPlanning,
  namedVerbs,
  type PostgresKind,
  probeExpressions,
  referenceTo,
  retireByRename,
  typeName,
  USER_OID,
} from '../kind.ts';
import { type Named, type Names, namedEntries } from '../names.ts';

const check = v.strictObject({ name, check: lines, not_valid: flag });
type Check = v.InferOutput<typeof check>;

const changeable = { not_null: flag, default: v.nullish(expression) };
const specSchema = v.strictObject({
  ...namedEntries,
  type: v.string(),
  collation: text,
  ...changeable,
  checks: v.optional(v.array(check)),
});
const alterSchema = v.strictObject({
  ...namedEntries,
  ...changeable,
  add: v.optional(v.array(check)),
  drop: v.optional(nameList),
});

function checkSql(item: Check): string {
  return words(
    `CONSTRAINT ${quoteName(item.name)} CHECK (${joinLines(item.check)})`,
    item.not_valid && 'NOT VALID',
  );
}

function createSql(spec: v.InferOutput<typeof specSchema>, names: Names): string[] {
  const { checks = [] } = spec;
  const domain = words(
    `CREATE DOMAIN ${names.of(spec)} AS ${spec.type}`,
    collateSql(spec.collation),
    spec.default != null && `DEFAULT ${expressionSql(spec.default)}`,
    spec.not_null && 'NOT NULL',
    ...checks.filter((item) => !item.not_valid).map(checkSql),
  );
  return [domain, ...alterSql({ ...referenceTo(spec), add: checks.filter((item) => item.not_valid) }, names)];
}

function alterSql(spec: v.InferOutput<typeof alterSchema>, names: Names): string[] {
  const clauses = present(
    ...(spec.drop ?? []).map((item) => `DROP CONSTRAINT ${quoteName(item)}`),
    spec.default === null && 'DROP DEFAULT',
    spec.default != null && `SET DEFAULT ${expressionSql(spec.default)}`,
    spec.not_null !== undefined && (spec.not_null ? 'SET NOT NULL' : 'DROP NOT NULL'),
    ...(spec.add ?? []).map((item) => `ADD ${checkSql(item)}`),
  );
  return clauses.map((clause) => `ALTER DOMAIN ${names.of(spec)} ${clause}`);
}

interface Row {
  oid: string;
  schema: string;
  name: string;
  type: string;
  printed: string;
  collation: string | null;
  not_null: boolean;
}

type Spec = Omit<v.InferOutput<typeof specSchema>, 'default' | 'checks'>;

/** Its default and its checks are objects of their own, so that they can make way for a function's change. */
export const domainKind: PostgresKind<Spec, { type: string }, Row> = {
  name: 'domain',
  sqlName: 'DOMAIN',
  rank: 11,
  verbs: { ...namedVerbs('DOMAIN'), create: verb(specSchema, createSql), alter: verb(alterSchema, alterSql) },

  query: `
    SELECT t.oid, n.nspname AS schema, t.typname AS name, t.typnotnull AS not_null,
      format_type(t.typbasetype, t.typtypmod) AS type, format_type(t.oid, NULL) AS printed,
      CASE WHEN t.typcollation <> b.typcollation THEN t.typcollation::regcollation::text END AS collation
    FROM pg_type t JOIN pg_namespace n ON n.oid = t.typnamespace JOIN pg_type b ON b.oid = t.typbasetype
    WHERE t.typtype = 'd' AND t.oid >= ${USER_OID} AND n.nspname !~ '^pg_' ORDER BY n.nspname, t.typname`,
  read: (row, catalog) => ({
    key: catalog.key('domain', row.schema, row.name),
    address: addressOf('pg_type', row.oid),
    schema: row.schema,
    claims: [typeName(row.schema, row.name)],
    handsOver: { kinds: ['function', 'sequence'], to: catalog.key('domain_default', row.schema, row.name) },
    spec: compact({
      ...catalog.named(row.schema, row.name),
      type: shortType(row.type),
      collation: collationName(row.collation),
      not_null: row.not_null,
    }),
    facts: { type: row.printed },
  }),

  ...namedPlanning('domain'),
  isPermanent: () => true,
  signature: ({ spec }, parts) => [
    without(spec, 'schema', 'name'),
    ofKind(parts, domainCheckKind).map((part) => part.spec.check),
  ],
  retire: retireByRename('domain'),
  describe: ({ spec }) => spec.type,

  create({ spec }, parts) {
    const checks = ofKind(parts, domainCheckKind).map((part) => without(part.spec, 'schema', 'domain'));
    const [fallback] = ofKind(parts, domainDefaultKind);
    return create('domain', compact({ ...spec, default: fallback?.spec.default, checks: nonEmpty(checks) }));
  },
  alter(before, after) {
    if (!equal(without(before.spec, 'not_null'), without(after.spec, 'not_null'))) return undefined;
    return alter('domain', { ...referenceTo(after.spec), not_null: Boolean(after.spec.not_null) });
  },
};

/** PostgreSQL cannot test a new rule on values that are stored inside arrays or composite types. */
export function cannotBeChecked(before: SchemaObject, after: SchemaObject, plan: Plan): boolean {
  if (!isKind(before, domainKind) || !isKind(after, domainKind)) return false;
  const isNewCheck = (part: SchemaObject) =>
    part.owner === after.key && !equal(plan.current.get(part.key)?.spec, part.spec);
  const tightens =
    changedFields(before.spec, after.spec, ['not_null']).not_null ||
    ofKind(plan.target.values(), domainCheckKind).some((part) => isNewCheck(part) && !part.spec.not_valid);
  const nestsIt = ({ kind, spec, dependsOn }: SchemaObject) =>
    dependsOn.includes(before.key) &&
    (kind === 'composite' || kind === 'range' || ('type' in spec && String(spec.type).endsWith('[]')));
  return tightens && [...plan.current.values()].some(nestsIt);
}

type DomainDefault = Named & { default: string };

export const domainDefaultKind: PostgresKind<DomainDefault, undefined, { oid: string; sql: string }> = {
  name: 'domain_default',
  rank: 35,
  query: `
    SELECT oid, pg_get_expr(typdefaultbin, 0) AS sql FROM pg_type
    WHERE typtype = 'd' AND typdefaultbin IS NOT NULL AND oid >= ${USER_OID} ORDER BY typname`,
  read(row, catalog) {
    const domain = catalog.at(addressOf('pg_type', row.oid));
    if (!isKind(domain, domainKind) || !domain.schema) return undefined;
    return {
      key: catalog.key('domain_default', domain.schema, domain.spec.name),
      owner: domain.key,
      inline: true,
      spec: { ...referenceTo(domain.spec), default: row.sql },
      facts: undefined,
    };
  },
  create: ({ spec }) => alter('domain', spec),
  alter: (_before, { spec }) => alter('domain', spec),
  drop: ({ spec }) => alter('domain', { ...spec, default: null }),
  probe: ({ spec }) => probeExpressions(null, [spec.default]),
  describe: ({ spec }) => spec.default,
};

interface CheckRow {
  oid: string;
  domain: string;
  name: string;
  sql: string;
  validated: boolean;
}

type DomainCheck = Check & { schema?: string | undefined; domain: string };

const domainOf = ({ schema, domain }: DomainCheck) => referenceTo({ schema, name: domain });

export const domainCheckKind: PostgresKind<DomainCheck, { type: string }, CheckRow> = {
  name: 'domain_check',
  sqlName: 'CONSTRAINT',
  rank: 36,
  query: `
    SELECT oid, contypid AS domain, conname AS name, pg_get_expr(conbin, 0) AS sql, convalidated AS validated
    FROM pg_constraint WHERE contypid >= ${USER_OID} AND contype = 'c' ORDER BY conname`,
  read(row, catalog) {
    const domain = catalog.at(addressOf('pg_type', row.domain));
    if (!isKind(domain, domainKind) || !domain.schema) return undefined;
    return {
      key: catalog.key('domain_check', domain.schema, domain.spec.name, row.name),
      address: addressOf('pg_constraint', row.oid),
      owner: domain.key,
      inline: true,
      spec: compact({
        schema: domain.spec.schema,
        domain: domain.spec.name,
        name: row.name,
        check: toLines(unwrap(row.sql, 'postgres')),
        not_valid: !row.validated,
      }),
      facts: { type: domain.spec.type },
    };
  },
  create: ({ spec }) => alter('domain', { ...domainOf(spec), add: [without(spec, 'schema', 'domain')] }),
  drop: ({ spec }) => alter('domain', { ...domainOf(spec), drop: [spec.name] }),
  probe: ({ spec, facts }) =>
    probeExpressions(
      without(spec, 'check'),
      [joinLines(spec.check)],
      `(SELECT NULL::${facts.type} AS value) AS domain`,
    ),
  describe: ({ spec }) => joinLines(spec.check),
};
