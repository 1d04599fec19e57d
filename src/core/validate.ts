import * as v from 'valibot';
import { suggest } from './words.ts';

type Issue = v.BaseIssue<unknown>;
type Path = readonly unknown[];

/** `["up", 0, "spec"]` is "up[0].spec". */
export function formatPath(path: Path): string {
  const parts = path.map((key) => (typeof key === 'number' ? `[${key}]` : `.${String(key)}`));
  return parts.join('').replace(/^\./, '');
}

/**
 * Returns `value` as `schema` reads it, or throws what `fail` makes of a sentence that names the path.
 * Values are never quoted in it, as they may be secrets.
 */
export function validate<Schema extends v.GenericSchema>(
  schema: Schema,
  value: unknown,
  path: Path,
  fail: (problem: string) => Error,
): v.InferOutput<Schema> {
  const result = v.safeParse(schema, value);
  if (result.success) return result.output;
  throw fail(explain(mostTelling(result.issues, []), schema, path));
}

interface Located {
  issue: Issue;
  path: Path;
}

function isUnknownKey(issue: Issue): boolean {
  return issue.type === 'strict_object' && issue.expected === 'never';
}

/** A misspelt key also shows as a missing one, and a union fails in every branch: pick the real cause. */
function mostTelling(issues: readonly [Issue, ...Issue[]], parent: Path): Located {
  const candidates = issues.map((issue): Located => {
    const path = [...parent, ...(issue.path ?? []).map((item) => item.key)];
    const inner = issue.issues && mostTelling(issue.issues, path);
    const failedInside = inner && (inner.path.length > path.length || inner.issue.kind === 'validation');
    return failedInside ? inner : { issue, path };
  });
  const weight = ({ issue, path }: Located) =>
    (isUnknownKey(issue) ? 1000 : 0) + path.length * 2 + (issue.kind === 'validation' ? 1 : 0);
  return candidates.reduce((best, next) => (weight(next) > weight(best) ? next : best));
}

function explain({ issue, path }: Located, schema: v.GenericSchema, prefix: Path): string {
  const where = formatPath([...prefix, ...path]) || 'the top level';
  if (isUnknownKey(issue)) {
    return `unknown key ${where}. ${suggest(String(path.at(-1)), keysAt(schema, path.slice(0, -1)))}`;
  }
  if (issue.input === undefined) return `${where} is missing.`;
  if (!issue.message.startsWith('Invalid ')) return `${where} ${issue.message}.`;
  const expected = (issue.expected ?? `a valid ${issue.type.replaceAll('_', ' ')}`)
    .replace(/^\((.*)\)$/, '$1')
    .replaceAll(' | ', ' or ')
    .replaceAll('Object', 'an object')
    .replaceAll('Array', 'a list')
    .replace(/(?<!")\b(string|number|boolean)\b/g, 'a $1');
  return `${where} must be ${expected}.`;
}

interface SchemaNode {
  type: string;
  entries?: Record<string, SchemaNode>;
  options?: readonly SchemaNode[];
  wrapped?: SchemaNode;
  item?: SchemaNode;
  value?: SchemaNode;
}

function keysAt(node: SchemaNode | undefined, path: Path): string[] {
  if (!node) return [];
  if (node.wrapped) return keysAt(node.wrapped, path);
  if (node.options) return [...new Set(node.options.flatMap((option) => keysAt(option, path)))];
  if (path.length === 0) return Object.keys(node.entries ?? {});
  return keysAt(node.entries?.[String(path[0])] ?? node.item ?? node.value, path.slice(1));
}

/** A whole number, also as text: INI files and `${NAME}` give nothing else. */
export function integerSetting(minimum: number, maximum = Number.MAX_SAFE_INTEGER) {
  const range = maximum === Number.MAX_SAFE_INTEGER ? `${minimum} or more` : `from ${minimum} to ${maximum}`;
  return v.pipe(
    v.union([v.number(), v.string()]),
    v.transform((value) => (value === '' ? Number.NaN : Number(value))),
    v.check(
      (value) => Number.isInteger(value) && value >= minimum && value <= maximum,
      `must be a whole number, ${range}`,
    ),
  );
}

/** A boolean, also as text. */
export const booleanSetting = v.pipe(
  v.union([v.boolean(), v.string()]),
  v.transform((value) => String(value).toLowerCase()),
  v.regex(/^(true|false|yes|no|on|off|1|0)$/, 'must be true or false'),
  v.transform((value) => ['true', 'yes', 'on', '1'].includes(value)),
);
