import { closeSync, existsSync, openSync, readSync, rmSync } from 'node:fs';
import { HzError } from '../../core/errors.ts';
import { displayPath, syncFolder, writeFileAtomic } from '../../core/files.ts';
import { decodeText, detectEncoding, encodeLike, readBytes } from '../../core/text.ts';

const MAX_FILE_BYTES = 32 * 1024 * 1024;

const SCRATCH_BYTES = 256 * 1024;
let scratch: Buffer | undefined;

/** A file as it was read. One that is yet to be made has no bytes. */
export interface TextFile {
  readonly path: string;
  readonly text: string;
  readonly bytes: Buffer | undefined;
}

export interface Rewrite {
  readonly file: TextFile;
  readonly text: string;
}

export interface Splice {
  readonly start: number;
  readonly end: number;
  readonly text: string;
}

export function readFileBytes(path: string): Buffer {
  return readBytes(path, { name: displayPath(path), maxBytes: MAX_FILE_BYTES });
}

export function readTextFile(path: string): TextFile {
  const bytes = readFileBytes(path);
  return { path, bytes, text: decodeText(bytes, displayPath(path)) };
}

/** Only the text, for thousands of files: small ones in plain UTF-8 are spared a buffer and a decoder each. */
export function readSourceText(path: string): string {
  try {
    const descriptor = openSync(path, 'r');
    try {
      scratch ??= Buffer.allocUnsafe(SCRATCH_BYTES);
      const length = readSync(descriptor, scratch);
      const isWhole = readSync(descriptor, scratch, 0, 1, null) === 0;
      const text = isWhole ? scratch.toString('utf8', 0, length) : undefined;
      if (text !== undefined && !detectEncoding(scratch.subarray(0, length)) && !text.includes('\uFFFD'))
        return text;
    } finally {
      closeSync(descriptor);
    }
  } catch {
    // The full reader knows how to explain it.
  }
  return readTextFile(path).text;
}

export function applySplices(text: string, splices: readonly Splice[]): string {
  let result = '';
  let from = 0;
  for (const splice of splices.toSorted((a, b) => a.start - b.start)) {
    result += text.slice(from, splice.start) + splice.text;
    from = Math.max(from, splice.end);
  }
  return result + text.slice(from);
}

/** Writes all the files or none, and none if one has changed since it was read. */
export function commit(rewrites: readonly Rewrite[]): void {
  for (const { path, bytes } of rewrites.map(({ file }) => file)) {
    if (existsSync(path) ? bytes?.equals(readFileBytes(path)) : !bytes) continue;
    throw new HzError('file_changed', `${displayPath(path)} has changed since it was read.`, {
      hint: 'Nothing was written. Try again.',
    });
  }
  const written: TextFile[] = [];
  const folders = new Set<string>();
  try {
    for (const { file, text } of rewrites) {
      writeFileAtomic(file.path, encodeLike(file.bytes, text), (folder) => folders.add(folder));
      written.push(file);
    }
    for (const folder of folders) syncFolder(folder);
  } catch (error) {
    for (const { path, bytes } of written) {
      if (bytes) writeFileAtomic(path, bytes);
      else rmSync(path);
    }
    throw error;
  }
}
