import { existsSync } from 'node:fs';
import { join, relative, sep } from 'node:path';
import { isRecord } from '../../../core/values.ts';
import type { Action } from '../model/actions.ts';
import { FILE_FORMAT } from './migration.ts';

const LINE_WIDTH = 100;
const LONGEST_SLUG = 60;

export type FileType = 'json' | 'sql' | 'ts';

/** The time in UTC as YYYYMMDDHHMMSS, or one more than the highest number in use. */
export function nextNumber(used: readonly { number: number }[], now = new Date()): number {
  const stamp = Number(now.toISOString().replace(/\D/g, '').slice(0, 14));
  return used.reduce((next, { number }) => Math.max(next, number + 1), stamp);
}

export function fileName(number: number, comment: string, type: FileType): string {
  const letters = comment.normalize('NFKD').replace(/\p{M}/gu, '').toLowerCase();
  const slug = letters.replace(/[^a-z\d]+/g, '_').slice(0, LONGEST_SLUG);
  return `${number}_${slug.replace(/^_|_$/g, '') || 'migration'}.${type}`;
}

export interface JsonMigration {
  number: number;
  comment: string;
  transaction?: false | undefined;
  replaces?: number[] | undefined;
  up: readonly Action[];
  down: readonly Action[];
}

export function jsonMigrationText(migration: JsonMigration, place: { root: string; dir: string }): string {
  const schemaFile = join(place.root, 'node_modules/hz/migration.schema.json');
  const $schema = existsSync(schemaFile) ? relative(place.dir, schemaFile).replaceAll(sep, '/') : undefined;
  const { number, comment, transaction, replaces, up, down } = migration;
  const file = { $schema, format: FILE_FORMAT, number, comment, transaction, replaces, up, down };
  return `${formatJson(JSON.parse(JSON.stringify(file)), '', LINE_WIDTH)}\n`;
}

/** What fits on a line stays on one, so that a column reads as a row and a review shows little noise. */
function formatJson(value: unknown, margin: string, used: number): string {
  const flat = flatJson(value, LINE_WIDTH - used);
  if (flat !== undefined) return flat;
  const inner = `${margin}  `;
  if (Array.isArray(value)) {
    const items = value.map((item) => inner + formatJson(item, inner, inner.length + 1));
    return `[\n${items.join(',\n')}\n${margin}]`;
  }
  const fields = Object.entries(value as object).map(([key, item]) => {
    const label = `${inner}${JSON.stringify(key)}: `;
    return label + formatJson(item, inner, label.length + 1);
  });
  return `{\n${fields.join(',\n')}\n${margin}}`;
}

function flatJson(value: unknown, room: number): string | undefined {
  if (typeof value !== 'object' || value === null) return JSON.stringify(value);
  const entries = Object.entries(value);
  if (entries.length === 0) return JSON.stringify(value);
  const parts: string[] = [];
  let length = 4;
  for (const [key, item] of entries) {
    const flat = flatJson(item, room - length);
    if (flat === undefined) return undefined;
    const part = isRecord(value) ? `${JSON.stringify(key)}: ${flat}` : flat;
    length += part.length + 2;
    if (length > room) return undefined;
    parts.push(part);
  }
  return isRecord(value) ? `{ ${parts.join(', ')} }` : `[${parts.join(', ')}]`;
}

export const SQL_TEMPLATE = `-- migrate:up


-- migrate:down

`;

export const CODE_TEMPLATE = `import type { Kysely } from 'kysely';

// A migration outlives the types of the day, so it does not use them.
export async function up(db: Kysely<any>): Promise<void> {}

export async function down(db: Kysely<any>): Promise<void> {}
`;
