import type { Column } from '../catalog/relation.ts';

/** What the driver returns for a column, and what it takes. */
export interface DriverType {
  read: string;
  /** Default: what it returns. */
  write?: string;
  /** The generated file's name for the pair. */
  alias?: string;
}

const NUMBER = { read: 'number' };
const STRING: DriverType = { read: 'string' };
const BYTES = { read: 'Buffer' };
const TIMESTAMP = { alias: 'Timestamp', read: 'Date', write: 'Date | string' };
// pg would send a list as a PostgreSQL array and a string as it stands, so those must be stringified.
const JSON_VALUE = { alias: 'Json', read: 'JsonValue', write: 'JsonObject | string | number | boolean' };

/** The types that pg parses. All others arrive as text. */
const POSTGRES: Record<string, DriverType> = {
  bool: { read: 'boolean' },
  int2: NUMBER,
  int4: NUMBER,
  oid: NUMBER,
  float4: NUMBER,
  float8: NUMBER,
  int8: { alias: 'Int8', read: 'string', write: 'string | number | bigint' },
  numeric: { alias: 'Numeric', read: 'string', write: 'string | number' },
  date: TIMESTAMP,
  timestamp: TIMESTAMP,
  timestamptz: TIMESTAMP,
  interval: { alias: 'Interval', read: 'IntervalValue', write: 'IntervalValue | string' },
  bytea: BYTES,
  json: JSON_VALUE,
  jsonb: JSON_VALUE,
  point: { alias: 'Point', read: '{ x: number; y: number }', write: 'string' },
  circle: { alias: 'Circle', read: '{ x: number; y: number; radius: number }', write: 'string' },
};

/** The elements of the arrays that pg parses. Any other array arrives as its literal, such as `{a,b}`. */
const PARSED_ARRAYS = new Set([
  ...['bool', 'int2', 'int4', 'int8', 'oid', 'float4', 'float8', 'numeric', 'money', 'numrange'],
  ...['text', 'varchar', 'bpchar', 'regproc', 'uuid', 'cidr', 'inet', 'macaddr', 'bytea', 'json', 'jsonb'],
  ...['date', 'timestamp', 'timestamptz', 'time', 'timetz', 'interval', 'point'],
]);

/** Types that those above mention, each after all that need it. */
export const HELPERS = {
  JsonValue: 'string | number | boolean | null | JsonValue[] | JsonObject',
  JsonObject: '{ [key: string]: JsonValue | undefined }',
  IntervalValue: `{
${['years', 'months', 'days', 'hours', 'minutes', 'seconds', 'milliseconds'].map((unit) => `  ${unit}?: number;`).join('\n')}
  toPostgres(): string;
  toISO(): string;
}`,
};

export const ALIASES = Object.values(POSTGRES).flatMap(({ alias }) => alias ?? []);

const listOf = (type: string) => (/^\w+$/.test(type) ? `${type}[]` : `(${type})[]`);

/** `choice` is the type of the column's enum, if it has one. */
export function postgresType({ type }: Column, choice: string | undefined): DriverType {
  if (type.family !== 'array') return choice ? { read: choice } : (POSTGRES[type.builtIn ?? ''] ?? STRING);

  const name = type.builtIn?.slice(1) ?? '';
  if (!PARSED_ARRAYS.has(name)) return { read: 'string', write: `${listOf(choice ?? 'string')} | string` };
  const element = POSTGRES[name] ?? STRING;
  // Unlike a single numeric, those in an array are parsed as floats.
  const read = name === 'numeric' ? 'number' : element.read;
  return { read: listOf(read), ...(element.write && { write: listOf(element.write) }) };
}

const GIVES_NUMBER = /^[-\d]|^(unixepoch|julianday)\b|^strftime\s*\(\s*'%s'/i;

/** better-sqlite3 returns what is stored, and takes neither booleans nor dates. */
export function sqliteType({ type, default: fallback }: Column, choice: string | undefined): DriverType {
  if (type.stored === 'TEXT') return choice ? { read: choice } : STRING;
  if (type.declared === '') return { read: 'string | number | Buffer' };
  if (type.family === 'bytes') return BYTES;
  if (type.family === 'time') return GIVES_NUMBER.test(fallback ?? '') ? NUMBER : STRING;
  return ['number', 'float', 'boolean'].includes(type.family) ? NUMBER : STRING;
}
