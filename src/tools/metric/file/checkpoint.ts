import { crc32 } from 'node:zlib';
import { itemAt } from '../definition.ts';
import type { Track } from '../series/track.ts';
import { bytesOf, type Disk } from './disk.ts';
import { sealJournal } from './journal.ts';
import { readTrack, type State } from './reader.ts';
import { encodeRoot, otherCopy, type RootEntry } from './root.ts';

/**
 * Stores the journal's samples and the `changed` tracks, and so empties the journal. Nothing that the old root
 * points to is touched until the new one is on the disk, so a crash at any point leaves the one or the other.
 */
export function writeCheckpoint(disk: Disk, state: State, changed: (Track | undefined)[]): void {
  const { root, samples } = state;
  const journaled = new Set(samples.map(({ source }) => source));
  sealJournal(disk, root.generation, samples.length);

  const entries = root.entries.map((entry, index): RootEntry => {
    const track = changed[index] ?? (journaled.has(index) ? readTrack(disk, state, index) : undefined);
    if (!track) return entry;
    const bytes = bytesOf(track.save());
    const copy = otherCopy(entry.copy);
    disk.write(bytes, itemAt(disk.layout.tracks, index).offsets[copy]);
    return { copy, checksum: crc32(bytes), clock: track.clock };
  });
  disk.flush();

  const bytes = encodeRoot({ generation: root.generation + 1, entries });
  disk.write(bytes, disk.layout.root.offsets[otherCopy(root.copy)]);
  disk.flush();
  // With both copies alike, damage to one cannot quietly bring back the past.
  disk.write(bytes, disk.layout.root.offsets[root.copy]);
}
