import type { Readable } from 'node:stream';
import type { Config } from './config/config.ts';
import { HzError } from './errors.ts';

/** What hz's server offers the tools that stream a body, beyond what handlers see. */
export interface RequestHost {
  readonly config: Config;
  /** The body without a size limit. It can be taken once. */
  takeBody(): Promise<AsyncIterable<Uint8Array> | Uint8Array[]>;
  /** Runs `cleanUp` once the handler has finished and its answer is sent or given up. It must not reject. */
  onEnd(cleanUp: () => Promise<void>): void;
}

// A test runner may give an app and its controllers each their own copy of this module.
const HOST = Symbol.for('hz.request.host');

type Hosted = Request & { [HOST]?: RequestHost };

export function setHost(request: Request, host: RequestHost): void {
  (request as Hosted)[HOST] = host;
}

export function hostOf(request: Request): RequestHost | undefined {
  return (request as Hosted)[HOST];
}

export function alreadyRead(): HzError {
  return new HzError('body_used', 'The body of the request has already been read.');
}

/** A body for a reader that may stop early. Closing it then would cut the connection before the client has its answer. */
export function chunksOf(body: Readable | ReadableStream<Uint8Array>): AsyncIterable<Uint8Array> {
  return 'iterator' in body ? droppingTheRest(body) : body.values({ preventCancel: true });
}

async function* droppingTheRest(body: Readable): AsyncGenerator<Uint8Array> {
  try {
    yield* body.iterator({ destroyOnReturn: false });
  } finally {
    // Otherwise the connection could carry no further request.
    body.on('data', () => {}).resume();
  }
}
