import type Sqlite from 'better-sqlite3';
import { tokenize, unquote } from '../../../core/database/tokens.ts';
import type { Column } from '../catalog/relation.ts';
import type { Settings } from '../model/dialect.ts';
import { quoteText } from '../sql/compose.ts';
import { findViolations, newViolation } from '../sqlite/foreign-keys.ts';
import type { Encoded, Engine } from './engine.ts';
import {
  badValue,
  DataError,
  exactNumber,
  isNumber,
  JsonText,
  refuseAmbiguousDate,
  significance,
  toJson,
  toText,
  type Value,
} from './values.ts';

const TRUE = /^(t|true|y|yes|on|1)$/i;
const FALSE = /^(f|false|n|no|off|0)$/i;
const KEYWORD_DEFAULT = /^(null|true|false|current_(date|time|timestamp))$/i;

/** Whole numbers are bound as bigints: SQLite would take a JavaScript number for a float. */
function encodeNumber(column: Column, value: Value): Encoded {
  const text = toText(value).trim();
  if (/^[-+]?\d{1,19}$/.test(text)) {
    const whole = BigInt(text);
    if (BigInt.asIntN(64, whole) === whole) return whole;
  }
  // A float keeps any 15 digits.
  if (/^-?\d{1,9}\.\d{1,6}$/.test(text)) return Number(text);
  const written = significance(text);
  if (!written) throw badValue(column, value, 'is not a number');
  const float = Number(text);
  if (column.type.family !== 'float' && significance(String(float))?.digits !== written.digits)
    throw badValue(column, value, 'has more digits than SQLite keeps in a number. Make the column TEXT');
  return float;
}

/** A type that SQLite does not know, such as STRING or UUID, stores text that looks like a number as one. */
function refuseRespelling(column: Column, text: string): void {
  const written = significance(text.trim());
  if (!written || (/^-?[1-9]\d*$/.test(text) && BigInt.asIntN(64, BigInt(text)) === BigInt(text))) return;
  const keepsDigits = significance(String(Number(text)))?.digits === written.digits;
  if (keepsDigits && !/^\s*(\+|-?0\d)/.test(text)) return;
  const problem = `would be stored as the number ${Number(text)} in a column of type ${column.type.declared}`;
  throw badValue(column, text, `${problem}. Make the column TEXT`);
}

function encode(column: Column, value: Value): Encoded {
  const { family, stored } = column.type;
  if (value === null) return null;
  if (family === 'json') return toJson(value);
  if (typeof value === 'boolean') return stored === 'TEXT' ? String(value) : BigInt(value);
  if (stored === 'TEXT') return toText(value);
  if (isNumber(value)) return encodeNumber(column, value);
  if (typeof value !== 'string') return toJson(value);

  if (family === 'time') refuseAmbiguousDate(column, value);
  if (family === 'bytes')
    return /^\\x([\da-f]{2})*$/i.test(value) ? Buffer.from(value.slice(2), 'hex') : Buffer.from(value);
  if (family === 'other' && stored !== 'BLOB') refuseRespelling(column, value);
  if (family !== 'boolean' && family !== 'number' && family !== 'float') return value;
  // Booleans often live in INTEGER columns, and a CSV file has only their words.
  const word = value.trim();
  if (family === 'boolean' || /^(true|false)$/i.test(word)) {
    if (!TRUE.test(word) && !FALSE.test(word)) throw badValue(column, value, 'is neither true nor false');
    return BigInt(TRUE.test(word));
  }
  return encodeNumber(column, value);
}

/** One writer has the whole file, and ids follow the largest one, so there is nothing to lock or to advance. */
export class SqliteEngine implements Engine {
  readonly overriding = '';
  readonly #database: Sqlite.Database;
  readonly #dryRun: boolean;
  readonly #settings: Settings;

  constructor(database: Sqlite.Database, dryRun: boolean, settings: Settings) {
    this.#database = database;
    this.#dryRun = dryRun;
    this.#settings = settings;
  }

  async transaction(work: () => Promise<void>): Promise<void> {
    const database = this.#database;
    database.pragma('foreign_keys = ON');
    database.pragma(`busy_timeout = ${this.#settings.lockTimeout || this.#settings.lockWait}`);
    database.exec('BEGIN IMMEDIATE');
    try {
      // Deferred keys are checked by the commit, which a dry run never reaches.
      const before = this.#dryRun && findViolations(database);
      await work();
      const fault = before && newViolation(before, findViolations(database));
      if (fault) throw new DataError(`${fault}.`);
      if (!this.#dryRun) database.exec('COMMIT');
    } finally {
      if (database.inTransaction) database.exec('ROLLBACK');
    }
  }

  async claim(): Promise<void> {}
  async beforeExec(): Promise<void> {}
  async beforeInsert(): Promise<void> {}
  async advanceSequences(): Promise<void> {}

  encoder(column: Column): (value: Value) => Encoded {
    return (value) => encode(column, value);
  }

  parameter(column: Column, value: Value, parameters: Encoded[]): string {
    parameters.push(encode(column, value));
    return '?';
  }

  async load(table: string, rows: Encoded[][]): Promise<void> {
    const [first] = rows;
    if (!first) return;
    const insert = this.#database.prepare(`INSERT INTO ${table} VALUES (${first.map(() => '?').join(', ')})`);
    for (const row of rows) insert.run(row);
  }

  async tune(table: string, keys: string[][]): Promise<void> {
    for (const key of keys)
      this.#database.exec(
        `CREATE INDEX IF NOT EXISTS ${table}_${key.join('_')} ON ${table} (${key.join(', ')})`,
      );
  }

  readable(_column: Column, sql: string): string {
    return sql;
  }

  async read(sql: string, { type }: Column): Promise<[number, Value][]> {
    const rows = this.#database.prepare<[], [bigint, Encoded]>(sql).raw().safeIntegers().all();
    return rows.map(([n, value]) => {
      if (value === null) return [Number(n), null];
      if (Buffer.isBuffer(value)) return [Number(n), `\\x${value.toString('hex')}`];
      if (typeof value !== 'string') return [Number(n), exactNumber(String(value))];
      return [Number(n), type.family === 'json' ? new JsonText(value) : value];
    });
  }

  comparable(_column: Column, sql: string): string {
    return sql;
  }

  sameOrNull(_column: Column, a: string, b: string): string {
    return `${a} IS ${b}`;
  }

  differs(a: string, b: string): string {
    return `${a} IS NOT (${b}) COLLATE BINARY`;
  }

  defaultOf(column: Column): string {
    const [first, second] = tokenize(column.default ?? 'NULL', 'sqlite');
    // As a default, and only there, a name stands for its own text.
    const isName =
      !second && (first?.type === 'quoted' || (first?.type === 'word' && !KEYWORD_DEFAULT.test(first.text)));
    return isName ? quoteText(unquote(first)) : `(${column.default ?? 'NULL'})`;
  }
}
