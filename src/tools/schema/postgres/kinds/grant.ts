import * as v from 'valibot';
import { append, toList } from '../../../../core/values.ts';
import { type Action, create, drop, verb } from '../../model/actions.ts';
import { without } from '../../model/compare.ts';
import { type Change, isKind } from '../../model/kind.ts';
import { compact, nonEmpty, pathOf, type SchemaModel } from '../../model/objects.ts';
import { keyword, name } from '../../model/specs.ts';
import { present, quoteName } from '../../sql/compose.ts';
import { type PostgresKind, USER_OID } from '../kind.ts';
import { type Names, roleSql } from '../names.ts';
import {
  readSubject,
  SUBJECT_RELATION,
  type SubjectRow,
  subjectEntries,
  subjectName,
  subjectSql,
} from '../subject.ts';

const privileges = v.array(
  keyword(
    ...['ALL', 'SELECT', 'INSERT', 'UPDATE', 'DELETE', 'TRUNCATE', 'REFERENCES', 'TRIGGER', 'MAINTAIN'],
    ...['USAGE', 'CREATE', 'EXECUTE'],
  ),
);

/** `grantable` are those of the privileges that the role may pass on. */
const specSchema = v.strictObject({
  ...subjectEntries,
  to: name,
  privileges,
  grantable: v.optional(privileges),
});
type Spec = v.InferOutput<typeof specSchema>;

const ROUTINES = ['function', 'procedure', 'aggregate'];

/** The part of GRANT and REVOKE that says what, and on what. */
function privilegesSql(spec: Spec, list: string[], names: Names): string {
  const { on, schema, table = '' } = spec;
  if (on === 'column') {
    const limited = list.map((privilege) => `${privilege} (${quoteName(spec.name)})`);
    return `${limited.join(', ')} ON TABLE ${names.table({ schema, table })}`;
  }
  const isRoutine = ROUTINES.includes(on);
  const type = (isRoutine && 'ROUTINE') || (on.endsWith('view') && 'TABLE') || on.toUpperCase();
  return `${list.join(', ')} ON ${type} ${subjectSql(isRoutine ? { ...spec, on: 'function' } : spec, names)}`;
}

function grantSql(spec: Spec, names: Names): string[] {
  const { grantable = [] } = spec;
  const grant = (list: string[]) =>
    list.length > 0 && `GRANT ${privilegesSql(spec, list, names)} TO ${roleSql(spec.to)}`;
  const passable = grant(grantable);
  return present(
    grant(spec.privileges.filter((item) => !grantable.includes(item))),
    passable && `${passable} WITH GRANT OPTION`,
  );
}

/** What the role has before anyone grants or revokes anything. */
function usualPrivileges({ on, to }: Pick<Spec, 'on' | 'to'>): string[] {
  if (to !== 'PUBLIC') return [];
  if (ROUTINES.includes(on)) return ['EXECUTE'];
  return on === 'type' || on === 'domain' ? ['USAGE'] : [];
}

const usual = (spec: Spec): Spec => ({ ...without(spec, 'grantable'), privileges: usualPrivileges(spec) });

function change(before: Spec, after: Spec): Change[] {
  const level = (spec: Spec, item: string) =>
    Number(spec.privileges.includes(item)) + Number(spec.grantable?.includes(item) ?? 0);
  const revoked = before.privileges.filter((item) => level(after, item) < level(before, item));
  const granted = after.privileges.filter((item) => level(after, item) !== level(before, item));
  const grantable = nonEmpty(after.grantable?.filter((item) => granted.includes(item)));
  const revocation = { ...without(before, 'grantable'), privileges: revoked };
  const actions = present<Action>(
    revoked.length > 0 && drop('grant', revocation),
    granted.length > 0 && create('grant', compact({ ...after, privileges: granted, grantable })),
  );
  return [{ actions }];
}

/** Takes PUBLIC's privileges on the schema `public` from those of a new database to those of the model. */
export function adjustPublicSchema({ objects }: SchemaModel, version: string): Action[] {
  if (!objects.has('schema public')) return [];
  const subject = { on: 'schema', name: 'public', to: 'PUBLIC' } as const;
  const atFirst = { ...subject, privileges: Number(version) < 15 ? ['CREATE', 'USAGE'] : ['USAGE'] };
  const held = objects.get('grant on schema public to PUBLIC');
  const wanted = isKind(held, grantKind) ? held.spec : { ...subject, privileges: [] };
  return change(atFirst, wanted).flatMap(({ actions }) => actions);
}

/** PostgreSQL keeps roles in the order of their first grants, which shows in pg_dump and psql. */
interface Facts {
  place: number;
}

interface Row extends SubjectRow {
  items: { to: string; privilege: string; grantable: boolean }[] | null;
}

/** Owners are not managed, so neither are an owner's privileges, nor those of hz's user, who owns what it makes. */
export const grantKind: PostgresKind<Spec, Facts, Row> = {
  name: 'grant',
  rank: 92,
  verbs: {
    create: verb(specSchema, grantSql),
    drop: verb(v.union([specSchema, v.array(specSchema)]), (specs, names: Names) =>
      toList(specs).map(
        (spec) => `REVOKE ${privilegesSql(spec, spec.privileges, names)} FROM ${roleSql(spec.to)}`,
      ),
    ),
  },

  query: `
    SELECT x.catalog, x.oid, x.number, ${SUBJECT_RELATION},
      CASE WHEN cardinality(x.acl) > 0 THEN (
        SELECT json_agg(json_build_object(
          'to', CASE grantee WHEN 0 THEN 'PUBLIC' ELSE pg_get_userbyid(grantee) END,
          'privilege', privilege_type, 'grantable', is_grantable))
        FROM aclexplode(x.acl) WHERE grantee <> x.owner
      ) END AS items
    FROM (
      SELECT 'pg_class' AS catalog, oid, 0 AS number, relacl AS acl, relowner AS owner FROM pg_class
      UNION ALL SELECT 'pg_class', c.oid, a.attnum, a.attacl, c.relowner
        FROM pg_attribute a JOIN pg_class c ON c.oid = a.attrelid WHERE NOT a.attisdropped
      UNION ALL SELECT 'pg_proc', oid, 0, proacl, proowner FROM pg_proc
      UNION ALL SELECT 'pg_type', oid, 0, typacl, typowner FROM pg_type
      UNION ALL SELECT 'pg_namespace', oid, 0, nspacl, nspowner FROM pg_namespace
    ) x WHERE x.acl IS NOT NULL AND (x.oid >= ${USER_OID} OR x.catalog = 'pg_namespace')`,
  read(row, catalog) {
    const found = readSubject(row, catalog);
    if (!found) return undefined;
    const items = (row.items ?? []).filter(({ to }) => to !== catalog.user || Number(row.oid) < USER_OID);
    const byRole = new Map<string, typeof items>();
    for (const item of items) append(byRole, item.to, item);
    if (!byRole.has('PUBLIC')) byRole.set('PUBLIC', []);
    return [...byRole].flatMap(([to, held], place) => {
      const listed = (list: typeof held) => [...new Set(list.map(({ privilege }) => privilege))].sort();
      const grantable = nonEmpty(listed(held.filter((item) => item.grantable)));
      const spec = compact({ ...found.subject, to, privileges: listed(held), grantable });
      if (spec.privileges.join() === usualPrivileges(spec).join()) return [];
      const key = `grant on ${subjectName(spec)} to ${pathOf(to)}`;
      return { key, owner: found.owner.key, late: true, spec, facts: { place } };
    });
  },

  sortKey: ({ spec }) => subjectName(spec),
  describe: ({ spec }) => spec.privileges.join(', ').toLowerCase() || 'nothing',
  create: ({ spec }) => change(usual(spec), spec),
  alter(before, after) {
    if (after.facts.place <= before.facts.place) return change(before.spec, after.spec);
    // Only a role that has lost all of its privileges moves to the end.
    const nothing = { ...usual(after.spec), privileges: [] };
    const steps = [...change(before.spec, nothing), ...change(nothing, after.spec)];
    return [{ actions: steps.flatMap(({ actions }) => actions) }];
  },
  drop({ spec }) {
    const isRevocation = spec.privileges.length === 0;
    return isRevocation ? create('grant', usual(spec)) : drop('grant', without(spec, 'grantable'));
  },
};
