import { createHash } from 'node:crypto';
import { dirname, relative, resolve, sep } from 'node:path';
import * as v from 'valibot';
import { HzError } from '../../../core/errors.ts';
import { asSaved, displayPath } from '../../../core/files.ts';
import { parseJson } from '../../../core/json.ts';
import { normalizeNewlines, readText } from '../../../core/text.ts';
import { validate } from '../../../core/validate.ts';
import { isRecord, toList } from '../../../core/values.ts';
import { exactNumber, type Fields, toJson, type Value } from './values.ts';

const fields = v.custom<Fields>(isRecord, 'must be an object of names and values');
const someFields = v.pipe(
  fields,
  v.check((value) => Object.keys(value).length > 0, 'must not be empty'),
);
const flag = v.optional(v.boolean());
const oneOrMore = <Item extends v.GenericSchema>(item: Item) => v.optional(v.union([v.array(item), item]));
const selection = { where: v.optional(someFields), all: flag };

const stageSchema = v.strictObject({
  message: v.optional(v.string()),
  vars: v.optional(fields),
  exec: oneOrMore(v.string()),
  table: v.optional(v.string()),
  rows: v.optional(v.union([v.string(), v.array(fields)])),
  update: oneOrMore(v.strictObject({ set: someFields, ...selection })),
  delete: oneOrMore(v.strictObject(selection)),
  keys: oneOrMore(v.string()),
  refs: v.optional(fields),
  insertonly: flag,
  /** As newer versions of Hazaar spell it. */
  insertOnly: flag,
  truncate: flag,
  purge: flag,
});

type StageFields = v.InferOutput<typeof stageSchema>;

export interface Stage extends StageFields {
  /** The file and the stage's number, for messages. */
  place: string;
  csv?: { name: string; text: string };
}

export interface DataFile {
  /** What the database remembers it by: its path from the project's root. */
  source: string;
  /** Covers the CSV files too. Layout, comments and line endings do not count. */
  checksum: string;
  stages: Stage[];
}

function mistakeIn(stage: StageFields): string | undefined {
  const { message, vars, exec, table, ...ofTable } = stage;
  const [option] = Object.keys(ofTable);
  if (table === undefined) return option && `"${option}" needs a "table".`;
  if (stage.purge && !stage.rows) return '"purge" needs "rows": the ones to keep.';
  if (!stage.rows && !stage.update && !stage.delete && !stage.truncate)
    return '"table" needs "rows", "update", "delete" or "truncate".';
  const changes = [...toList(stage.update), ...toList(stage.delete)];
  if (changes.some(({ where, all }) => Boolean(where) === Boolean(all)))
    return 'each update and delete needs either "where" or "all": true.';
  return undefined;
}

function parseStages(text: string, name: string, folder: string, source: string): DataFile {
  const parsed = parseJson(text, name, { number: exactNumber }) as Value;
  if (!Array.isArray(parsed)) throw new HzError('bad_data', `${name} must be a list of stages.`);
  const hash = createHash('sha256').update(toJson(parsed));
  const stages = parsed.map((item, index): Stage => {
    const place = `${name}, stage ${index + 1}`;
    const fail = (problem: string) => new HzError('bad_data', `${place}: ${problem}`);
    if (!isRecord(item)) throw fail('it must be an object.');
    const stage = validate(stageSchema, item, [], fail);
    const mistake = mistakeIn(stage);
    if (mistake) throw fail(mistake);
    if (typeof stage.rows !== 'string') return { ...stage, place };

    const path = asSaved(resolve(folder, stage.rows));
    const csv = { name: displayPath(path), text: readText(path, { name: displayPath(path) }) };
    hash.update('\0').update(normalizeNewlines(csv.text));
    return { ...stage, place, csv };
  });
  return { source, stages, checksum: hash.digest('hex') };
}

export function readDataFile(path: string, root: string): DataFile {
  const name = displayPath(path);
  return parseStages(
    readText(path, { name }),
    name,
    dirname(path),
    relative(root, path).replaceAll(sep, '/'),
  );
}

/** Stages that a program hands over are read as a file in the project's root would be. */
export function givenData(stages: readonly object[], root: string): DataFile {
  const text = JSON.stringify(stages, (key, value: unknown) => {
    if (typeof value === 'number' && !Number.isFinite(value)) return String(value);
    if (typeof value === 'bigint') return String(value);
    return key !== '' && isRecord(value) && value.type === 'Buffer' && Array.isArray(value.data)
      ? `\\x${Buffer.from(value.data).toString('hex')}`
      : value;
  });
  return parseStages(text, 'The data', root, '');
}
