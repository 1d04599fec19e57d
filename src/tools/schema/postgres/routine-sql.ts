import * as v from 'valibot';
import { drop, eachNamed, type Verb } from '../model/actions.ts';
import { flag, joinLines, keyword, lines, text } from '../model/specs.ts';
import { present, quoteName, words } from '../sql/compose.ts';
import { referenceTo } from './kind.ts';
import { dollarQuoted, literal, type Named, type Names, namedEntries, options, schema } from './names.ts';

const parameter = v.strictObject({
  name: text,
  type: v.string(),
  mode: v.nullish(keyword('IN', 'OUT', 'INOUT', 'VARIADIC')),
  default: text,
  /** Hazaar records it. The order of the list is what counts. */
  ordinal_position: v.nullish(v.number()),
});
export type Parameter = v.InferOutput<typeof parameter>;

const fields = v.strictObject({
  ...namedEntries,
  parameters: v.nullish(v.array(parameter)),
  return_type: text,
  lang: text,
  volatility: v.optional(keyword('IMMUTABLE', 'STABLE', 'VOLATILE')),
  strict: flag,
  security_definer: flag,
  leakproof: flag,
  window: flag,
  parallel: v.optional(keyword('SAFE', 'RESTRICTED', 'UNSAFE')),
  cost: v.optional(v.number()),
  rows: v.optional(v.number()),
  support: text,
  /** Settings while it runs, each as `name=value`. */
  set: options,
  /** The shared library of a C function, whose body is its symbol. */
  library: text,
  body: v.optional(lines),
  /** Hazaar's other name for `body`. */
  content: v.optional(lines),
  /** A body that is parsed when it is defined: BEGIN ATOMIC … END, or RETURN …. */
  sql_body: v.optional(lines),
});
export type RoutineSpec = v.InferOutput<typeof fields>;

export const routineSchema = v.pipe(
  fields,
  v.check((spec) => (spec.body ?? spec.content ?? spec.sql_body) !== undefined, 'needs a "body"'),
);

/** These settings hold lists of names, which one literal would turn into a single name. */
const LIST_SETTINGS = /^(search_path|temp_tablespaces|(session|local)_preload_libraries)$/i;

function settingSql(setting: string): string {
  const [name = '', value = ''] = setting.split(/=(.*)/s);
  const items = LIST_SETTINGS.test(name) ? (value.match(/"(?:[^"]|"")*"|[^,\s]+/g) ?? ['']) : undefined;
  const values = items?.map((item) => item.replace(/^"(.*)"$/s, '$1').replaceAll('""', '"')) ?? [value];
  return `SET ${name} TO ${values.map(literal).join(', ')}`;
}

function parameterSql({ mode, name, type, default: fallback }: Parameter): string {
  return words(mode, name && quoteName(name), type, fallback && `DEFAULT ${fallback}`);
}

/** All of CREATE FUNCTION or CREATE PROCEDURE after the routine's name. */
export function routineSql(spec: RoutineSpec, returns: boolean): string {
  const parameters = spec.parameters ?? [];
  const hasOutput = parameters.some(({ mode }) => mode?.endsWith('OUT'));
  const returnType = spec.return_type ?? (hasOutput ? undefined : 'void');
  const source = dollarQuoted(joinLines(spec.body ?? spec.content ?? ''));
  const traits = words(
    `LANGUAGE ${quoteName((spec.lang ?? 'sql').toLowerCase())}`,
    spec.window && 'WINDOW',
    spec.volatility,
    spec.strict && 'STRICT',
    spec.security_definer && 'SECURITY DEFINER',
    spec.leakproof && 'LEAKPROOF',
    spec.parallel && `PARALLEL ${spec.parallel}`,
    spec.cost && `COST ${spec.cost}`,
    spec.rows && `ROWS ${spec.rows}`,
    spec.support && `SUPPORT ${spec.support}`,
  );
  return present(
    words(`(${parameters.map(parameterSql).join(', ')})`, returns && returnType && `RETURNS ${returnType}`),
    traits,
    ...(spec.set ?? []).map(settingSql),
    spec.sql_body
      ? joinLines(spec.sql_body)
      : words('AS', spec.library && `${literal(spec.library)},`, source),
  ).join('\n');
}

/** Overloads are told apart by `arguments`, the input types, or by Hazaar's `parameters`. */
export function dropRoutineVerb(sqlName: string): Verb<Names> {
  const parameters = v.nullish(v.array(v.union([v.string(), parameter])));
  return eachNamed({ schema, arguments: text, parameters }, (spec, names: Names) => {
    const listed = spec.parameters?.map((item) =>
      typeof item === 'string' ? item : words(item.mode, item.type),
    );
    const signature = spec.arguments ?? listed?.join(', ');
    return `DROP ${sqlName} ${names.of(spec)}${signature === undefined ? '' : signatureSql(sqlName, signature)}`;
  });
}

export function signatureSql(sqlName: string, inputTypes: string): string {
  return `(${inputTypes || (sqlName === 'AGGREGATE' ? '*' : '')})`;
}

export interface RoutineFacts {
  /** The input types, separated by commas. */
  arguments: string;
}

export function dropRoutine(type: string) {
  return ({ spec, facts }: { spec: Named; facts: RoutineFacts }) => {
    const reference = { ...referenceTo(spec), arguments: facts.arguments };
    return drop(type, reference);
  };
}
