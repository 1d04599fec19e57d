import { closeSync, createReadStream, openSync, readSync, statSync } from 'node:fs';
import { HzError, UsageError } from '../../../core/errors.ts';
import { unreadable } from '../../../core/text.ts';
import { plural } from '../../../core/words.ts';
import type { Intake, Sink } from '../file/writer.ts';
import { Ingestion, type IngestOptions, type IngestResult } from './ingestion.ts';

export type IngestInput = string | AsyncIterable<Uint8Array | string>;

const NOTHING_STORED = 'Nothing was stored.';
const CHUNK_BYTES = 64 * 1024;
/** Milliseconds that a row of a stream waits, at most, for more rows to be stored with. */
const STREAM_DELAY = 200;
/** Up to this many samples go to the journal, which spares a live stream the flushes of a checkpoint. */
const JOURNALED_SAMPLES = 1024;

export async function ingest(
  sink: Sink,
  sources: string[],
  input: IngestInput,
  options: IngestOptions,
): Promise<IngestResult> {
  const name = options.name ?? (typeof input === 'string' ? input : 'input');
  if (typeof input !== 'string') return ingestStream(sink, sources, input, { ...options, name });
  let descriptor: number | undefined;
  try {
    const stats = statSync(input);
    if (stats.isDirectory()) throw new Error('it is a folder.');
    if (stats.isFile()) descriptor = openSync(input, 'r');
  } catch (cause) {
    throw unreadable(name, cause);
  }
  if (descriptor === undefined)
    return ingestStream(sink, sources, createReadStream(input), { ...options, name });
  try {
    return ingestFile(sink, descriptor, { ...options, name });
  } catch (error) {
    throw withOutcome(error, NOTHING_STORED);
  } finally {
    closeSync(descriptor);
  }
}

function withOutcome(error: unknown, outcome: string): unknown {
  if (!(error instanceof HzError)) return error;
  const hint = error.hint ? `${outcome} ${error.hint}` : outcome;
  const Kind = error instanceof UsageError ? UsageError : HzError;
  return new Kind(error.code, error.message, { hint, cause: error });
}

/** A file is stored whole or not at all, so that running it again after a repair counts nothing twice. */
function ingestFile(sink: Sink, descriptor: number, options: IngestOptions & { name: string }): IngestResult {
  return sink.transact((intake) => {
    const sources = intake.definition.sources.map(({ name }) => name);
    const ingestion: Ingestion = new Ingestion(sources, options, () => ingestion.store(intake));
    const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
    for (let length = readSync(descriptor, chunk); length > 0; length = readSync(descriptor, chunk)) {
      ingestion.write(chunk.subarray(0, length));
    }
    ingestion.end();
    ingestion.store(intake);
    return ingestion.result;
  });
}

/** A stream may never end, so its rows are stored as they come, and other writers get their turns. */
async function ingestStream(
  sink: Sink,
  sources: string[],
  input: AsyncIterable<Uint8Array | string>,
  options: IngestOptions & { name: string },
): Promise<IngestResult> {
  const ingestion = new Ingestion(sources, options, store);
  let storedRows = 0;
  let timer: NodeJS.Timeout | undefined;
  let interrupt: (error: unknown) => void = () => {};

  function store(): void {
    clearTimeout(timer);
    timer = undefined;
    const { mostSamples } = ingestion.batch;
    if (mostSamples === 0) return;
    let refusal: unknown;
    const fill = (intake: Intake) => {
      try {
        ingestion.store(intake);
      } catch (error) {
        // The rows before a refused one are kept.
        refusal = error;
      }
    };
    if (mostSamples <= JOURNALED_SAMPLES) sink.append(mostSamples, fill);
    else sink.transact(fill);
    storedRows = ingestion.batch.stored.rows;
    if (refusal) throw refusal;
  }

  function storeMeanwhile(): void {
    try {
      store();
    } catch (error) {
      interrupt(error);
    }
  }

  const chunks = input[Symbol.asyncIterator]();
  const nextChunk = () =>
    new Promise<IteratorResult<Uint8Array | string>>((resolve, reject) => {
      interrupt = reject;
      chunks.next().then(resolve, reject);
    });

  try {
    try {
      for (let next = await nextChunk(); !next.done; next = await nextChunk()) {
        ingestion.write(Buffer.isBuffer(next.value) ? next.value : Buffer.from(next.value));
        timer ??= setTimeout(storeMeanwhile, STREAM_DELAY);
      }
      ingestion.end();
    } finally {
      store();
    }
    return ingestion.result;
  } catch (error) {
    // Not awaited: a stream that is waiting for input would hold the error back.
    chunks.return?.().catch(() => {});
    throw withOutcome(
      error,
      storedRows === 0 || options.dryRun
        ? NOTHING_STORED
        : `Stored before that: ${plural(storedRows, 'row')}.`,
    );
  }
}
