import * as v from 'valibot';
import { verb } from '../../model/actions.ts';
import { compact } from '../../model/objects.ts';
import { flag, keyword, text } from '../../model/specs.ts';
import { block } from '../../sql/compose.ts';
import { type PostgresKind, USER_OID } from '../kind.ts';
import { literal, type Names, namedEntries } from '../names.ts';
import { dropRoutine, dropRoutineVerb, type RoutineFacts } from '../routine-sql.ts';
import { PARALLEL, type RoutineRow, routineIdentity } from './routine.ts';

const modification = v.nullish(keyword('READ_ONLY', 'SHAREABLE', 'READ_WRITE'));
const size = v.nullish(v.number());

/** Named as in CREATE AGGREGATE. */
const settings = {
  sfunc: v.string(),
  stype: v.string(),
  sspace: size,
  initcond: text,
  finalfunc: text,
  finalfunc_extra: flag,
  finalfunc_modify: modification,
  combinefunc: text,
  serialfunc: text,
  deserialfunc: text,
  msfunc: text,
  minvfunc: text,
  mstype: text,
  msspace: size,
  minitcond: text,
  mfinalfunc: text,
  mfinalfunc_extra: flag,
  mfinalfunc_modify: modification,
  sortop: text,
  parallel: v.nullish(keyword('SAFE', 'RESTRICTED', 'UNSAFE')),
  hypothetical: flag,
};

const specSchema = v.strictObject({ ...namedEntries, arguments: v.string(), ...settings });
type Spec = v.InferOutput<typeof specSchema>;

function createSql(spec: Spec, names: Names): string {
  const items = (Object.keys(settings) as (keyof typeof settings)[]).flatMap((setting) => {
    const value = spec[setting];
    if (value === undefined || value === null || value === false) return [];
    if (value === true) return setting;
    return `${setting} = ${setting.endsWith('initcond') ? literal(String(value)) : value}`;
  });
  return `CREATE AGGREGATE ${names.of(spec)}(${spec.arguments || '*'}) ${block(items)}`;
}

const functionName = (column: string) => `nullif(a.${column}, 0)::regproc::text`;

// An ordered-set aggregate may change its state by default; a plain one may not.
const modifies = (column: string) => `
  CASE WHEN a.${column} <> CASE a.aggkind WHEN 'n' THEN 'r' ELSE 'w' END THEN
    CASE a.${column} WHEN 'r' THEN 'READ_ONLY' WHEN 's' THEN 'SHAREABLE' ELSE 'READ_WRITE' END
  END`;

interface Row extends RoutineRow {
  declared: string;
  parallel: keyof typeof PARALLEL;
  settings: Omit<Spec, 'schema' | 'name' | 'arguments' | 'parallel'>;
}

export const aggregateKind: PostgresKind<Spec, RoutineFacts, Row> = {
  name: 'aggregate',
  sqlName: 'AGGREGATE',
  rank: 31,
  verbs: { create: verb(specSchema, createSql), drop: dropRoutineVerb('AGGREGATE') },

  query: `
    SELECT p.oid, n.nspname AS schema, p.proname AS name, oidvectortypes(p.proargtypes) AS arguments,
      pg_get_function_arguments(p.oid) AS declared, p.proparallel AS parallel,
      json_build_object(
        'sfunc', a.aggtransfn::text, 'stype', format_type(a.aggtranstype, NULL), 'sspace', nullif(a.aggtransspace, 0),
        'initcond', a.agginitval, 'finalfunc', ${functionName('aggfinalfn')}, 'finalfunc_extra', a.aggfinalextra,
        'finalfunc_modify', ${modifies('aggfinalmodify')}, 'combinefunc', ${functionName('aggcombinefn')},
        'serialfunc', ${functionName('aggserialfn')}, 'deserialfunc', ${functionName('aggdeserialfn')},
        'msfunc', ${functionName('aggmtransfn')}, 'minvfunc', ${functionName('aggminvtransfn')},
        'mstype', format_type(nullif(a.aggmtranstype, 0), NULL), 'msspace', nullif(a.aggmtransspace, 0),
        'minitcond', a.aggminitval, 'mfinalfunc', ${functionName('aggmfinalfn')}, 'mfinalfunc_extra', a.aggmfinalextra,
        'mfinalfunc_modify', ${modifies('aggmfinalmodify')}, 'hypothetical', a.aggkind = 'h',
        'sortop', (SELECT format('OPERATOR(%s.%s)', oprnamespace::regnamespace, oprname) FROM pg_operator WHERE oid = a.aggsortop)
      ) AS settings
    FROM pg_aggregate a JOIN pg_proc p ON p.oid = a.aggfnoid JOIN pg_namespace n ON n.oid = p.pronamespace
    WHERE p.oid >= ${USER_OID} AND n.nspname !~ '^pg_'
    ORDER BY n.nspname, p.proname, oidvectortypes(p.proargtypes) COLLATE "C"`,
  read: (row, catalog) => ({
    ...routineIdentity('aggregate', row, catalog),
    spec: compact({
      ...catalog.named(row.schema, row.name),
      arguments: row.declared,
      ...row.settings,
      parallel: PARALLEL[row.parallel],
    }),
  }),

  drop: dropRoutine('aggregate'),
};
