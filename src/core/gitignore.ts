import { displayPath } from './files.ts';
import { decodeText, detectEncoding, MAX_SETTINGS_BYTES, normalizeNewlines, readBytes } from './text.ts';

export interface Gitignore {
  /** The rules as they were meant, with plain line feeds. */
  text: string;
  /** The file as git can read it: git knows neither UTF-16 nor lone carriage returns. */
  bytes: Buffer;
}

/** git takes the file as bytes, so a comment in a legacy code page does no harm. */
export function readGitignore(path: string): Gitignore {
  const name = displayPath(path);
  const saved = readBytes(path, { name, maxBytes: MAX_SETTINGS_BYTES });
  const narrow = detectEncoding(saved)?.startsWith('utf-16') ? Buffer.from(decodeText(saved, name)) : saved;
  const bytes = Buffer.from(narrow.toString('latin1').replace(/\r(?!\n)/g, '\n'), 'latin1');
  return { text: normalizeNewlines(new TextDecoder().decode(bytes)), bytes };
}
