import * as v from 'valibot';

// The pieces that the specs of both dialects are made of.

export const name = v.pipe(v.string(), v.nonEmpty('must not be empty'));
export const names = v.array(name);
export const oneOrMoreNames = v.union([name, names]);
export const text = v.nullish(v.string());
export const flag = v.nullish(v.boolean());

/** SQL or prose, as one string or a list of lines. */
export const lines = v.union([v.string(), v.array(v.string())]);
export type Lines = v.InferOutput<typeof lines>;

export function joinLines(value: Lines): string {
  return typeof value === 'string' ? value : value.join('\n');
}

export function toLines(value: string): Lines {
  return value.includes('\n') ? value.split('\n') : value;
}

/** One of some SQL keywords, in any letter case. */
export function keyword<const Word extends string>(...choices: Word[]) {
  return v.pipe(v.string(), v.metadata({ examples: choices }), v.toUpperCase(), v.picklist(choices));
}

/** An SQL expression. JSON numbers and booleans stand for themselves. */
export const expression = v.union([
  lines,
  v.pipe(
    v.number(),
    v.check(
      (value) => Math.abs(value) <= Number.MAX_SAFE_INTEGER,
      'is too large for JSON: write it as a string',
    ),
  ),
  v.boolean(),
]);

export function expressionSql(value: v.InferOutput<typeof expression>): string {
  return typeof value === 'object' ? joinLines(value) : String(value);
}

const length = v.union([v.pipe(v.number(), v.integer()), v.pipe(v.string(), v.regex(/^\d+(, ?\d+)?$/))]);

export const columnEntries = {
  name,
  type: v.string(),
  length: v.nullish(length),
  not_null: flag,
  primarykey: flag,
  default: v.nullish(expression),
  collation: text,
  /** The expression of a generated column. */
  generated: v.optional(lines),
  virtual: flag,
};

/** Hazaar records a width for some of these, such as 32 for an integer. */
const TAKES_NO_LENGTH =
  /^((small|big)?(int(eger|[248])?|serial)|bool(ean)?|real|double precision|text|date)$/i;

/** `varchar` and 20 give `varchar(20)`; the length of an array's items goes before its brackets. */
export function typeSql(column: { type: string; length?: number | string | null | undefined }): string {
  if (!column.length || TAKES_NO_LENGTH.test(column.type)) return column.type;
  return column.type.replace(/( with(out)? time zone)?(\[\])*$/i, (suffix) => `(${column.length})${suffix}`);
}

const referentialAction = v.nullish(keyword('NO ACTION', 'RESTRICT', 'CASCADE', 'SET NULL', 'SET DEFAULT'));

export const constraintEntries = {
  name: v.optional(name),
  column: v.optional(oneOrMoreNames),
  check: v.optional(lines),
  update_rule: referentialAction,
  delete_rule: referentialAction,
  deferrable: flag,
  initially_deferred: flag,
};

interface Constraint {
  type: string;
  column?: unknown;
  check?: unknown;
  references?: unknown;
  exclude?: unknown;
}

/** What a constraint's type needs and the spec lacks. */
function missingConstraintField(spec: Constraint): string | undefined {
  if (spec.type === 'CHECK') return (spec.check ?? spec.column) ? undefined : 'check';
  if (spec.type === 'EXCLUDE') return spec.exclude ? undefined : 'exclude';
  if (!spec.column) return 'column';
  return spec.type === 'FOREIGN KEY' && !spec.references ? 'references' : undefined;
}

export function isCompleteConstraint<Spec extends Constraint>() {
  return v.check<Spec, (issue: v.CheckIssue<Spec>) => string>(
    (spec) => !missingConstraintField(spec),
    ({ input }) => `is a ${input.type} constraint, which needs "${missingConstraintField(input)}"`,
  );
}

export const triggerEntries = {
  name,
  table: name,
  events: v.union([
    keyword('INSERT', 'UPDATE', 'DELETE', 'TRUNCATE'),
    v.array(keyword('INSERT', 'UPDATE', 'DELETE', 'TRUNCATE')),
  ]),
  /** For UPDATE OF. */
  columns: v.optional(names),
  timing: v.optional(keyword('BEFORE', 'AFTER', 'INSTEAD OF')),
  orientation: v.optional(keyword('ROW', 'STATEMENT')),
  when: v.optional(lines),
  content: lines,
};
