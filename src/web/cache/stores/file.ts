import { randomBytes } from 'node:crypto';
import { mkdir, open, readdir, readFile, rm, rmdir, stat, unlink, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { codeOf } from '../../../core/errors.ts';
import { displayPath, renameOver } from '../../../core/files.ts';
import { HEADER_BYTES, isSpent } from '../entry.ts';
import { prefixId, type Store, SWEEP_INTERVAL } from './store.ts';

// The folder may hold other things, so only names of these forms are ever removed.
const PREFIX_FOLDER = /^[\da-f]{32}$/;
const ENTRY_FILE = /^[\da-f]{64}\.hzc$/;
const UNFINISHED_FILE = /^[\da-f]{64}\.hzc\.[\da-f]{16}$/;

/** Another process may remove anything at any time. */
function unlessGone(error: unknown): undefined {
  if (codeOf(error) !== 'ENOENT') throw error;
  return undefined;
}

async function pathsIn(folder: string, pattern: RegExp): Promise<string[]> {
  const names = (await readdir(folder).catch(unlessGone)) ?? [];
  return names.filter((name) => pattern.test(name)).map((name) => join(folder, name));
}

async function isRecent(path: string): Promise<boolean> {
  const stats = await stat(path).catch(unlessGone);
  return stats !== undefined && Date.now() - stats.mtimeMs < SWEEP_INTERVAL;
}

async function readHeader(path: string): Promise<Buffer> {
  const file = await open(path);
  const { buffer, bytesRead } = await file.read(Buffer.alloc(HEADER_BYTES)).finally(() => file.close());
  return buffer.subarray(0, bytesRead);
}

/** A folder for each prefix, and a file for each entry. Nothing is synced: a checksum finds what a crash damaged. */
export class FileStore implements Store {
  readonly name: string;
  readonly #folder: string;
  readonly #prepare: () => void;

  /** `prepare` runs before the store makes a folder. */
  constructor(folder: string, prepare: () => void) {
    this.name = displayPath(folder);
    this.#folder = folder;
    this.#prepare = prepare;
  }

  get(prefix: string, id: string): Promise<Buffer | undefined> {
    return readFile(this.#pathOf(prefix, id)).catch(unlessGone);
  }

  async set(prefix: string, id: string, entry: Buffer): Promise<void> {
    const path = this.#pathOf(prefix, id);
    const unfinished = `${path}.${randomBytes(8).toString('hex')}`;
    const write = async (attemptsLeft: number): Promise<void> => {
      try {
        await writeFile(unfinished, entry, { mode: 0o600, flag: 'wx' });
      } catch (error) {
        // The folder is new, or a sweep has just removed it.
        if (codeOf(error) !== 'ENOENT' || attemptsLeft === 0) throw error;
        this.#prepare();
        await mkdir(this.#folderOf(prefix), { recursive: true }).catch(unlessGone);
        await write(attemptsLeft - 1);
      }
    };
    try {
      await write(3);
      await renameOver(unfinished, path);
    } catch (error) {
      await rm(unfinished, { force: true });
      throw error;
    }
  }

  delete(prefix: string, id: string): Promise<void> {
    return unlink(this.#pathOf(prefix, id)).catch(unlessGone);
  }

  async clear(prefix: string | undefined): Promise<number> {
    const folders =
      prefix === undefined ? await pathsIn(this.#folder, PREFIX_FOLDER) : [this.#folderOf(prefix)];
    let removed = 0;
    for (const folder of folders) {
      for (const path of await pathsIn(folder, ENTRY_FILE)) {
        if (await unlink(path).then(() => true, unlessGone)) removed++;
      }
    }
    return removed;
  }

  async sweep(): Promise<void> {
    // Otherwise each short-lived process would read every file.
    const mark = join(this.#folder, '.hz-swept');
    if (await isRecent(mark)) return;
    await writeFile(mark, '').catch(unlessGone);
    for (const folder of await pathsIn(this.#folder, PREFIX_FOLDER)) {
      for (const path of await pathsIn(folder, ENTRY_FILE)) {
        if (await readHeader(path).then(isSpent, unlessGone)) await rm(path, { force: true });
      }
      for (const path of await pathsIn(folder, UNFINISHED_FILE)) {
        if (!(await isRecent(path))) await rm(path, { force: true });
      }
      // This fails, as it should, unless the folder is empty.
      await rmdir(folder).catch(() => {});
    }
  }

  #folderOf(prefix: string): string {
    return join(this.#folder, prefixId(prefix));
  }

  #pathOf(prefix: string, id: string): string {
    return join(this.#folderOf(prefix), `${id}.hzc`);
  }
}
