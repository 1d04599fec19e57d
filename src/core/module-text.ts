import { codeOf } from './errors.ts';
import { displayPath } from './files.ts';
import { tryParseSource } from './syntax.ts';
import { decodeText, readBytes } from './text.ts';

/** A module's source. Letters in a legacy code page are refused, unless they are all in comments, where none is lost. */
export function readModuleText(path: string): string {
  const name = displayPath(path);
  const bytes = readBytes(path, { name });
  try {
    return decodeText(bytes, name);
  } catch (error) {
    if (codeOf(error) !== 'bad_encoding') throw error;
    const text = bytes.toString();
    const count = (part: string) => part.split('\uFFFD').length - 1;
    const inComments = tryParseSource(text, path).comments.reduce((sum, { value }) => sum + count(value), 0);
    if (inComments < count(text)) throw error;
    return text;
  }
}
