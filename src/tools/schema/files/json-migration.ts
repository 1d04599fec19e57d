import { existsSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import * as v from 'valibot';
import { parseJson } from '../../../core/json.ts';
import { normalizeNewlines, readText } from '../../../core/text.ts';
import { integerSetting, validate } from '../../../core/validate.ts';
import { canonicalJson, isRecord } from '../../../core/values.ts';
import { badMigration, checksumOf, FILE_FORMAT, hazaarNumber, type MigrationContent } from './migration.ts';

const actionList = v.array(v.unknown());

/** Hazaar sometimes wraps the list in an object. */
export const actionsSchema = v.pipe(
  v.union([actionList, v.strictObject({ actions: actionList })]),
  v.transform((value) => (Array.isArray(value) ? value : value.actions)),
);

export const fileEntries = {
  $schema: v.optional(v.string()),
  format: v.optional(v.literal(FILE_FORMAT)),
  number: v.optional(integerSetting(1)),
  comment: v.nullish(v.string()),
  transaction: v.optional(v.boolean()),
  allow: v.optional(v.array(v.string())),
  replaces: v.optional(v.array(v.pipe(v.number(), v.integer()))),
};

const fileSchema = v.strictObject({ ...fileEntries, up: actionsSchema, down: v.nullish(actionsSchema) });

export interface Origin {
  path: string;
  /** What messages call the file. */
  name: string;
  /** The number in the file's name. */
  number: number | undefined;
}

export function parseJsonMigration(text: string, origin: Origin): MigrationContent {
  const value = parseJson(text, origin.name);
  if (isRecord(value) && typeof value.format === 'number' && value.format > FILE_FORMAT) {
    throw badMigration(
      `${origin.name} has format ${value.format}, and this hz reads formats up to ${FILE_FORMAT}.`,
      'Upgrade hz.',
    );
  }
  if (Array.isArray(value))
    throw badMigration(`${origin.name}: a migration is an object with "up" and "down".`);
  const file = validate(fileSchema, value, [], (problem) => badMigration(`${origin.name}: ${problem}`));
  const { up, down, comment, replaces, transaction = true } = file;
  for (const action of [...up, ...(down ?? [])]) addFunctionBody(action, origin);

  return {
    number: file.number,
    comment: comment ?? undefined,
    checksum: checksumOf(canonicalJson({ comment, up, down, transaction, replaces })),
    up: { form: 'actions', actions: up, transaction },
    down: down ? { form: 'actions', actions: down, transaction } : undefined,
    allow: file.allow ?? [],
    replaces,
  };
}

/** Hazaar keeps a function's body in functions/NUMBER/NAME.sql, beside the migrations. */
function addFunctionBody(action: unknown, { path, number }: Origin): void {
  if (!isRecord(action) || !isRecord(action.spec) || action.action === 'drop' || number === undefined) return;
  const { type, spec } = action;
  if ((type !== 'function' && type !== 'trigger') || 'body' in spec || 'content' in spec) return;

  const file = `${basename(String(spec.name))}.sql`;
  const found = [number, hazaarNumber(number)]
    .map((folder) => join(dirname(path), 'functions', String(folder), file))
    .find((candidate) => existsSync(candidate));
  if (found) spec[type === 'function' ? 'body' : 'content'] = normalizeNewlines(readText(found));
}
