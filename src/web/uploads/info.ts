import { readFile, rm, writeFile } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import * as v from 'valibot';
import { HzError } from '../../core/errors.ts';
import { parseJson } from '../../core/json.ts';
import { decodeText, unreadable } from '../../core/text.ts';
import { validate } from '../../core/validate.ts';
import { isRecord } from '../../core/values.ts';

const VERSION = 1;

/** What is kept beside a moved upload. */
export interface UploadInfo {
  /** The file's name on the client. */
  name: string;
  type: string;
  size: number;
  /** When it arrived. */
  date: Date;
}

const schema = v.object({
  name: v.string(),
  type: v.string(),
  size: v.number(),
  date: v.pipe(
    v.string(),
    v.isoTimestamp(),
    v.transform((text) => new Date(text)),
  ),
});

/** The leading dot keeps it from hz's static file server, and from most others. */
export function infoPathOf(path: string): string {
  return join(dirname(path), `.${basename(path)}.json`);
}

export function writeUploadInfo(path: string, { name, type, size, date }: UploadInfo): Promise<void> {
  const text = JSON.stringify({ version: VERSION, name, type, size, date }, null, 2);
  return writeFile(infoPathOf(path), `${text}\n`, { flag: 'wx', flush: true });
}

/** Reads what `moveTo` wrote beside the file at `path`. */
export async function readUploadInfo(path: string): Promise<UploadInfo> {
  const file = infoPathOf(path);
  const bytes = await readFile(file).catch((cause) => {
    throw unreadable(file, cause);
  });
  const value = parseJson(decodeText(bytes, file), file);
  if (isRecord(value) && Number(value.version) > VERSION) {
    throw new HzError('newer_format', `${file} was written by a newer hz.`, { hint: 'Update hz.' });
  }
  return validate(schema, value, [], (problem) => new HzError('bad_upload_info', `${file}: ${problem}`));
}

/** Removes a moved upload and what was written beside it. One that is gone already is no error. */
export async function removeUpload(path: string): Promise<void> {
  await rm(path, { force: true });
  await rm(infoPathOf(path), { force: true });
}
