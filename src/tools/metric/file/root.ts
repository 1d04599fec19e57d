import { crc32 } from 'node:zlib';
import type { Clock } from '../series/clock.ts';
import { bytesOf, cellsOf, type Disk } from './disk.ts';
import { CELL_BYTES, CELLS_PER_ROOT_ENTRY, damaged } from './layout.ts';

export type Copy = 0 | 1;

export interface RootEntry {
  /** Which copy of the source's track is the current one. */
  copy: Copy;
  checksum: number;
  clock: Clock;
}

/** What the last checkpoint left. Writing a root is what makes a checkpoint happen. */
export interface Root {
  generation: number;
  entries: RootEntry[];
}

export function otherCopy(copy: Copy): Copy {
  return copy === 0 ? 1 : 0;
}

export function encodeRoot({ generation, entries }: Root): Buffer {
  const fields = entries.flatMap(({ copy, checksum, clock }) => [
    copy,
    checksum,
    clock.first,
    clock.last,
    clock.open,
  ]);
  const bytes = bytesOf(Float64Array.of(generation, ...fields, 0));
  const end = bytes.length - CELL_BYTES;
  bytes.writeDoubleLE(crc32(bytes.subarray(0, end)), end);
  return bytes;
}

function readCopy(disk: Disk, copy: Copy): Root | undefined {
  const { cells: length, offsets } = disk.layout.root;
  const bytes = disk.read(Buffer.alloc(length * CELL_BYTES), offsets[copy]);
  const checksum = crc32(bytes.subarray(0, -CELL_BYTES));
  const cells = cellsOf(bytes);
  if (cells.at(-1) !== checksum) return undefined;
  const entries = disk.definition.sources.map((_, index): RootEntry => {
    const at = 1 + index * CELLS_PER_ROOT_ENTRY;
    const [trackCopy, trackChecksum = 0, first = 0, last = 0, open = 0] = cells.subarray(at);
    return { copy: trackCopy ? 1 : 0, checksum: trackChecksum, clock: { first, last, open } };
  });
  return { generation: cells[0] ?? 0, entries };
}

/** The newer of the sound copies, and which one that is. */
export function readRoot(disk: Disk): Root & { copy: Copy } {
  const first = readCopy(disk, 0);
  const second = readCopy(disk, 1);
  if (first && !(second && second.generation > first.generation)) return { ...first, copy: 0 };
  if (second) return { ...second, copy: 1 };
  throw damaged(disk.name, 'both copies of its root fail their checksums');
}
