import { rmSync } from 'node:fs';
import { lstat, mkdir, mkdtemp, readdir, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { HzError, messageOf } from '../../core/errors.ts';

const PREFIX = 'hz-upload-';
const FOLDER_NAME = /^hz-upload-[A-Za-z\d]{6}$/;
const HOUR = 3_600_000;
const ABANDONED_AFTER = 24 * HOUR;

const inUse = new Set<string>();
const lastSweeps = new Map<string, number>();
/** For requests whose end hz cannot see. */
const forgotten = new FinalizationRegistry<string>((folder) => void remove(folder));

process.on('exit', () => {
  for (const folder of inUse) rmSync(folder, { recursive: true, force: true });
});

async function remove(folder: string): Promise<void> {
  try {
    await rm(folder, { recursive: true, force: true, maxRetries: 3 });
    inUse.delete(folder);
  } catch (error) {
    process.emitWarning(`Cannot remove the temporary uploads in ${folder}: ${messageOf(error)}`);
  }
}

/** Removes what a killed process left. Other users' folders cannot be removed, and are passed over. */
async function sweep(parent: string): Promise<void> {
  if (Date.now() - (lastSweeps.get(parent) ?? 0) < HOUR) return;
  lastSweeps.set(parent, Date.now());
  const folders = (await readdir(parent))
    .filter((name) => FOLDER_NAME.test(name))
    .map((name) => join(parent, name));
  await Promise.allSettled(
    folders.map(async (folder) => {
      const isOld = Date.now() - (await lstat(folder)).mtimeMs > ABANDONED_AFTER;
      if (isOld && !inUse.has(folder)) await rm(folder, { recursive: true });
    }),
  );
}

/** The private folder in which one request's files wait. It is made for the first of them. */
export class Spool {
  readonly #parent: string;
  readonly #running: Promise<unknown>[] = [];
  #folder: Promise<string> | undefined;
  #files = 0;
  #discarding: Promise<void> | undefined;

  constructor(parent: string) {
    this.#parent = parent;
  }

  async newPath(): Promise<string> {
    this.#folder ??= this.#makeFolder();
    return join(await this.#folder, String(this.#files++));
  }

  /** Keeps the folder until `work` is over, even if nobody awaits it. */
  async hold<Result>(work: () => Promise<Result>): Promise<Result> {
    if (this.#discarding) {
      throw new HzError('upload_gone', 'The uploaded files are gone, as their request has ended.', {
        hint: 'Await moveTo before the handler returns.',
      });
    }
    const running = work();
    this.#running.push(running);
    return running;
  }

  discard(): Promise<void> {
    this.#discarding ??= Promise.allSettled(this.#running).then(() => this.empty());
    return this.#discarding;
  }

  /** Removes the files at once. */
  async empty(): Promise<void> {
    const folder = await this.#folder?.catch(() => undefined);
    forgotten.unregister(this);
    if (folder && inUse.has(folder)) await remove(folder);
  }

  async #makeFolder(): Promise<string> {
    await mkdir(this.#parent, { recursive: true });
    const folder = await mkdtemp(join(this.#parent, PREFIX));
    inUse.add(folder);
    forgotten.register(this, folder, this);
    // A folder that cannot be listed can still take uploads.
    sweep(this.#parent).catch(() => {});
    return folder;
  }
}
