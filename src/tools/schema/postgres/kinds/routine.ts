import { alter, verb } from '../../model/actions.ts';
import { equal, without } from '../../model/compare.ts';
import { isKind } from '../../model/kind.ts';
import { compact, keyOf, nonEmpty, unless } from '../../model/objects.ts';
import { toLines } from '../../model/specs.ts';
import { addressOf, type Catalog, type PostgresKind, USER_OID } from '../kind.ts';
import type { Names } from '../names.ts';
import {
  dropRoutine,
  dropRoutineVerb,
  type Parameter,
  type RoutineFacts,
  type RoutineSpec,
  routineSchema,
  routineSql,
} from '../routine-sql.ts';

const MODES = { i: undefined, o: 'OUT', b: 'INOUT', v: 'VARIADIC' } as const;
const VOLATILITY = { i: 'IMMUTABLE', s: 'STABLE', v: undefined } as const;
export const PARALLEL = { s: 'SAFE', r: 'RESTRICTED', u: undefined } as const;

export interface RoutineRow {
  oid: string;
  schema: string;
  name: string;
  arguments: string;
}

interface Row extends RoutineRow {
  parameters:
    | { name: string | null; type: string; mode: keyof typeof MODES; default: string | null }[]
    | null;
  return_type: string | null;
  lang: string;
  volatility: keyof typeof VOLATILITY;
  parallel: keyof typeof PARALLEL;
  strict: boolean;
  security_definer: boolean;
  leakproof: boolean;
  window: boolean;
  cost: number;
  rows: number;
  support: string | null;
  set: string[] | null;
  library: string | null;
  body: string;
  sql_body: string | null;
}

// Those that PostgreSQL made for a range type belong to it.
const queryFor = (prokinds: string) => `
  SELECT p.oid, n.nspname AS schema, p.proname AS name, oidvectortypes(p.proargtypes) AS arguments,
    (SELECT json_agg(json_build_object(
        'name', nullif(p.proargnames[at], ''), 'type', format_type(type, NULL),
        'mode', coalesce(p.proargmodes[at], 'i'), 'default', pg_get_function_arg_default(p.oid, at::integer)
      ) ORDER BY at)
      FROM unnest(coalesce(p.proallargtypes, p.proargtypes::oid[])) WITH ORDINALITY AS a (type, at)
      WHERE coalesce(p.proargmodes[at], 'i') <> 't') AS parameters,
    pg_get_function_result(p.oid) AS return_type, l.lanname AS lang, p.provolatile AS volatility,
    p.proparallel AS parallel, p.proisstrict AS strict, p.prosecdef AS security_definer, p.proleakproof AS leakproof,
    p.prokind = 'w' AS window, p.procost AS cost, p.prorows AS rows, nullif(p.prosupport, 0)::regproc::text AS support,
    p.proconfig AS set, p.probin AS library, p.prosrc AS body, pg_get_function_sqlbody(p.oid) AS sql_body
  FROM pg_proc p JOIN pg_namespace n ON n.oid = p.pronamespace JOIN pg_language l ON l.oid = p.prolang
  WHERE p.oid >= ${USER_OID} AND p.prokind IN (${prokinds}) AND n.nspname !~ '^pg_' AND NOT EXISTS (
    SELECT FROM pg_depend d WHERE d.classid = 'pg_proc'::regclass AND d.objid = p.oid AND d.deptype IN ('i', 'e'))
  ORDER BY n.nspname, p.proname, oidvectortypes(p.proargtypes) COLLATE "C"`;

/** What functions, procedures and aggregates have in common: they compete for one name and list of types. */
export function routineIdentity(kind: string, row: RoutineRow, catalog: Catalog) {
  return {
    key: `${catalog.key(kind, row.schema, row.name)}(${row.arguments})`,
    address: addressOf('pg_proc', row.oid),
    schema: row.schema,
    claims: [`${keyOf('routine name', row.schema, row.name)}(${row.arguments})`],
    facts: { arguments: row.arguments },
  };
}

function specOf(row: Row, catalog: Catalog): RoutineSpec {
  const usualCost = ['c', 'internal'].includes(row.lang) ? 1 : 100;
  const parameters = row.parameters?.map((item) => compact({ ...item, mode: MODES[item.mode] }));
  return compact({
    ...catalog.named(row.schema, row.name),
    parameters: nonEmpty(parameters),
    return_type: row.return_type,
    lang: row.lang,
    volatility: VOLATILITY[row.volatility],
    strict: row.strict,
    security_definer: row.security_definer,
    leakproof: row.leakproof,
    window: row.window,
    parallel: PARALLEL[row.parallel],
    cost: unless(row.cost, usualCost),
    rows: row.rows > 0 && unless(row.rows, 1000),
    support: row.support,
    set: row.set,
    library: row.library,
    body: row.sql_body === null && toLines(row.body),
    sql_body: row.sql_body !== null && toLines(row.sql_body),
  });
}

const withoutDefaults = (spec: RoutineSpec) =>
  spec.parameters?.map((item: Parameter) => without(item, 'default'));

/** OR REPLACE cannot change the result or the parameters, nor take a default away. */
function isReplaceable(before: RoutineSpec, after: RoutineSpec): boolean {
  const keepsDefaults = (before.parameters ?? []).every(
    (item, at) => !item.default || after.parameters?.[at]?.default,
  );
  const shape = (spec: RoutineSpec) => [spec.return_type, spec.window, withoutDefaults(spec)];
  return keepsDefaults && equal(shape(before), shape(after));
}

function routineKind(
  type: 'function' | 'procedure',
  prokinds: string,
): PostgresKind<RoutineSpec, RoutineFacts, Row> {
  const sqlName = type.toUpperCase();
  const definer = (command: string) =>
    verb(
      routineSchema,
      (spec, names: Names) =>
        `${command} ${sqlName} ${names.of(spec)}${routineSql(spec, type === 'function')}`,
    );
  return {
    name: type,
    sqlName,
    // Before tables: a default or a check may call one whose body, being text, shows no dependencies.
    rank: 30,
    verbs: { create: definer('CREATE'), alter: definer('CREATE OR REPLACE'), drop: dropRoutineVerb(sqlName) },
    query: queryFor(prokinds),
    read: (row, catalog) => ({ ...routineIdentity(type, row, catalog), spec: specOf(row, catalog) }),

    drop: dropRoutine(type),
    alter(before, { spec, dependsOn }, { current, target }) {
      if (!isReplaceable(before.spec, spec)) return undefined;
      // A call needs only its callee's signature, so two that call each other can both be replaced.
      const ignores = dependsOn.filter((key) => {
        const [old, wanted] = [current.get(key), target.get(key)];
        return (
          isKind(old, functionKind) && isKind(wanted, functionKind) && isReplaceable(old.spec, wanted.spec)
        );
      });
      return [{ actions: [alter(type, spec)], ignores }];
    },
    stub(routine) {
      if (!routine.spec.sql_body) return routine;
      const signatureOnly = routine.dependsOn.filter(
        (key) => !/^(function|aggregate|column|constraint) /.test(key),
      );
      return {
        ...routine,
        dependsOn: signatureOnly,
        spec: { ...without(routine.spec, 'sql_body'), body: 'SELECT NULL' },
      };
    },
    probe({ spec }) {
      if (!spec.sql_body && !spec.parameters?.some((item) => item.default)) return undefined;
      return {
        rest: { ...without(spec, 'sql_body'), parameters: withoutDefaults(spec) },
        setUp: `CREATE ${sqlName} pg_temp.hz_probe${routineSql(spec, type === 'function')}`,
        read: "SELECT pg_get_functiondef('pg_temp.hz_probe'::regproc)",
      };
    },
  };
}

export const functionKind = routineKind('function', "'f', 'w'");
export const procedureKind = routineKind('procedure', "'p'");
