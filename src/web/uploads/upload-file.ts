import { randomBytes } from 'node:crypto';
import { createReadStream, type ReadStream } from 'node:fs';
import { copyFile, mkdir, open, readFile, rename, rm } from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';
import { codeOf, UsageError } from '../../core/errors.ts';
import { syncFolder } from '../../core/files.ts';
import type { ContentType } from './content-type.ts';
import { type Origin, ServerProblemError } from './errors.ts';
import { infoPathOf, writeUploadInfo } from './info.ts';
import type { Spool } from './spool.ts';

interface Arrival extends Origin, ContentType {
  path: string;
  size: number;
}

/** A file that arrived whole. Unless it is moved, it is removed when its request ends. */
export class UploadFile {
  /** The name of the form's input, as written. */
  readonly field: string;
  /** The file's name on the client, without folders. Never use it as a path. */
  readonly name: string;
  /** The MIME type, by the content. */
  readonly type: string;
  /** What `moveTo` ends the name with, without the dot. */
  readonly extension: string;
  readonly size: number;
  readonly date = new Date();
  readonly #spool: Spool;
  readonly #root: string;
  #path: string;
  #isMoved = false;

  constructor(arrival: Arrival, spool: Spool, root: string) {
    this.field = arrival.field;
    this.name = arrival.name;
    this.type = arrival.type;
    this.extension = arrival.extension;
    this.size = arrival.size;
    this.#path = arrival.path;
    this.#spool = spool;
    this.#root = root;
  }

  /** Where the file is now. */
  get path(): string {
    return this.#path;
  }

  /** SVG does not count, as it can hold scripts. */
  isAnImage(): boolean {
    return this.type.startsWith('image/') && this.type !== 'image/svg+xml';
  }

  getHtmlName(): string {
    return this.field;
  }

  bytes(): Promise<Buffer> {
    return readFile(this.#path);
  }

  stream(): ReadStream {
    return createReadStream(this.#path);
  }

  /** Keeps the file under a random name in `folder`, which starts from the project's root. Gives its whole path. */
  async moveTo(folder: string): Promise<string> {
    if (this.#isMoved) throw new UsageError('upload_moved', 'The upload has already been moved.');
    const target = resolve(this.#root, folder, `${randomBytes(16).toString('hex')}.${this.extension}`);
    this.#isMoved = true;
    try {
      await this.#spool.hold(() => this.#store(target));
    } catch (error) {
      this.#isMoved = false;
      throw error;
    }
    return target;
  }

  async #store(target: string): Promise<void> {
    const folder = dirname(target);
    const copy = join(folder, `.${basename(target)}.tmp`);
    try {
      await mkdir(folder, { recursive: true });
      await writeUploadInfo(target, this);
      await flush(this.#path);
      await rename(this.#path, target).catch(async (error) => {
        if (codeOf(error) !== 'EXDEV') throw error;
        // Another file system: the target's name must never stand for half a file.
        await copyFile(this.#path, copy);
        await flush(copy);
        await rename(copy, target);
        await rm(this.#path);
      });
      this.#path = target;
      syncFolder(folder);
    } catch (cause) {
      await Promise.allSettled([copy, target, infoPathOf(target)].map((path) => rm(path)));
      throw new ServerProblemError(folder, cause);
    }
  }
}

async function flush(path: string): Promise<void> {
  const file = await open(path, 'r+');
  await file.sync().finally(() => file.close());
}
