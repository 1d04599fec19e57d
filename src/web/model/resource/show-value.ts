import { isRecord } from '../../../core/values.ts';
import { shapeLiteral, timeOfNumber } from '../values.ts';
import type { Destination } from './read-value.ts';
import { localDay, parseInstant } from './times.ts';

/** SQLite holds whatever it was given, so a text that is no JSON stays a text. */
function parsedIfJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

function fromSqlite(value: unknown, { field: { type, scale }, column }: Destination): unknown {
  if (type === 'boolean' && (value === 0 || value === 1)) return value === 1;
  if ((type === 'json' || type === 'array') && typeof value === 'string') return parsedIfJson(value);
  if (type === 'decimal' && typeof value === 'number') {
    const padded = value.toFixed(Math.min(Math.max(scale ?? 0, 0), 100));
    return Number(padded) === value ? padded : String(value);
  }
  if (type !== 'datetime' && type !== 'date') return value;
  const time = typeof value === 'number' ? timeOfNumber(value, column) : parseInstant(String(value));
  return time?.toJSON()?.slice(0, type === 'date' ? 10 : undefined) ?? value;
}

function fromPostgres(value: unknown, { column }: Destination): unknown {
  if (/^_?json/.test(column.type)) return value;
  const show = (item: unknown): unknown => {
    if (Array.isArray(item)) return item.map(show);
    if (item instanceof Date) return /^_?date$/.test(column.type) ? localDay(item) : item.toJSON();
    if (Buffer.isBuffer(item)) return column.type === 'bytea' ? item : `\\x${item.toString('hex')}`;
    if (isRecord(item)) return shapeLiteral(item);
    return (item as { toPostgres?(): string } | null)?.toPostgres?.() ?? item;
  };
  return show(value);
}

/** A column's value as JSON: the same from both databases, and in a form that can be sent back. */
export function showValue(stored: unknown, destination: Destination): unknown {
  const value = (destination.dialect === 'sqlite' ? fromSqlite : fromPostgres)(stored ?? null, destination);
  if (Buffer.isBuffer(value)) return value.toString('base64');
  const isBeyondJson = typeof value === 'bigint' || (typeof value === 'number' && !Number.isFinite(value));
  return isBeyondJson ? String(value) : value;
}
