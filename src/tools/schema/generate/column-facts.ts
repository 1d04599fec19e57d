import { type DialectName, tokenize, unquote } from '../../../core/database/tokens.ts';
import type { Column } from '../catalog/relation.ts';

export type ColumnKind =
  | 'text'
  | 'uuid'
  | 'integer'
  | 'decimal'
  | 'float'
  | 'boolean'
  | 'date'
  | 'time'
  | 'datetime'
  | 'json'
  | 'bytes'
  | 'array'
  | 'other';

export interface Limits {
  /** The labels of an enum, or of a `CHECK (column IN (…))`. */
  values?: string[];
  /** In characters. */
  minLength?: number;
  maxLength?: number;
  /** Inclusive. An integer of 64 bits has none, unless a CHECK gives them. */
  min?: number;
  max?: number;
  /** A decimal's digits in all, and after the point. */
  precision?: number;
  scale?: number;
}

const POSTGRES_KINDS: [RegExp, ColumnKind][] = [
  [/^(text|(\w+\.)?citext|character|bpchar|name)\b/, 'text'],
  [/^uuid$/, 'uuid'],
  [/^(smallint|integer|bigint)$/, 'integer'],
  [/^numeric\b/, 'decimal'],
  [/^date$/, 'date'],
  [/^timestamp\b/, 'datetime'],
  [/^time\b.*without/, 'time'],
];

const SQLITE_KINDS: [RegExp, ColumnKind][] = [
  [/^(UUID|GUID)/i, 'uuid'],
  [/^(DATETIME|TIMESTAMP)/i, 'datetime'],
  [/^DATE/i, 'date'],
  [/^TIME/i, 'time'],
  [/^(NUM|DEC)/i, 'decimal'],
  [/INT(EGER|\d*)\b(?<!POINT)|SERIAL/i, 'integer'],
  [/CHAR|CLOB|TEXT|STRING/i, 'text'],
];

export function kindOf({ type }: Column, dialect: DialectName): ColumnKind {
  const { family } = type;
  if (family !== 'number' && family !== 'time' && family !== 'other') return family;
  if (type.choices) return 'text';
  const [kinds, name] =
    dialect === 'postgres' ? [POSTGRES_KINDS, type.stored] : [SQLITE_KINDS, type.declared];
  return kinds.find(([pattern]) => pattern.test(name))?.[1] ?? 'other';
}

const INTEGER_BITS: Record<string, number> = { smallint: 16, integer: 32 };

export function limitsOfType({ type }: Column, kind: ColumnKind, dialect: DialectName): Limits {
  if (type.choices) return { values: type.choices.labels };
  const name = dialect === 'postgres' ? type.stored : type.declared;
  const [, size, scale = 0] = /\(\s*(\d+)\s*(?:,\s*(-?\d+)\s*)?\)/.exec(name) ?? [];
  if (size && kind === 'text') return { maxLength: Number(size) };
  if (size && kind === 'decimal') return { precision: Number(size), scale: Number(scale) };
  const bits = dialect === 'postgres' && kind === 'integer' && INTEGER_BITS[name];
  return bits ? { min: -(2 ** (bits - 1)), max: 2 ** (bits - 1) - 1 } : {};
}

/** The value of a default such as `'draft'::state`, `(-1)` or `true`. */
export function literalDefault(
  sql: string,
  kind: ColumnKind,
  dialect: DialectName,
): { value?: string | number | boolean } {
  const uncast = sql.replace(/::[\w ."]+(\([\d,]+\))?$/, '');
  const tokens = [...tokenize(uncast, dialect)].filter(({ text }) => text !== '(' && text !== ')');
  const [first] = tokens;
  const isText = tokens.length === 1 && first?.text.startsWith("'");
  const text = first && isText ? unquote(first) : tokens.map((token) => token.text).join('');
  if (kind === 'boolean') return /^(true|false|[01])$/i.test(text) ? { value: /^(true|1)$/i.test(text) } : {};

  const isNumber = /^-?\d+(\.\d+)?$/.test(text);
  const isNumeric = kind === 'integer' || kind === 'decimal' || kind === 'float';
  if (isNumber && isNumeric && text.length <= 15) return { value: Number(text) };
  return isText || isNumber ? { value: text } : {};
}
