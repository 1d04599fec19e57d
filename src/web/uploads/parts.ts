import { isUtf8 } from 'node:buffer';
import { type FileHandle, open, rm } from 'node:fs/promises';
import type { Readable } from 'node:stream';
import { HttpError } from '../../core/http-error.ts';
import { detectContentType } from './content-type.ts';
import { type Origin, SecurityConcernError, ServerProblemError, UploadError } from './errors.ts';
import type { UploadSettings } from './settings.ts';
import type { Spool } from './spool.ts';
import { UploadFile } from './upload-file.ts';

const MAX_NAME_LENGTH = 4096;

export type Upload = UploadFile | UploadError;
export type Entry = [name: string, value: string | Upload];

/** A part of a multipart body, with its names as they were sent. */
export interface Part {
  field: string | undefined;
  fileName: string | undefined;
  type: string;
  content: Readable;
}

/** Browsers escape these three characters in names, and nothing else. */
function unescapeName(name: string): string {
  return name.replace(/%(22|0D|0A)/g, decodeURIComponent);
}

/** Old browsers send a whole path, and a folder's upload a relative one. */
function baseNameOf(fileName: string): string {
  const segments = unescapeName(fileName).split(/[/\\]/);
  if (segments.includes('..') || fileName.includes('\0')) {
    throw new SecurityConcernError(400, "A file's name leads out of its folder, or holds a NUL.");
  }
  return segments.at(-1) ?? '';
}

/** Reads the parts of one body, and holds them to the limits. */
export class PartReader {
  /** The files that have begun, with how much of each has come. */
  readonly begun: (Origin & { size: number })[] = [];
  readonly #settings: UploadSettings;
  readonly #spool: Spool;
  readonly #used = { maxFiles: 0, maxFields: 0, maxTextBytes: 0 };

  constructor(settings: UploadSettings, spool: Spool) {
    this.#settings = settings;
    this.#spool = spool;
  }

  async read({ field: written, fileName, type, content }: Part): Promise<Entry> {
    if (written === undefined) throw new SecurityConcernError(400, 'A part of the form has no name.');
    if (Math.max(written.length, fileName?.length ?? 0) > MAX_NAME_LENGTH) {
      throw new SecurityConcernError(413, `A name in the form is longer than ${MAX_NAME_LENGTH} characters.`);
    }
    const field = unescapeName(written);
    const isFile = fileName !== undefined || type === 'application/octet-stream';
    if (!isFile) return [field, await this.#readText(field, content)];
    return [field, await this.#readFile({ field, name: baseNameOf(fileName ?? '') }, content)];
  }

  #use(limit: 'maxFiles' | 'maxFields' | 'maxTextBytes', amount: number): void {
    this.#used[limit] += amount;
    if (this.#used[limit] <= this.#settings[limit]) return;
    const things = { maxFiles: 'files', maxFields: 'fields', maxTextBytes: 'bytes of text' }[limit];
    throw new SecurityConcernError(413, `The form has more than ${this.#settings[limit]} ${things}.`);
  }

  async #readText(field: string, content: Readable): Promise<string> {
    this.#use('maxFields', 1);
    const chunks: Buffer[] = [];
    for await (const chunk of content) {
      this.#use('maxTextBytes', chunk.length);
      chunks.push(chunk);
    }
    const bytes = Buffer.concat(chunks);
    if (!isUtf8(bytes)) throw new HttpError(400, `The field ${field.slice(0, 100)} is not valid UTF-8.`);
    return bytes.toString();
  }

  async #readFile(origin: Origin, content: Readable): Promise<Upload> {
    const { maxFileBytes, tempDir, root } = this.#settings;
    const progress = { ...origin, size: 0 };
    let stored: { path: string; file: FileHandle } | undefined;
    const begin = async () => {
      this.#use('maxFiles', 1);
      this.begun.push(progress);
      const path = await this.#spool.newPath();
      return { path, file: await open(path, 'wx') };
    };
    try {
      // An input that was left empty comes as a file with neither a name nor bytes.
      if (origin.name) stored = await begin();
      for await (const chunk of content) {
        stored ??= await begin();
        progress.size += chunk.length;
        if (progress.size <= maxFileBytes) await stored.file.writeFile(chunk);
      }
      if (!stored) {
        this.#use('maxFields', 1);
        return new UploadError(origin, 'not-uploaded', 0, maxFileBytes);
      }
      const { path, file } = stored;
      await file.close();
      if (progress.size > maxFileBytes) {
        await rm(path);
        return new UploadError(origin, 'too-big', progress.size, maxFileBytes);
      }
      const type = await detectContentType(path, origin.name);
      return new UploadFile({ ...progress, ...type, path }, this.#spool, root);
    } catch (error) {
      await stored?.file.close();
      throw error instanceof Error && 'syscall' in error ? new ServerProblemError(tempDir, error) : error;
    }
  }
}
