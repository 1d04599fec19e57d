import type Sqlite from 'better-sqlite3';
import type { SqliteDatabase } from 'kysely';
import { UsageError } from '../errors.ts';
import { isRecord } from '../values.ts';

/** better-sqlite3 refuses booleans and dates, spreads lists, and turns NaN into NULL. */
function bindable(value: unknown): unknown {
  if (typeof value === 'boolean') return value ? 1n : 0n;
  if (Number.isNaN(value)) throw new UsageError('bad_value', 'SQLite cannot store NaN.');
  if (value instanceof Date) return value.toISOString();
  return Array.isArray(value) || isRecord(value) ? JSON.stringify(value) : value;
}

/** An integer stays a bigint only where a number would round it. */
function withNumbers(row: unknown): unknown {
  const fields = row as Record<string, unknown>;
  for (const name in fields) {
    const value = fields[name];
    if (typeof value === 'bigint' && Number.isSafeInteger(Number(value))) fields[name] = Number(value);
  }
  return row;
}

/** A database for Kysely that takes the values that PostgreSQL takes, and rounds no integer. */
export function withExactValues(database: Sqlite.Database): SqliteDatabase {
  return {
    close: () => database.close(),
    prepare(text) {
      const statement = database.prepare(text).safeIntegers();
      return {
        reader: statement.reader,
        all: (parameters) => statement.all(parameters.map(bindable)).map(withNumbers),
        run: (parameters) => statement.run(parameters.map(bindable)),
        *iterate(parameters) {
          for (const row of statement.iterate(parameters.map(bindable))) yield withNumbers(row);
        },
      };
    },
  };
}
