import { existsSync } from 'node:fs';
import { basename, extname, resolve } from 'node:path';
import { HzError, UsageError } from '../../core/errors.ts';
import type { When } from '../../core/time/phrase.ts';
import { type CheckOptions, type CheckResult, checkSnapshot } from './check.ts';
import {
  type Archive,
  archiveIndex,
  type Consolidation,
  type DataSource,
  DEFAULT_LATE_TICKS,
  DEFAULT_TICK,
  type Definition,
  defaultArchives,
  itemAt,
  type SourceType,
  sourceIndex,
  toArchive,
  toDefinition,
  toSource,
} from './definition.ts';
import { type ExportFormat, type ExportOptions, exportSnapshot } from './exchange/export.ts';
import { readRrdDump } from './exchange/rrd-import.ts';
import { createFile, refuseExisting } from './file/create.ts';
import { Disk } from './file/disk.ts';
import { withinSizeLimit } from './file/layout.ts';
import { readSnapshot } from './file/reader.ts';
import { rehearsal, type Sink, Writer } from './file/writer.ts';
import { type Graph, type GraphOptions, toGraph } from './graph/graph.ts';
import { describeFile, type MetricInfo, plannedInfo } from './info.ts';
import type { IngestInput } from './ingest/ingest.ts';
import type { IngestOptions, IngestResult } from './ingest/ingestion.ts';
import { type Point, type RangeOptions, readRows, readTicks, toPoints } from './series/query.ts';
import { type Tuning, tuneDefinition, tuneTracks } from './series/tune.ts';
import { toSeconds } from './time.ts';

const MAX_VALUES_AT_ONCE = 1024;

export interface MetricOptions {
  /** Waits for the disk in every write, so that not even a power cut loses a sample. */
  sync?: boolean | undefined;
}

export interface DryRun {
  /** Checks everything and writes nothing. */
  dryRun?: boolean | undefined;
}

export interface Series {
  /** Seconds from one point to the next. */
  step: number;
  points: Point[];
}

/** A round-robin metric file. It need not exist yet, and other processes may write to it at the same time. */
export class Metric {
  readonly #path: string;
  readonly #writer: Writer;
  readonly #draft: Pick<Definition, 'sources' | 'archives'> = { sources: [], archives: [] };

  constructor(file: string, options: MetricOptions = {}) {
    this.#path = resolve(file);
    this.#writer = new Writer(this.#path, options.sync ?? false);
  }

  getFile(): string {
    return this.#path;
  }

  exists(): boolean {
    return existsSync(this.#path);
  }

  /** Adds a source to what `create` will make. To add one to a file that exists, use `tune`. */
  addDataSource(
    name: string,
    type: SourceType,
    min?: number | null,
    max?: number | null,
    description?: string,
    unit?: string,
  ): this {
    this.#draft.sources.push(toSource({ name, type, min, max, description, unit }));
    return this;
  }

  /** Adds an archive of `rows` rows, each of `ticks` ticks, to what `create` will make. */
  addArchive(id: string, cf: Consolidation | 'SUM', ticks: number, rows: number, description?: string): this {
    this.#draft.archives.push(toArchive({ id, cf, ticks, rows, description }));
    return this;
  }

  /**
   * Makes the file, with ticks of `tick` seconds. With no archives added, it keeps a day, a week and a year.
   * `late` is how many seconds a sample may be behind its source's newest; by default, 300 ticks.
   */
  create(tick = DEFAULT_TICK, options: DryRun & { late?: number | undefined } = {}): MetricInfo {
    const { sources, archives } = this.#draft;
    const definition = toDefinition({
      tick,
      lateTicks: options.late === undefined ? DEFAULT_LATE_TICKS : Math.ceil(options.late / tick),
      sources,
      archives: archives.length > 0 ? archives : defaultArchives(tick),
    });
    refuseExisting(this.#path);
    if (!options.dryRun) createFile(this.#path, definition);
    return plannedInfo(this.#path, definition);
  }

  /** Makes the file from the text that `rrdtool dump` prints. `name` is what messages call that text. */
  importRrd(
    xml: string,
    options: DryRun & { name?: string | undefined } = {},
  ): MetricInfo & { warnings: string[] } {
    refuseExisting(this.#path);
    const { definition, tracks, warnings } = readRrdDump(xml, options.name ?? 'dump');
    if (!options.dryRun) createFile(this.#path, definition, tracks);

    return { ...describeFile(this.#path, { definition, tracks }), warnings };
  }

  /** Adds, drops and resizes, keeping the history. Processes that are writing carry on with the new file. */
  tune(tuning: Tuning, options: DryRun = {}): MetricInfo {
    const define = (old: Definition) => withinSizeLimit(tuneDefinition(old, tuning));
    if (options.dryRun) {
      const definition = define(this.#definition());
      const load = (name: string) => itemAt(readSnapshot(this.#path, [name]).tracks, 0);

      return describeFile(this.#path, { definition, tracks: tuneTracks(definition, load, tuning) });
    }
    this.#writer.rebuild(define, (definition, load) => tuneTracks(definition, load, tuning));
    return this.info();
  }

  /** Once this returns, the system has the sample, and killing the process cannot lose it. */
  setValue(source: string, value: number, at?: When): void {
    this.#set([[source, value]], at, this.#writer);
  }

  /** Stores all of the values, or none. */
  setValues(
    values: Record<string, number> | [source: string, value: number][],
    at?: When,
    options: DryRun = {},
  ): void {
    this.#set(Array.isArray(values) ? values : Object.entries(values), at, this.#sink(options));
  }

  /** Reads CSV or JSON lines from a path, which is stored whole or not at all, or from a stream as it comes. */
  async ingest(input: IngestInput, options: IngestOptions = {}): Promise<IngestResult> {
    const { ingest } = await import('./ingest/ingest.ts');
    const sources = this.#definition().sources.map(({ name }) => name);
    return ingest(this.#sink(options), sources, input, options);
  }

  /** Moves the recent samples into the archives and waits for the disk. No read needs this: all see every sample. */
  update(): void {
    this.#writer.transact(() => {});
  }

  /** Reads the whole file, so it also finds any damage. */
  info(): MetricInfo {
    return describeFile(this.#path, readSnapshot(this.#path));
  }

  hasDataSource(name: string): boolean {
    return this.listDataSources().includes(name);
  }

  listDataSources(): string[] {
    return this.#parts().sources.map(({ name }) => name);
  }

  getDataSource(name: string): DataSource {
    const parts = this.#parts();
    return { ...itemAt(parts.sources, sourceIndex(parts, name)) };
  }

  listArchives(): string[] {
    return this.#parts().archives.map(({ id }) => id);
  }

  getArchive(id: string): Archive {
    const parts = this.#parts();
    return { ...itemAt(parts.archives, archiveIndex(parts, id)) };
  }

  /** The number of the tick that holds a time, counted from the epoch. */
  getTick(at: When = new Date()): number {
    return Math.floor(toSeconds(at) / this.#definition().tick);
  }

  /** The raw ticks: those within the window for late samples. */
  data(source: string): Series {
    const { definition, tracks } = readSnapshot(this.#path, [source]);
    return { step: definition.tick, points: readTicks(itemAt(tracks, 0), definition.tick) };
  }

  fetch(source: string, options: RangeOptions = {}): Series {
    const { start, step, columns } = readRows(readSnapshot(this.#path, [source]), options);
    return { step, points: toPoints(start, step, itemAt(columns, 0)) };
  }

  /** What `renderText`, `renderSvg`, `renderPng` and `renderHtml` draw. Text in place of options names an archive. */
  graph(sources?: string | string[], options: GraphOptions | string = {}): Graph {
    const names = typeof sources === 'string' ? [sources] : sources;
    const given: GraphOptions = typeof options === 'string' ? { archive: options } : options;
    const title = given.title ?? basename(this.#path, extname(this.#path));
    return toGraph(readSnapshot(this.#path, names?.length ? names : undefined), { ...given, title });
  }

  check(source: string, options: CheckOptions): CheckResult {
    return checkSnapshot(readSnapshot(this.#path, [source]), options);
  }

  export(format: ExportFormat, options: ExportOptions = {}): string {
    return exportSnapshot(readSnapshot(this.#path), format, options);
  }

  /** Releases the descriptor that writing keeps open. Nothing is lost without this, and a later write opens it again. */
  close(): void {
    this.#writer.close();
  }

  #set(values: [source: string, value: number][], at: When | undefined, sink: Sink): void {
    if (values.length > MAX_VALUES_AT_ONCE) {
      throw new UsageError('bad_usage', `At most ${MAX_VALUES_AT_ONCE} values can be set at once.`);
    }
    const given = at === undefined ? undefined : toSeconds(at);
    sink.append(values.length, ({ definition, gate, add }) => {
      // Read under the lock, so that samples of the present are in order among processes.
      const time = given ?? Date.now() / 1000;
      for (const [name, value] of values) {
        const source = sourceIndex(definition, name);
        if (!Number.isFinite(value)) {
          throw new HzError(
            'bad_value',
            `The value of "${name}" must be a finite number, not ${String(value)}.`,
          );
        }
        const refusal = gate.refusal(source, time);
        if (refusal) throw refusal;
        add(source, time, value);
      }
    });
  }

  #sink({ dryRun }: DryRun): Sink {
    return dryRun ? rehearsal(readSnapshot(this.#path, [])) : this.#writer;
  }

  #definition(): Definition {
    const disk = new Disk(this.#path, 'r');
    disk.close();
    return disk.definition;
  }

  /** The sources and archives of the file, or those added so far if it is still to be made. */
  #parts(): Pick<Definition, 'sources' | 'archives'> {
    return this.exists() ? this.#definition() : this.#draft;
  }
}
