import { HzError } from '../../../core/errors.ts';
import { StreamDecoder } from '../../../core/text-stream.ts';
import type { Intake } from '../file/writer.ts';
import { Batch } from './batch.ts';
import { type Context, locate, type TextReader } from './context.ts';
import { csvReader } from './csv.ts';
import { JsonLinesReader } from './json-lines.ts';
import { type DecimalMark, NumberReader } from './numbers.ts';
import { type DateStyle, TimeReader } from './times.ts';

export interface IngestOptions {
  /** What messages call the input. */
  name?: string | undefined;
  /** For text that is neither UTF-8 nor UTF-16, such as `windows-1252`. */
  encoding?: string | undefined;
  /** The IANA zone of times that name none. Default: the system's. */
  timezone?: string | undefined;
  dates?: DateStyle | undefined;
  decimal?: DecimalMark | undefined;
  /** Leaves out the columns that name no source. */
  ignoreUnknown?: boolean | undefined;
  /** Goes on after a row that cannot be stored. */
  skipBad?: boolean | undefined;
  /** Checks every row and stores none. */
  dryRun?: boolean | undefined;
}

export interface IngestResult {
  rows: number;
  samples: number;
  /** How many rows `skipBad` left out, and why, for the first ten. */
  skipped: number;
  problems: string[];
  ignoredColumns: string[];
}

const PROBLEMS_KEPT = 10;
const LONGEST_PREAMBLE = 65_536;

/** Turns the bytes of one input into batches of rows. `onFull` must store the batch. */
export class Ingestion {
  readonly batch: Batch;
  readonly #context: Context;
  readonly #decoder: StreamDecoder;
  readonly #skipBad: boolean;
  readonly #problems: string[] = [];
  #skipped = 0;
  #reader: TextReader | undefined;
  #start = '';
  #hasEnded = false;
  #hasStored = false;

  constructor(names: string[], options: IngestOptions & { name: string }, onFull: () => void) {
    const batch = new Batch(names);
    this.batch = batch;
    this.#skipBad = options.skipBad ?? false;
    this.#decoder = new StreamDecoder(options.name, options.encoding, () => this.#reader?.line ?? 1);
    this.#context = {
      name: options.name,
      batch,
      numbers: new NumberReader(options.decimal),
      times: new TimeReader(options.timezone, options.dates),
      ignored: options.ignoreUnknown ? new Set() : undefined,
      badRow: (error, line) => this.#badRow(error, line),
      finishRow(time, line) {
        batch.finishRow(time, line);
        if (batch.isFull) onFull();
      },
    };
  }

  get result(): IngestResult {
    const ignoredColumns = [...(this.#context.ignored ?? [])];
    return { ...this.batch.stored, skipped: this.#skipped, problems: this.#problems, ignoredColumns };
  }

  write(bytes: Buffer): void {
    const text = this.#withReader(this.#decoder.write(bytes));
    this.#reader?.write(text);
  }

  end(): void {
    const text = this.#withReader(this.#decoder.end());
    this.#reader?.end(text);
    this.#hasEnded = true;
  }

  store(intake: Intake): void {
    const backwards = this.#hasEnded && !this.#hasStored && this.batch.isNewestFirst;
    this.#hasStored = true;
    this.batch.drain(intake, backwards, (error, line) => this.#badRow(error, line));
  }

  /** Chooses the reader by the first thing that is no comment, and gives the text that it is to read. */
  #withReader(more: string): string {
    const text = this.#start + more;
    const content = this.#reader ? '' : text.replace(/^[ \t]*(#|\/\/).*/gm, '').trim();
    if (content !== '') {
      const isJson = /^(\{|\[\s*(\{|\]|$))/.test(content);
      this.#reader = isJson ? new JsonLinesReader(this.#context) : csvReader(this.#context);
    }
    if (text.length > LONGEST_PREAMBLE) this.#reader ??= csvReader(this.#context);
    this.#start = this.#reader ? '' : text;
    this.#context.times.surroundings = text;
    return text;
  }

  #badRow(error: unknown, line?: number): void {
    const located = line === undefined ? error : locate(error, this.#context.name, line);
    if (!this.#skipBad || !(located instanceof HzError)) throw located;
    if (this.#skipped++ < PROBLEMS_KEPT) this.#problems.push(located.message);
  }
}
