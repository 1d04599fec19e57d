import {
  closeSync,
  existsSync,
  fsyncSync,
  mkdirSync,
  openSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { basename, dirname, isAbsolute, join, relative } from 'node:path';
import { HzError, messageOf } from './errors.ts';

/** Readers, and whoever comes after a crash, see the old content or the new, never a part. */
export function writeFileAtomic(path: string, content: string | Uint8Array): void {
  const folder = dirname(path);
  const temporary = join(folder, `.${basename(path)}.${process.pid}.tmp`);
  try {
    mkdirSync(folder, { recursive: true });
    writeFileSync(temporary, content, { flush: true });
    renameSync(temporary, path);
    syncFolder(folder);
  } catch (cause) {
    if (existsSync(temporary)) rmSync(temporary);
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

/** A path as messages show it: relative if it lies under the working folder. */
export function displayPath(path: string): string {
  const short = relative(process.cwd(), path);
  return short.startsWith('..') || isAbsolute(short) ? path : short || '.';
}
