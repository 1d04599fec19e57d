import type { Readable } from 'node:stream';
import { Busboy, type BusboyInstance } from '@fastify/busboy';
import { HttpError } from '../../core/http-error.ts';
import { SecurityConcernError, UploadError } from './errors.ts';
import { type Entry, PartReader } from './parts.ts';
import type { UploadSettings } from './settings.ts';
import type { Spool } from './spool.ts';

export interface Source {
  header(name: string): string | undefined;
  body(): Promise<AsyncIterable<Uint8Array> | Uint8Array[]>;
}

export interface Received {
  entries: Entry[];
  /** Why the text fields cannot be given, if they cannot. */
  flaw?: HttpError;
}

class CutShort extends HttpError {
  constructor(cause: unknown) {
    super(400, 'The body was cut short, or is not a valid multipart form.', { cause });
  }
}

function bodyTooLarge(limit: number): Error {
  return new SecurityConcernError(413, `The body is larger than the limit of ${limit} bytes.`);
}

/** Reads the whole body before anything is handed out, so that no handler acts on half a form. */
export async function receive(source: Source, settings: UploadSettings, spool: Spool): Promise<Received> {
  const type = source.header('content-type') ?? '';
  if (!/^multipart\/form-data\s*(;|$)/i.test(type)) {
    return { entries: [], flaw: new HttpError(415, 'Send the form as multipart/form-data.') };
  }
  if ((source.header('content-encoding') ?? 'identity').toLowerCase() !== 'identity') {
    throw new HttpError(415, 'A compressed body is not accepted.');
  }
  if (Number(source.header('content-length')) > settings.maxBodyBytes)
    throw bodyTooLarge(settings.maxBodyBytes);

  const reader = new PartReader(settings, spool);
  try {
    return {
      entries: await readEntries(createParser(type, settings), await source.body(), reader, settings),
    };
  } catch (error) {
    await spool.empty();
    if (!(error instanceof CutShort) || reader.begun.length === 0) throw error;
    const entries = reader.begun.map(
      (file): Entry => [file.field, new UploadError(file, 'partial', file.size, settings.maxFileBytes)],
    );
    return { entries, flaw: error };
  }
}

function createParser(type: string, { maxFiles, maxFields }: UploadSettings): BusboyInstance {
  try {
    return new Busboy({
      headers: { 'content-type': type },
      preservePath: true,
      // Text comes as a stream too: that keeps the order, and lets bad UTF-8 be refused instead of replaced.
      isPartAFile: () => true,
      // One more than fits, so that the reader can say which limit was passed.
      limits: { parts: maxFiles + maxFields + 1 },
    });
  } catch (cause) {
    throw new SecurityConcernError(400, 'The multipart form has no valid boundary.', { cause });
  }
}

async function readEntries(
  parser: BusboyInstance,
  body: AsyncIterable<Uint8Array> | Uint8Array[],
  reader: PartReader,
  { maxBodyBytes }: UploadSettings,
): Promise<Entry[]> {
  const streams: Readable[] = [];
  const entries: Promise<Entry>[] = [];
  let isOver = false;
  let stopWaiting = () => {};

  async function feed(): Promise<void> {
    let length = 0;
    for await (const chunk of body) {
      if (isOver) return;
      length += chunk.length;
      if (length > maxBodyBytes) throw bodyTooLarge(maxBodyBytes);
      await new Promise<void>((resolve) => {
        stopWaiting = resolve;
        parser.write(chunk, () => resolve());
      });
    }
    if (!isOver) parser.end();
  }

  try {
    await new Promise((resolve, reject) => {
      parser.on('file', (field, content, fileName, _encoding, type) => {
        // The parser reports the same error itself.
        content.on('error', () => {});
        if (isOver) return;
        const entry = reader.read({ field, fileName, type, content });
        entry.catch(reject);
        streams.push(content);
        entries.push(entry);
      });
      parser.on('partsLimit', () => reject(new SecurityConcernError(413, 'The form has too many parts.')));
      parser.on('error', (cause) => reject(new CutShort(cause)));
      parser.on('finish', resolve);
      feed().catch((error) => reject(error instanceof HttpError ? error : new CutShort(error)));
    });
    return await Promise.all(entries);
  } catch (error) {
    isOver = true;
    stopWaiting();
    for (const stream of streams) stream.destroy();
    await Promise.allSettled(entries);
    throw error;
  }
}
