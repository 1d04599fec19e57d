import * as v from 'valibot';
import { equal } from '../model/compare.ts';
import { compact, nonEmpty } from '../model/objects.ts';
import { name } from '../model/specs.ts';
import { quoteName, quoteText } from '../sql/compose.ts';

export interface Named {
  schema?: string | null | undefined;
  name: string;
}

export interface OnTable {
  schema?: string | null | undefined;
  table: string;
}

/** Writes names in full, so that neither the search path nor a built-in namesake can mislead a statement. */
export class Names {
  readonly defaultSchema: string;

  constructor(defaultSchema: string) {
    this.defaultSchema = defaultSchema;
  }

  /** Without a `schema`, a name may carry one before a dot. */
  split({ schema, name }: Named): { schema: string; name: string } {
    const dot = schema ? -1 : name.indexOf('.');
    if (dot < 0) return { schema: schema ?? this.defaultSchema, name };
    return { schema: name.slice(0, dot), name: name.slice(dot + 1) };
  }

  of(named: Named): string {
    const { schema, name } = this.split(named);
    return `${quoteName(schema)}.${quoteName(name)}`;
  }

  table({ schema, table }: OnTable): string {
    return this.of({ schema, name: table });
  }
}

/** A literal that means the same whatever `standard_conforming_strings` says. */
export function literal(text: string): string {
  return text.includes('\\') ? `E${quoteText(text.replaceAll('\\', '\\\\'))}` : quoteText(text);
}

export function dollarQuoted(body: string): string {
  let tag = '$$';
  for (let attempt = 1; `${body}$`.includes(tag); attempt++) tag = `$body${attempt > 1 ? attempt : ''}$`;
  return tag + body + tag;
}

export const schema = v.nullish(name);
export const namedEntries = { schema, name };
export const reference = v.union([name, v.strictObject(namedEntries)]);

export function toNamed(value: v.InferOutput<typeof reference>): Named {
  return typeof value === 'string' ? { name: value } : value;
}

export function toReference({ schema, name }: Named): v.InferOutput<typeof reference> {
  return schema ? { schema, name } : name;
}

/** Storage parameters, each as `name=value`. Their order is part of the definition. */
export const options = v.optional(
  v.array(v.pipe(v.string(), v.regex(/^[\w.]+=/, 'must look like name=value'))),
);

export function optionsSql(list: readonly string[]): string {
  const pairs = list.map((option) => option.replace(/=(.*)/s, (_, value) => ` = ${literal(value)}`));
  return `(${pairs.join(', ')})`;
}

function optionNames(list: readonly string[] | undefined): string[] {
  return (list ?? []).map((option) => option.slice(0, option.indexOf('=')));
}

/** The `options` and `reset` that turn one list of storage parameters into another. */
export function optionChanges(before: string[] | undefined, after: string[] | undefined) {
  if (equal(before, after)) return {};
  const kept = optionNames(after);
  return compact({
    options: after,
    reset: nonEmpty(optionNames(before).filter((name) => !kept.includes(name))),
  });
}

export function roleSql(role: string): string {
  return role.toUpperCase() === 'PUBLIC' ? 'PUBLIC' : quoteName(role);
}

const LONGEST_NAME = 63;

/** Cuts the name, not the suffix, to what PostgreSQL keeps. */
export function withSuffix(name: string, suffix: string): string {
  const letters = [...name];
  while (Buffer.byteLength(letters.join('') + suffix) > LONGEST_NAME) letters.pop();
  return letters.join('') + suffix;
}
