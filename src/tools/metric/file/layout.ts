import { crc32 } from 'node:zlib';
import { HzError, messageOf } from '../../../core/errors.ts';
import { badDefinition, type Definition, toDefinition } from '../definition.ts';
import { Track } from '../series/track.ts';

// docs/metric-file.md describes the format.
export const FORMAT_VERSION = 1;
const MAGIC = Buffer.from('HZMETRIC');
const PREAMBLE = { version: 8, length: 12, checksum: 16, size: 20 } as const;
const MAX_DEFINITION_BYTES = 1024 * 1024;
const MAX_FILE_BYTES = 256 * 1024 * 1024;
/** No two parts share a disk sector, so a torn write harms only the part that was being written. */
const SECTOR = 512;

export const CELL_BYTES = 8;
export const RECORD_BYTES = 32;
export const JOURNAL_RECORDS = 4096;
export const CELLS_PER_ROOT_ENTRY = 5;

/** A part that is stored twice, so that one copy is sound while the other is being written. */
export interface Pair {
  offsets: [number, number];
  cells: number;
}

export interface Layout {
  header: Buffer;
  root: Pair;
  journal: number;
  tracks: Pair[];
  size: number;
}

export function damaged(name: string, problem: string): HzError {
  return new HzError('metric_damaged', `${name} is damaged: ${problem}.`, {
    hint: 'Restore it from a backup, or move it away and create it anew.',
  });
}

export function truncated(name: string, size: number, expected?: number): HzError {
  const sizes = expected ? `it has ${size} of its ${expected} bytes` : `it ends after ${size} bytes`;
  return new HzError('metric_truncated', `${name} is truncated: ${sizes}.`, {
    hint: 'Copy it again, or restore it from a backup.',
  });
}

function encodeHeader(definition: Definition): Buffer {
  const json = Buffer.from(JSON.stringify(definition));
  const preamble = Buffer.alloc(PREAMBLE.size);
  MAGIC.copy(preamble);
  preamble.writeUInt32LE(FORMAT_VERSION, PREAMBLE.version);
  preamble.writeUInt32LE(json.length, PREAMBLE.length);
  preamble.writeUInt32LE(crc32(json), PREAMBLE.checksum);
  return Buffer.concat([preamble, json]);
}

export function layOut(definition: Definition, header = encodeHeader(definition)): Layout {
  let size = 0;
  const take = (bytes: number) => {
    const offset = size;
    size += Math.ceil(bytes / SECTOR) * SECTOR;
    return offset;
  };
  const pair = (cells: number): Pair => ({
    offsets: [take(cells * CELL_BYTES), take(cells * CELL_BYTES)],
    cells,
  });

  take(header.length);
  const root = pair(2 + definition.sources.length * CELLS_PER_ROOT_ENTRY);
  const journal = take(JOURNAL_RECORDS * RECORD_BYTES);
  const tracks = definition.sources.map((source) => pair(Track.size(definition, source)));
  if (size > MAX_FILE_BYTES) {
    const problem = `The file would take ${Math.ceil(size / 2 ** 20)} MB, and the limit is 256 MB.`;
    throw badDefinition(problem, 'Keep fewer rows, or spread the sources over several files.');
  }
  return { header, root, journal, tracks, size };
}

/** Refuses a definition whose file would be too large, before its tracks take up memory. */
export function withinSizeLimit(definition: Definition): Definition {
  layOut(definition);
  return definition;
}

function foreign(name: string, start: Buffer): HzError {
  const isRrd = start.toString('latin1', 0, 4) === 'RRD\0';
  const kind = start.length === 0 ? ': it is empty' : isRrd ? ': it was made by rrdtool' : '';
  return new HzError('metric_foreign', `${name} is not a metric file${kind}.`, {
    hint: isRrd ? 'Convert it: rrdtool dump old.rrd | hz metric import new.hzm -' : undefined,
  });
}

/** `readStart` gives the file's first bytes, as many of them as there are. */
export function decodeHeader(
  name: string,
  readStart: (length: number) => Buffer,
): { definition: Definition; layout: Layout } {
  const preamble = readStart(PREAMBLE.size);
  const magic = preamble.subarray(0, MAGIC.length);
  if (magic.length === 0 || !magic.equals(MAGIC.subarray(0, magic.length))) throw foreign(name, preamble);
  if (preamble.length < PREAMBLE.size) throw truncated(name, preamble.length);
  const version = preamble.readUInt32LE(PREAMBLE.version);
  if (version > FORMAT_VERSION) {
    const problem = `${name} has format version ${version}, and this hz reads up to ${FORMAT_VERSION}.`;
    throw new HzError('metric_too_new', problem, {
      hint: 'Upgrade hz. If it is up to date, the file is damaged.',
    });
  }

  const length = preamble.readUInt32LE(PREAMBLE.length);
  if (version === 0 || length > MAX_DEFINITION_BYTES) throw damaged(name, 'its header makes no sense');
  const header = readStart(PREAMBLE.size + length);
  if (header.length < PREAMBLE.size + length) throw truncated(name, header.length);
  const json = header.subarray(PREAMBLE.size);
  if (crc32(json) !== preamble.readUInt32LE(PREAMBLE.checksum)) {
    throw damaged(name, 'its header fails its checksum');
  }
  try {
    const definition = toDefinition(JSON.parse(json.toString()));
    return { definition, layout: layOut(definition, header) };
  } catch (error) {
    throw damaged(name, `its definition is not valid (${messageOf(error)})`);
  }
}
