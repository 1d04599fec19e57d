import { isUtf8 } from 'node:buffer';
import { closeSync, existsSync, openSync, readFileSync, readSync, statSync } from 'node:fs';
import { codeOf, HzError, messageOf, UsageError } from './errors.ts';

export const MAX_TEXT_BYTES = 256 * 1024 * 1024;
/** For settings and keys, which people type. */
export const MAX_SETTINGS_BYTES = 4 * 1024 * 1024;

const PIPE_CHUNK_BYTES = 64 * 1024;
/** How ZIP archives, such as .xlsx and .ods, and the older Office formats begin. */
const OFFICE_SIGNATURES = ['504b0304', 'd0cf11e0'];

export interface TextOptions {
  /** What messages call the file. Default: its path. */
  name?: string;
  /** For text that is neither UTF-8 nor UTF-16, such as `windows-1252`. A byte-order mark wins over it. */
  encoding?: string | undefined;
  maxBytes?: number;
}

/** The one reader for files that people type or save. */
export function readText(path: string, options: TextOptions = {}): string {
  return decodeText(readBytes(path, options), options.name ?? path, options.encoding);
}

export function readBytes(path: string, options: TextOptions = {}): Buffer {
  const { name = path, maxBytes = MAX_TEXT_BYTES } = options;
  let bytes: Buffer | undefined;
  try {
    const stats = statSync(path);
    if (stats.isDirectory()) throw new Error('it is a folder.');
    if (!stats.isFile()) bytes = readPipe(path, maxBytes);
    else if (stats.size <= maxBytes) bytes = readFileSync(path);
  } catch (error) {
    throw unreadable(name, error);
  }
  if (!bytes) throw tooLarge(name, maxBytes);
  return bytes;
}

/** A pipe or a device has no size to ask for, and may never end. */
function readPipe(path: string, maxBytes: number): Buffer | undefined {
  const descriptor = openSync(path, 'r');
  try {
    const chunks: Buffer[] = [];
    const chunk = Buffer.allocUnsafe(PIPE_CHUNK_BYTES);
    for (let size = 0; size <= maxBytes; ) {
      const length = readSync(descriptor, chunk);
      if (length === 0) return Buffer.concat(chunks);
      chunks.push(Buffer.from(chunk.subarray(0, length)));
      size += length;
    }
    return undefined;
  } finally {
    closeSync(descriptor);
  }
}

/** A file's text, with the bytes that `encodeLike` needs to write it back. One that is yet to be made has none. */
export function readToEdit(path: string, options: TextOptions): { text: string; bytes: Buffer | undefined } {
  const bytes = existsSync(path) ? readBytes(path, options) : undefined;
  return { bytes, text: bytes ? decodeText(bytes, options.name ?? path) : '' };
}

export function tooLarge(name: string, maxBytes: number): HzError {
  return new HzError('file_too_large', `${name} is larger than the limit of ${maxBytes / 2 ** 20} MB.`);
}

export function unreadable(name: string, cause: unknown): HzError {
  if (codeOf(cause) === 'ENOENT')
    return new UsageError('file_not_found', `${name} does not exist.`, { cause });
  return new HzError('file_unreadable', `Cannot read ${name}: ${messageOf(cause)}`, { cause });
}

/** The encoding that a byte-order mark, or UTF-16's zero bytes, give away. */
export function detectEncoding(start: Uint8Array): string | undefined {
  const [first, second, third] = start;
  if (first === 0xef && second === 0xbb && third === 0xbf) return 'utf-8';
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second)) return 'utf-16be';
  return undefined;
}

export function decodeText(bytes: Uint8Array, name: string, fallback = 'utf-8'): string {
  const encoding = detectEncoding(bytes) ?? fallback;
  // Making a decoder takes longer than reading a small file.
  if (encoding === 'utf-8' && isUtf8(bytes)) {
    const text = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString();
    return text.startsWith('\uFEFF') ? text.slice(1) : text;
  }
  const decoder = strictDecoder(encoding);
  try {
    return decoder.decode(bytes, { stream: true }) + decoder.decode();
  } catch (cause) {
    const lossy = new TextDecoder(encoding).decode(bytes);
    const { line } = positionAt(lossy, lossy.indexOf('\uFFFD'));
    throw badEncoding({ name, line, encoding, start: bytes }, cause);
  }
}

/** Code pages cannot be told apart, and a wrong guess would store wrong letters. */
export function badEncoding(
  { name, line, encoding, start }: { name: string; line: number; encoding: string; start: Uint8Array },
  cause: unknown,
): HzError {
  if (OFFICE_SIGNATURES.includes(Buffer.from(start.subarray(0, 4)).toString('hex'))) {
    return new HzError('bad_encoding', `${name} is a workbook, a document or an archive, and not text.`, {
      hint: 'Save it as text in UTF-8 ("CSV UTF-8" in Excel).',
      cause,
    });
  }
  return new HzError('bad_encoding', `${name}:${line}: the text is not valid ${encoding.toUpperCase()}.`, {
    hint: 'It may be in a legacy code page such as Windows-1252. Save it as UTF-8.',
    cause,
  });
}

/** Decode with `stream: true`: otherwise some versions of Node read Windows-1252 as Latin-1 and lose "€". */
export function strictDecoder(encoding: string): InstanceType<typeof TextDecoder> {
  try {
    return new TextDecoder(encoding, { fatal: true });
  } catch (cause) {
    throw new UsageError('unknown_encoding', `"${encoding}" is not a known text encoding.`, { cause });
  }
}

/** What new lines in a file should end with. */
export function lineEndOf(content: string | Buffer): string {
  return content.includes('\r\n') ? '\r\n' : '\n';
}

export function normalizeNewlines(text: string): string {
  return text.replace(/\r\n?/g, '\n');
}

/** Line and column, both counted from 1. */
export function positionAt(text: string, offset: number): { line: number; column: number } {
  const lines = text.slice(0, Math.max(0, offset)).split(/\r\n?|\n/);
  return { line: lines.length, column: (lines.at(-1) ?? '').length + 1 };
}

/** `text` in the encoding that `original` has, with a byte-order mark if that has one. */
export function encodeLike(original: Uint8Array | undefined, text: string): Buffer {
  const encoding = original && detectEncoding(original);
  if (!encoding) return Buffer.from(text);
  const marked = (original[0] ?? 0) >= 0xef ? `\uFEFF${text}` : text;
  if (encoding === 'utf-8') return Buffer.from(marked);
  const wide = Buffer.from(marked, 'utf16le');
  return encoding === 'utf-16be' ? wide.swap16() : wide;
}
