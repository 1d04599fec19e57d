import { lockFile, unlockFile } from '../../../core/file-lock.ts';
import { type Definition, itemAt, sourceIndex } from '../definition.ts';

import { Gate } from '../series/gate.ts';
import type { Snapshot } from '../series/query.ts';
import type { Track } from '../series/track.ts';
import { writeCheckpoint } from './checkpoint.ts';
import { replaceFile } from './create.ts';
import { Disk } from './disk.ts';
import {
  appendSamples,
  endsAt,
  hasStrays,
  JOURNAL_CAPACITY,
  readJournal,
  type Sample,
  sealJournal,
} from './journal.ts';
import { readState, readTrack } from './reader.ts';
import { readRoot } from './root.ts';

/** Takes the samples of one write, which is stored whole or not at all. Ask the gate before adding. */
export interface Intake {
  definition: Definition;
  gate: Gate;
  add(source: number, time: number, value: number): void;
}

/** Milliseconds between looks at whether someone deleted or replaced the file. */
const IDENTITY_INTERVAL = 1000;

/** An open file and this process's knowledge of it, which holds as long as nobody else writes. */
interface View {
  disk: Disk;
  generation: number;
  /** The journal's first free record. */
  position: number;

  gate: Gate;
  checkedAt: number;
}

/** Where an ingestion's rows go. */
export type Sink = Pick<Writer, 'append' | 'transact'>;

/** A sink that refuses what the file would refuse now, and stores nothing. */
export function rehearsal({ definition, clocks }: Snapshot): Sink {
  const gate = new Gate(definition, (source) => itemAt(clocks, source));
  const intake: Intake = {
    definition,
    gate,
    add: (source, time) => gate.pass(source, time),
  };
  return { append: (_most, fill) => fill(intake), transact: (fill) => fill(intake) };
}

/** Writes to a file that other processes may be writing to as well. */
export class Writer {
  readonly #path: string;
  readonly #sync: boolean;
  #disk: Disk | undefined;
  #view: View | undefined;

  constructor(path: string, sync: boolean) {
    this.#path = path;
    this.#sync = sync;
  }

  /** Writes up to `most` samples to the journal. Uncontended, that is four system calls: lock, read, write, unlock. */
  append(most: number, fill: (intake: Intake) => void): void {
    let view = this.#lock();
    const { disk } = view;
    const { definition } = disk;
    try {
      if (view.position + most > JOURNAL_CAPACITY) {
        writeCheckpoint(disk, readState(disk), []);
        view = readView(disk);
      }
      const { gate } = view;
      const samples: Sample[] = [];
      const add = (source: number, time: number, value: number) => {
        // The clocks now run ahead of the file, and stay in use only if the write succeeds.
        this.#view = undefined;
        gate.pass(source, time);
        samples.push({ source, time, value });
      };
      fill({ definition, gate, add });
      if (samples.length > 0) appendSamples(disk, view.generation, view.position, samples);
      if (this.#sync) disk.flush();
      view.position += samples.length;
      this.#view = view;
    } finally {
      unlockFile(disk.descriptor);
    }
  }

  /** Writes any number of samples straight to the tracks, as one checkpoint. Other writers wait meanwhile. */
  transact<Result>(fill: (intake: Intake) => Result): Result {
    const { disk } = this.#lock();
    try {
      const { definition } = disk;
      const state = readState(disk);
      const tracks: (Track | undefined)[] = definition.sources.map(() => undefined);
      const gate = new Gate(definition, (source) => tracks[source]?.clock ?? itemAt(state.clocks, source));
      const add = (source: number, time: number, value: number) => {
        tracks[source] ??= readTrack(disk, state, source);
        tracks[source].add(time, value);
        gate.saw(time);
      };
      const result = fill({ definition, gate, add });
      writeCheckpoint(disk, state, tracks);
      return result;
    } finally {
      unlockFile(disk.descriptor);
    }
  }

  /** Puts a new file in the place of this one. Other writers find the seal, and follow. */
  rebuild(
    define: (old: Definition) => Definition,
    carry: (definition: Definition, load: (source: string) => Track) => Track[],
  ): void {
    const { disk } = this.#lock();
    try {
      const state = readState(disk);
      const definition = define(disk.definition);
      const tracks = carry(definition, (name) => readTrack(disk, state, sourceIndex(disk.definition, name)));
      replaceFile(this.#path, definition, tracks, () => {
        sealJournal(disk, state.root.generation, state.samples.length);
        // Windows replaces no file that is open, which also keeps out a writer that came in between.
        if (process.platform === 'win32') this.close();
      });
    } finally {
      this.close();
    }
  }

  close(): void {
    this.#disk?.close();
    this.#disk = undefined;
    this.#view = undefined;
  }

  /** Takes the lock of the file that the path names now, and learns what others have written. */
  #lock(): View {
    for (;;) {
      this.#disk ??= new Disk(this.#path, 'r+');
      try {
        lockFile(this.#disk.descriptor);
        if (this.#view && catchUp(this.#view)) return this.#view;
        if (this.#disk.isCurrent()) {
          this.#view = readView(this.#disk);
          return this.#view;
        }
      } catch (error) {
        this.close();
        throw error;
      }
      this.close();
    }
  }
}

function readView(disk: Disk): View {
  let state = readState(disk);
  // Once appends had closed the gap, the strays would count: out of order, and perhaps as half of a write.
  if (hasStrays(disk, state.root.generation, state.samples.length)) {
    writeCheckpoint(disk, state, []);
    state = readState(disk);
  }
  const { root, samples, clocks } = state;
  const gate = new Gate(disk.definition, (source) => itemAt(clocks, source));
  return { disk, generation: root.generation, position: samples.length, gate, checkedAt: Date.now() };
}

/** A backup that was copied over the file has the same identity, but another root or a shorter journal. */
function isSameFile({ disk, generation, position }: View): boolean {
  if (!disk.isCurrent() || readRoot(disk).generation !== generation) return false;
  return position === 0 || !endsAt(disk, generation, position - 1);
}

/** Reads what others have appended. False if more than that may have happened. */
function catchUp(view: View): boolean {
  const { disk, generation, gate } = view;
  if (Math.abs(Date.now() - view.checkedAt) > IDENTITY_INTERVAL) {
    if (!isSameFile(view)) return false;
    view.checkedAt = Date.now();
  }
  if (endsAt(disk, generation, view.position)) return true;
  const { samples, isSealed } = readJournal(disk, generation, view.position);
  if (isSealed) return false;
  for (const { source, time } of samples) gate.pass(source, time);
  view.position += samples.length;
  return true;
}
