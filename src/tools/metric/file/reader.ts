import { crc32 } from 'node:zlib';
import { codeOf } from '../../../core/errors.ts';
import { lockFile } from '../../../core/file-lock.ts';
import { itemAt, sourceIndex } from '../definition.ts';
import { admit, type Clock } from '../series/clock.ts';
import type { Snapshot } from '../series/query.ts';
import { Track } from '../series/track.ts';
import { cellsOf, Disk } from './disk.ts';
import { readJournal, type Sample } from './journal.ts';
import { CELL_BYTES, damaged } from './layout.ts';
import { readRoot } from './root.ts';

/** The last checkpoint, and the samples since. */
export interface State {
  root: ReturnType<typeof readRoot>;
  samples: Sample[];
  clocks: Clock[];
}

export function readState(disk: Disk): State {
  const root = readRoot(disk);
  const { samples } = readJournal(disk, root.generation, 0);
  const clocks = root.entries.map(({ clock }) => ({ ...clock }));
  for (const { source, time } of samples) admit(itemAt(clocks, source), time, disk.definition);
  return { root, samples, clocks };
}

export function readTrack(disk: Disk, state: State, index: number): Track {
  const source = itemAt(disk.definition.sources, index);
  const { copy, checksum, clock } = itemAt(state.root.entries, index);
  const { cells, offsets } = itemAt(disk.layout.tracks, index);
  const bytes = disk.read(Buffer.allocUnsafeSlow(cells * CELL_BYTES), offsets[copy]);
  if (crc32(bytes) !== checksum) throw damaged(disk.name, `the data of "${source.name}" fails its checksum`);
  const track = new Track(disk.definition, source, clock, cellsOf(bytes));
  for (const sample of state.samples) {
    if (sample.source === index) track.add(sample.time, sample.value);
  }
  return track;
}

/** Reads the named sources, or all. It takes no lock unless a writer gets in its way. */
export function readSnapshot(path: string, names?: readonly string[]): Snapshot {
  const disk = new Disk(path, 'r');
  try {
    const { definition } = disk;
    const indexes = names?.map((name) => sourceIndex(definition, name)) ?? [...definition.sources.keys()];
    const read = (state: State) => {
      const tracks = indexes.map((index) => readTrack(disk, state, index));
      return { definition, clocks: state.clocks, tracks };
    };
    try {
      const state = readState(disk);
      const snapshot = read(state);
      if (readRoot(disk).generation === state.root.generation) return snapshot;
    } catch (error) {
      // A write in progress looks like damage. Real damage is still there under the lock.
      if (codeOf(error) !== 'metric_damaged') throw error;
    }
    lockFile(disk.descriptor, true);
    return read(readState(disk));
  } finally {
    disk.close();
  }
}
