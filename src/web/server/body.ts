import { HttpError } from '../../core/http-error.ts';
import { MAX_JSON_DEPTH } from '../../core/json.ts';
import { decodeText, strictDecoder } from '../../core/text.ts';
import { nestFields } from './fields.ts';

/** Reads a body, and stops as soon as it passes the limit, whatever length it declared. */
export async function readBytes(request: Request, limit: number): Promise<Uint8Array> {
  // Asking for `body` would make the host build a whole Request.
  if (request.method === 'GET' || request.method === 'HEAD') return new Uint8Array();
  const tooLarge = () => new HttpError(413, `The body is larger than the limit of ${limit} bytes.`);
  if (Number(request.headers.get('content-length')) > limit) throw tooLarge();
  const encoding = request.headers.get('content-encoding') ?? 'identity';
  if (encoding.toLowerCase() !== 'identity') throw new HttpError(415, 'A compressed body is not accepted.');

  const reader = request.body?.getReader();
  const chunks: Uint8Array[] = [];
  let length = 0;
  while (reader) {
    const { done, value } = await reader.read().catch((cause) => {
      throw new HttpError(400, 'The body was cut short.', { cause });
    });
    if (done) break;
    length += value.length;
    // Cancelling would close the connection before the client has its answer. The host drops the rest.
    if (length > limit) throw tooLarge();
    chunks.push(value);
  }
  return Buffer.concat(chunks);
}

export async function parseBody(bytes: Uint8Array, contentType: string, maxFields: number): Promise<unknown> {
  if (bytes.length === 0) return {};
  const type = contentType.split(';', 1)[0]?.trim().toLowerCase() ?? '';
  if (type === 'application/json' || type.endsWith('+json')) return parseJsonBody(decode(bytes, contentType));
  if (type === 'application/x-www-form-urlencoded')
    return parseForm(decode(bytes, contentType), maxFields, charsetOf(contentType));
  if (type !== 'multipart/form-data') {
    throw new HttpError(415, 'Send the body as application/json, or as a form.');
  }
  const form = await new Response(bytes, { headers: { 'content-type': contentType } })
    .formData()
    .catch((cause) => {
      throw new HttpError(400, 'The body is not a valid multipart form.', { cause });
    });
  return nestFields(form, maxFields);
}

function charsetOf(contentType: string): string | undefined {
  return /;\s*charset="?([\w-]+)/i.exec(contentType)?.[1];
}

function decode(bytes: Uint8Array, contentType: string): string {
  try {
    return decodeText(bytes, 'body', charsetOf(contentType));
  } catch (cause) {
    throw new HttpError(400, `The body is not valid ${charsetOf(contentType) ?? 'UTF-8'}.`, { cause });
  }
}

/** Reads a query or a form. URLSearchParams would silently turn the letters of another character set into U+FFFD. */
export function parseForm(text: string, maxFields: number, charset = 'utf-8'): Record<string, unknown> {
  let decoder: ReturnType<typeof strictDecoder> | undefined;

  function read(part: string): string {
    const spaced = part.replaceAll('+', ' ');
    if (!spaced.includes('%')) return spaced;
    try {
      decoder ??= strictDecoder(charset);
      return decoder.decode(unescapeBuffer(spaced), { stream: true }) + decoder.decode();
    } catch (cause) {
      throw new HttpError(400, `A field is not valid ${charset.toUpperCase()}.`, { cause });
    }
  }
  function* pairs(): Generator<[string, string]> {
    for (const [, name = '', value = ''] of text.matchAll(/(?=[^&])([^&=]*)=?([^&]*)/g)) {
      yield [read(name), read(value)];
    }
  }
  return nestFields(pairs(), maxFields);
}

function unescapeBuffer(text: string): Buffer {
  const toByte = (_escape: string, hex: string) => String.fromCharCode(Number.parseInt(hex, 16));
  return Buffer.from(
    Buffer.from(text)
      .toString('latin1')
      .replace(/%([\da-f]{2})/gi, toByte),
    'latin1',
  );
}

function parseJsonBody(text: string): unknown {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (cause) {
    throw new HttpError(400, 'The body is not valid JSON.', { cause });
  }
  if (isDeeperThan(value, MAX_JSON_DEPTH))
    throw new HttpError(400, `The body is nested more than ${MAX_JSON_DEPTH} deep.`);
  return value;
}

function isDeeperThan(value: unknown, limit: number): boolean {
  if (typeof value !== 'object' || value === null) return false;
  return limit === 0 || Object.values(value).some((item) => isDeeperThan(item, limit - 1));
}
