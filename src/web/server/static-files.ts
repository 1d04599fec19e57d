import { createReadStream, realpathSync, statSync } from 'node:fs';
import { basename } from 'node:path';
import { HttpError } from '../../core/http-error.ts';
import type { Loader } from '../../core/loader.ts';
import { contentTypeOf } from './content.ts';
import { toByteStream } from './present.ts';

/** The file in the public folders that a URL's path names. Hidden files are not public, except `.well-known`. */
export function findPublicFile(loader: Loader, rawPath: string): string | undefined {
  let segments: string[];
  try {
    segments = rawPath.slice(1).split('/').map(decodeURIComponent);
  } catch {
    return undefined;
  }
  if (segments.at(-1) === '') segments[segments.length - 1] = 'index.html';
  // Windows ignores a dot or space at the end of a name, which would give a file a second URL.
  const isPublic = (name: string, index: number) =>
    !/^$|^\.|[/\\]|[. ]$/.test(name) || (index === 0 && name === '.well-known');
  const file = segments.every(isPublic) ? loader.find('public', segments.join('/')) : undefined;
  // Windows also knows a hidden file by a short name without the dot, such as 69C779~1.JSO.
  const isHidden = file?.includes('~') && basename(realpathSync.native(file)).startsWith('.');
  return isHidden ? undefined : file;
}

/** Sends a file, or the one range of it that is asked for, unless the client's copy is current. */
export function sendFile(path: string, { headers: asked, method }: Request): Response {
  const { size, mtime, mtimeMs } = statSync(path);
  const validators = {
    etag: `"${size.toString(36)}-${Math.trunc(mtimeMs).toString(36)}"`,
    'last-modified': mtime.toUTCString(),
    'cache-control': 'no-cache',
  };
  const tags = asked
    .get('if-none-match')
    ?.split(',')
    .map((tag) => tag.trim().replace(/^W\//, ''));
  const isCurrent = tags
    ? tags.includes(validators.etag) || tags.includes('*')
    : Date.parse(asked.get('if-modified-since') ?? '') >= Date.parse(validators['last-modified']);
  if (isCurrent) return new Response(null, { status: 304, headers: validators });

  const condition = asked.get('if-range');
  const isSameFile =
    condition === null || condition === validators.etag || condition === validators['last-modified'];
  const range = isSameFile ? readRange(asked.get('range'), size) : undefined;
  const { start, end } = range ?? { start: 0, end: size - 1 };
  const headers = {
    ...validators,
    'content-type': contentTypeOf(path),
    'content-length': String(end - start + 1),
    'accept-ranges': 'bytes',
    'x-content-type-options': 'nosniff',
    ...(range && { 'content-range': `bytes ${start}-${end}/${size}` }),
  };
  const body = method === 'HEAD' || size === 0 ? null : toByteStream(createReadStream(path, { start, end }));
  return new Response(body, { status: range ? 206 : 200, headers });
}

/** Nothing for a header that is to be ignored: a malformed one, or one with several ranges. */
function readRange(header: string | null, size: number): { start: number; end: number } | undefined {
  const [, first, last] = /^bytes=(\d*)-(\d*)$/.exec(header ?? '') ?? [];
  if ((!first && !last) || (first && last && Number(last) < Number(first))) return undefined;
  const start = first ? Number(first) : Math.max(0, size - Number(last));
  if (start >= size) throw new HttpError(416, undefined, { headers: { 'content-range': `bytes */${size}` } });
  return { start, end: first && last ? Math.min(Number(last), size - 1) : size - 1 };
}
