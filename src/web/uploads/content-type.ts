import { open } from 'node:fs/promises';
import { extname } from 'node:path';
import { detectEncoding } from '../../core/text.ts';

export interface ContentType {
  type: string;
  /** One that no server runs, and no browser opens as a page. */
  extension: string;
}

const SAMPLE_BYTES = 64 * 1024;
const UNKNOWN: ContentType = { type: 'application/octet-stream', extension: 'bin' };

/** Beside images, sound, video and fonts. */
const PASSIVE_EXTENSIONS = new Set(
  'pdf rtf ps eps epub mobi docx xlsx pptx odt ods odp odg zip gz tar tar.gz bz2 xz zst 7z rar ogx ics vcf vtt parquet'.split(
    ' ',
  ),
);
/** Other signatures are so short that they also match prose: a CSV that begins with "BMW" is no bitmap. */
const TEXT_FORMATS = new Set(['pdf', 'rtf', 'ps', 'eps', 'ics', 'vcf', 'vtt']);
/** These share one container, so only the name tells them apart. */
const OLD_OFFICE_TYPES = new Map([
  ['doc', 'application/msword'],
  ['xls', 'application/vnd.ms-excel'],
  ['ppt', 'application/vnd.ms-powerpoint'],
]);
/** Plain text has no signature either. */
const PLAIN_TYPES = new Map([
  ['csv', 'text/csv'],
  ['tsv', 'text/tab-separated-values'],
  ['md', 'text/markdown'],
]);

/** What the file at `path` holds. The client's `name` only chooses among types that the content cannot tell apart. */
export async function detectContentType(path: string, name: string): Promise<ContentType> {
  const sample = await readSample(path);
  if (sample.length === 0) return UNKNOWN;
  const claimed = extname(name).slice(1).toLowerCase();
  const text = asText(sample);
  const { fileTypeFromFile } = await import('file-type');
  // It throws on some damaged files, which are then simply of no known type.
  const found = await fileTypeFromFile(path).catch(() => undefined);
  if (text !== undefined && !TEXT_FORMATS.has(found?.ext ?? '')) {
    return typeOfText(text, claimed, sample.length < SAMPLE_BYTES);
  }
  if (!found) return UNKNOWN;
  const officeType = found.ext === 'cfb' && OLD_OFFICE_TYPES.get(claimed);
  if (officeType) return { type: officeType, extension: claimed };
  // .mts is also TypeScript's.
  const isMedia = /^(image|audio|video|font)\//.test(found.mime) && found.ext !== 'mts';
  return { type: found.mime, extension: isMedia || PASSIVE_EXTENSIONS.has(found.ext) ? found.ext : 'bin' };
}

async function readSample(path: string): Promise<Buffer> {
  const file = await open(path);
  try {
    const { buffer, bytesRead } = await file.read(Buffer.allocUnsafe(SAMPLE_BYTES), 0, SAMPLE_BYTES, 0);
    return buffer.subarray(0, bytesRead);
  } finally {
    await file.close();
  }
}

/** Text in any code page has no control characters but those of layout. */
function asText(sample: Buffer): string | undefined {
  const hasMark = sample[0] === 0xff || sample[0] === 0xfe;
  const text = new TextDecoder(hasMark ? detectEncoding(sample) : 'utf-8').decode(sample);
  // biome-ignore lint/suspicious/noControlCharactersInRegex: they are what is looked for.
  return /[\x00-\x08\x0e-\x19\x1c-\x1f]/.test(text) ? undefined : text;
}

function typeOfText(text: string, claimed: string, isWhole: boolean): ContentType {
  const start = text.trimStart();
  const markup = start.startsWith('<') && typeOfMarkup(start);
  if (markup) return { type: markup, extension: 'txt' };
  if (/^[[{]/.test(start) && (isWhole ? isJson(start) : claimed === 'json')) {
    return { type: 'application/json', extension: 'json' };
  }
  const plain = PLAIN_TYPES.get(claimed);
  return plain ? { type: plain, extension: claimed } : { type: 'text/plain', extension: 'txt' };
}

function typeOfMarkup(text: string): string | undefined {
  const root = /<(?:!doctype\s+)?([a-z][\w:-]*)/i.exec(text.replace(/<!--.*?(?:-->|$)/gs, ''))?.[1] ?? '';
  if (/^svg$/i.test(root)) return 'image/svg+xml';
  if (/^html$/i.test(root)) return 'text/html';
  if (text.startsWith('<?xml')) return 'application/xml';
  const isHtml = /^(head|body|meta|title|style|script|iframe|h[1-6]|div|table|form|img|br|a|b|p)$/i.test(
    root,
  );
  return isHtml ? 'text/html' : undefined;
}

function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}
