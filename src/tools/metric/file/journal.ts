import { crc32 } from 'node:zlib';
import type { Disk } from './disk.ts';
import { damaged, JOURNAL_RECORDS, RECORD_BYTES } from './layout.ts';

export interface Sample {
  source: number;
  time: number;
  value: number;
}

const FIELD = { time: 0, value: 8, generation: 16, source: 24, kind: 26, checksum: 28 } as const;
/** Samples that were written together count only once the last of them is there. */
const KIND = { blank: 0, last: 1, more: 2, seal: 3 } as const;
const NO_SAMPLE: Sample = { source: 0, time: 0, value: 0 };
/** A writer is mostly only a few records behind the others. */
const FIRST_BLOCK = 16;

/** The last record is kept for the seal. */
export const JOURNAL_CAPACITY = JOURNAL_RECORDS - 1;

// Reused, since most writes are of one record, and allocating for it would cost as much as encoding it.
const scratch = Buffer.alloc(RECORD_BYTES);
const scratchView = new DataView(scratch.buffer, scratch.byteOffset, RECORD_BYTES);
const scratchBody = scratch.subarray(0, FIELD.checksum);

function encode({ source, time, value }: Sample, generation: number, kind: number): Buffer {
  scratchView.setFloat64(FIELD.time, time, true);
  scratchView.setFloat64(FIELD.value, value, true);
  scratchView.setFloat64(FIELD.generation, generation, true);
  scratchView.setUint16(FIELD.source, source, true);
  scratchView.setUint16(FIELD.kind, kind, true);
  scratchView.setUint32(FIELD.checksum, crc32(scratchBody), true);
  return scratch;
}

/** Even unused records have checksums, so that a zeroed sector does not pass for the journal's end. */
export function blankJournal(): Buffer {
  return Buffer.alloc(JOURNAL_RECORDS * RECORD_BYTES, encode(NO_SAMPLE, 0, KIND.blank));
}

function offsetOf(disk: Disk, position: number): number {
  return disk.layout.journal + position * RECORD_BYTES;
}

export function appendSamples(disk: Disk, generation: number, position: number, samples: Sample[]): void {
  const bytes = samples.length === 1 ? scratch : Buffer.allocUnsafe(samples.length * RECORD_BYTES);
  samples.forEach((sample, index) => {
    const record = encode(sample, generation, index === samples.length - 1 ? KIND.last : KIND.more);
    if (record !== bytes) bytes.set(record, index * RECORD_BYTES);
  });
  disk.write(bytes, offsetOf(disk, position));
}

/** Tells other writers that a new root or a new file may follow. If none does, the next sample overwrites it. */
export function sealJournal(disk: Disk, generation: number, position: number): void {
  disk.write(encode(NO_SAMPLE, generation, KIND.seal), offsetOf(disk, position));
}

/** Whether the journal still ends at `position`. Whatever another writer does leaves a record there. */
export function endsAt(disk: Disk, generation: number, position: number): boolean {
  disk.read(scratch, offsetOf(disk, position));
  return scratchView.getFloat64(FIELD.generation, true) < generation;
}

/** The system writes sectors in any order, so a power cut can leave records of this generation beyond the end. */
export function hasStrays(disk: Disk, generation: number, end: number): boolean {
  const size = (JOURNAL_RECORDS - end - 1) * RECORD_BYTES;
  const rest = disk.read(Buffer.allocUnsafe(size), offsetOf(disk, end + 1));
  for (let at = 0; at < size; at += RECORD_BYTES) {
    if (rest.readDoubleLE(at + FIELD.generation) === generation) return true;
  }
  return false;
}

/** The samples from `position` on. `isSealed` says that the generation may be over. */
export function readJournal(
  disk: Disk,
  generation: number,
  position: number,
): { samples: Sample[]; isSealed: boolean } {
  const samples: Sample[] = [];
  let whole = 0;
  const ending = (isSealed: boolean) => ({ samples: samples.slice(0, whole), isSealed });

  for (let start = position, length = FIRST_BLOCK; start < JOURNAL_RECORDS; start += length, length *= 8) {
    const size = Math.min(length, JOURNAL_RECORDS - start) * RECORD_BYTES;
    const block = disk.read(Buffer.allocUnsafe(size), offsetOf(disk, start));
    const view = new DataView(block.buffer, block.byteOffset, size);
    for (let at = 0; at < size; at += RECORD_BYTES) {
      const body = new Uint8Array(block.buffer, block.byteOffset + at, FIELD.checksum);
      const source = view.getUint16(at + FIELD.source, true);
      if (
        crc32(body) !== view.getUint32(at + FIELD.checksum, true) ||
        source >= disk.definition.sources.length
      ) {
        throw damaged(disk.name, `record ${start + at / RECORD_BYTES} of its journal fails its checksum`);
      }
      const written = view.getFloat64(at + FIELD.generation, true);
      const kind = view.getUint16(at + FIELD.kind, true);
      if (written < generation) return ending(false);
      if (written > generation || kind === KIND.seal) return ending(true);
      const time = view.getFloat64(at + FIELD.time, true);
      samples.push({ source, time, value: view.getFloat64(at + FIELD.value, true) });
      if (kind === KIND.last) whole = samples.length;
    }
  }
  throw damaged(disk.name, 'its journal has no end');
}
