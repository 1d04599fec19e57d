import { existsSync } from 'node:fs';
import { join, relative, sep } from 'node:path';
import { readableJson } from '../../../core/json-layout.ts';
import type { Action } from '../model/actions.ts';
import { FILE_FORMAT } from './migration.ts';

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
  return readableJson(file);
}

export const SQL_TEMPLATE = `-- migrate:up


-- migrate:down

`;

export const CODE_TEMPLATE = `import type { Kysely } from 'kysely';

// A migration outlives the types of the day, so it does not use them.
export async function up(db: Kysely<any>): Promise<void> {}

export async function down(db: Kysely<any>): Promise<void> {}
`;
