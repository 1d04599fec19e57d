import { closeSync, existsSync, openSync, readFileSync, readSync, rmSync, statSync } from 'node:fs';
import { HzError } from '../../core/errors.ts';
import { displayPath, syncFolder, writeFileAtomic } from '../../core/files.ts';
import { decodeText, detectEncoding, unreadable } from '../../core/text.ts';

export const MAX_FILE_BYTES = 32 * 1024 * 1024;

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

export function readBytes(path: string): Buffer {
  try {
    if (statSync(path).size <= MAX_FILE_BYTES) return readFileSync(path);
  } catch (error) {
    throw unreadable(displayPath(path), error);
  }
  throw new HzError('file_too_large', `${displayPath(path)} is larger than the limit of 32 MB.`);
}

export function readTextFile(path: string): TextFile {
  const bytes = readBytes(path);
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

/** In the encoding that the file had, with its byte-order mark if it had one. */
function encode({ file: { bytes }, text }: Rewrite): Buffer {
  const encoding = bytes && detectEncoding(bytes);
  if (!encoding) return Buffer.from(text);
  const marked = (bytes[0] ?? 0) >= 0xef ? `\uFEFF${text}` : text;
  if (encoding === 'utf-8') return Buffer.from(marked);
  const wide = Buffer.from(marked, 'utf16le');
  return encoding === 'utf-16be' ? wide.swap16() : wide;
}

/** Writes all the files or none, and none if one has changed since it was read. */
export function commit(rewrites: readonly Rewrite[]): void {
  for (const { path, bytes } of rewrites.map(({ file }) => file)) {
    if (existsSync(path) ? bytes?.equals(readBytes(path)) : !bytes) continue;
    throw new HzError('file_changed', `${displayPath(path)} has changed since it was read.`, {
      hint: 'Nothing was written. Try again.',
    });
  }
  const written: TextFile[] = [];
  const folders = new Set<string>();
  try {
    for (const rewrite of rewrites) {
      writeFileAtomic(rewrite.file.path, encode(rewrite), (folder) => folders.add(folder));
      written.push(rewrite.file);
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

/** Turns many offsets of one text into lines and columns, both counted from 1. */
export function positionFinder(text: string): (offset: number) => { line: number; column: number } {
  const starts = [0];
  const lineEnd = text.includes('\n') ? '\n' : '\r';
  for (let at = text.indexOf(lineEnd); at >= 0; at = text.indexOf(lineEnd, at + 1)) starts.push(at + 1);
  return (offset) => {
    const index = lastIndexUpTo(starts.length, (line) => (starts[line] ?? 0) <= offset);
    return { line: index + 1, column: offset - (starts[index] ?? 0) + 1 };
  };
}

/** The last index below `length` for which `holds` does, or else 0. It must hold for all before that one. */
export function lastIndexUpTo(length: number, holds: (index: number) => boolean): number {
  let low = 0;
  let high = length - 1;
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (holds(middle)) low = middle;
    else high = middle - 1;
  }
  return low;
}
