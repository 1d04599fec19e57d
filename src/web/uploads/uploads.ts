import type { IncomingMessage, ServerResponse } from 'node:http';
import { finished } from 'node:stream';
import { isDeepStrictEqual } from 'node:util';
import { UsageError } from '../../core/errors.ts';
import { alreadyRead, chunksOf, hostOf } from '../../core/hosted-request.ts';
import type { Context } from '../server/index.ts';
import type { Entry, Upload } from './parts.ts';
import { type Received, receive, type Source } from './receive.ts';
import { readUploadSettings, type UploadSettings, type UploadsConfig } from './settings.ts';
import { Spool } from './spool.ts';
import { UploadFile } from './upload-file.ts';

/** A request of `node:http` or Express with its response. Hono's `c.env` is one. */
export interface NodeExchange {
  incoming: IncomingMessage;
  outgoing: ServerResponse;
}

/** The files and fields of one request. The body is read when they are first asked for. */
export class Uploads implements AsyncIterable<Upload> {
  readonly #read: () => Promise<Received>;
  readonly #spool: Spool;
  #received: Promise<Received> | undefined;

  constructor(source: Source, settings: UploadSettings) {
    const spool = new Spool(settings.tempDir);
    this.#spool = spool;
    this.#read = () => spool.hold(() => receive(source, settings, spool));
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<Upload> {
    for (const [, value] of (await this.#receive()).entries) {
      if (typeof value !== 'string') yield value;
    }
  }

  /** The files that arrived whole: all, or those of the input named `field`. */
  async files(field?: string): Promise<UploadFile[]> {
    const files = (await this.#receive()).entries.flatMap(([, value]) =>
      value instanceof UploadFile ? value : [],
    );
    return field === undefined ? files : files.filter((file) => file.field === field);
  }

  async count(field?: string): Promise<number> {
    return (await this.files(field)).length;
  }

  /** The text fields, in order and named as written. */
  async fields(): Promise<[name: string, value: string][]> {
    return (await this.entries()).filter((entry): entry is [string, string] => typeof entry[1] === 'string');
  }

  /** Text fields and files together, in order. */
  async entries(): Promise<Entry[]> {
    const { entries, flaw } = await this.#receive();
    if (flaw) throw flaw;
    return entries.map(([name, value]) => [name, value]);
  }

  /** Removes the files that were not moved, without waiting for the request's end. */
  discard(): Promise<void> {
    return this.#spool.discard();
  }

  #receive(): Promise<Received> {
    this.#received ??= this.#read();
    return this.#received;
  }
}

const known = new WeakMap<Request | IncomingMessage, { sent: Uploads; settings: UploadSettings }>();

/** The uploads of a request. Asking again gives the same ones. */
export function uploads(from: Context | Request | NodeExchange, options?: UploadsConfig): Uploads {
  const request = 'request' in from ? from.request : 'incoming' in from ? from.incoming : from;
  const host = 'socket' in request ? undefined : hostOf(request);
  const earlier = known.get(request);
  if (earlier && !options) return earlier.sent;
  const settings = readUploadSettings(host?.config, options ?? {});
  if (earlier) {
    if (isDeepStrictEqual(settings, earlier.settings)) return earlier.sent;
    throw new UsageError('bad_option', 'uploads() was already called for this request, with other options.');
  }

  const sent = new Uploads('socket' in request ? nodeSource(request) : webSource(request), settings);
  known.set(request, { sent, settings });
  if ('outgoing' in from) finished(from.outgoing, () => sent.discard());
  else host?.onEnd(() => sent.discard());
  return sent;
}

function nodeSource(incoming: IncomingMessage): Source {
  return {
    header: (name) => incoming.headers[name]?.toString(),
    async body() {
      if (incoming.readableDidRead) throw alreadyRead();
      return chunksOf(incoming);
    },
  };
}

function webSource(request: Request): Source {
  return {
    header: (name) => request.headers.get(name) ?? undefined,
    async body() {
      const host = hostOf(request);
      if (host) return host.takeBody();
      if (request.bodyUsed) throw alreadyRead();
      return request.body ? chunksOf(request.body) : [];
    },
  };
}
