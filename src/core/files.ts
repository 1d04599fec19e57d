import {
  chmodSync,
  closeSync,
  existsSync,
  fsyncSync,
  lstatSync,
  mkdirSync,
  openSync,
  promises,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { basename, dirname, extname, isAbsolute, join, relative, sep } from 'node:path';
import { codeOf, HzError, messageOf } from './errors.ts';

const BUSY_CODES = ['EPERM', 'EACCES', 'EBUSY'];
const BUSY_PAUSES = [5, 10, 20, 40, 80, 160, 320, 640];

/** Windows replaces no file that is open, and readers, editors and virus scanners all hold files for a moment. */
function pauseOrThrow(error: unknown, attempt: number): number {
  const pause = BUSY_PAUSES[attempt];
  const isBusy = process.platform === 'win32' && BUSY_CODES.includes(codeOf(error) ?? '');
  if (!isBusy || pause === undefined) throw error;
  return pause;
}

function renameOverSync(from: string, to: string, attempt = 0): void {
  try {
    renameSync(from, to);
  } catch (error) {
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, pauseOrThrow(error, attempt));
    renameOverSync(from, to, attempt + 1);
  }
}

/** A rename that waits for a moment if Windows finds the file in use. */
export async function renameOver(from: string, to: string, attempt = 0): Promise<void> {
  try {
    await promises.rename(from, to);
  } catch (error) {
    const pause = pauseOrThrow(error, attempt);
    await new Promise((resolve) => setTimeout(resolve, pause));
    await renameOver(from, to, attempt + 1);
  }
}

/** The file that a rename may replace for `path`, at the end of any links. A device, a pipe or a loose link has none. */
function replaceableFile(path: string): string | undefined {
  if (!lstatSync(path, { throwIfNoEntry: false })) return path;
  const stats = statSync(path, { throwIfNoEntry: false });
  return stats?.isFile() && stats.nlink > 0 ? realpathSync(path) : undefined;
}

/**
 * Readers, and whoever comes after a crash, see the old content or the new, never a part. Links stay links,
 * and permissions stay too. Whoever writes many files can pass `settle`, and sync each folder once.
 */
export function writeFileAtomic(
  path: string,
  content: string | Uint8Array,
  settle: (folder: string) => void = syncFolder,
): void {
  let temporary: string | undefined;
  try {
    const file = replaceableFile(path);
    if (file === undefined) {
      writeFileSync(path, content);
      return;
    }
    const folder = dirname(file);
    temporary = join(folder, `.${basename(file)}.${process.pid}.tmp`);
    mkdirSync(folder, { recursive: true });
    const mode = statSync(file, { throwIfNoEntry: false })?.mode;
    writeFileSync(temporary, content, { flush: true, mode });
    // A new file's mode is cut down by the umask.
    if (mode !== undefined) chmodSync(temporary, mode);
    renameOverSync(temporary, file);
    settle(folder);
  } catch (cause) {
    if (temporary && existsSync(temporary)) rmSync(temporary);
    throw new HzError('file_unwritable', `Cannot write ${path}: ${messageOf(cause)}`, { cause });
  }
}

/** Makes a rename or removal in `folder` survive a power cut. Windows cannot open a folder. */
export function syncFolder(folder: string): void {
  if (process.platform === 'win32') return;
  const descriptor = openSync(folder, 'r');
  try {
    fsyncSync(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

/** The project's `.hz/` folder, made on first use so that git ignores it. */
export function stateFolder(root: string): string {
  const folder = join(root, '.hz');
  const ignoreFile = join(folder, '.gitignore');
  if (!existsSync(ignoreFile)) writeFileAtomic(ignoreFile, '*\n');
  return folder;
}

/** Whether `path` is neither `folder` nor under it. From one Windows drive to another, the way is absolute. */
export function isOutside(folder: string, path: string): boolean {
  const way = relative(folder, path);
  return way.split(sep)[0] === '..' || isAbsolute(way);
}

/**
 * `path` as the disk spells it: its ending may be in capitals, and its accents apart from their letters, as macOS
 * writes them. Linux takes those for other names. A path that is there, or has no such twin, stays as it is.
 */
export function asSaved(path: string): string {
  const folder = dirname(path);
  if (folder === path || existsSync(path)) return path;
  const parent = /\P{ASCII}/u.test(folder) ? asSaved(folder) : folder;
  const ending = extname(path);
  const names = [basename(path), basename(path, ending) + ending.toUpperCase()];
  const spellings = new Set(names.flatMap((name) => [name, name.normalize('NFC'), name.normalize('NFD')]));
  return [...spellings].map((name) => join(parent, name)).find((twin) => existsSync(twin)) ?? path;
}

/** A path as messages show it: relative if it lies under the working folder. */
export function displayPath(path: string): string {
  const folder = process.cwd();
  return isOutside(folder, path) ? path : relative(folder, path) || '.';
}
