import {
  closeSync,
  constants,
  copyFileSync,
  fchmodSync,
  fchownSync,
  fsyncSync,
  linkSync,
  lstatSync,
  mkdirSync,
  openSync,
  realpathSync,
  renameSync,
  rmSync,
  type Stats,
  statSync,
} from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { crc32 } from 'node:zlib';
import { codeOf, HzError } from '../../../core/errors.ts';
import { displayPath, syncFolder } from '../../../core/files.ts';
import { type Definition, itemAt } from '../definition.ts';
import { Track } from '../series/track.ts';
import { bytesOf, unwritable, writeFully } from './disk.ts';
import { blankJournal } from './journal.ts';
import { layOut } from './layout.ts';
import { encodeRoot, type RootEntry } from './root.ts';

/** Every byte is written, so that the file has no holes, and later writes need no room on the disk. */
function encodeFile(definition: Definition, tracks?: Track[]): Buffer {
  const layout = layOut(definition);
  const file = Buffer.alloc(layout.size);
  const entries = definition.sources.map((source, index): RootEntry => {
    const track = tracks?.[index] ?? Track.empty(definition, source);
    const bytes = bytesOf(track.save());
    for (const offset of itemAt(layout.tracks, index).offsets) file.set(bytes, offset);
    return { copy: 0, checksum: crc32(bytes), clock: track.clock };
  });
  file.set(layout.header);
  for (const offset of layout.root.offsets) file.set(encodeRoot({ generation: 1, entries }), offset);
  file.set(blankJournal(), layout.journal);
  return file;
}

/** Writes the whole file beside `path`, and lets `place` give it its name. */
function writeBeside(path: string, content: Buffer, place: (temporary: string) => void, like?: Stats): void {
  const folder = dirname(path);
  const temporary = join(
    folder,
    `.${basename(path)}.${process.pid}.${Math.random().toString(36).slice(2)}.tmp`,
  );
  let descriptor: number | undefined;
  try {
    mkdirSync(folder, { recursive: true });
    descriptor = openSync(temporary, 'wx');
    if (like) {
      // Tuning as root must not lock the application out of its own file.
      if (process.getuid?.() === 0) fchownSync(descriptor, like.uid, like.gid);
      fchmodSync(descriptor, like.mode);
    }
    writeFully(descriptor, content, 0);
    fsyncSync(descriptor);
    place(temporary);
    syncFolder(folder);
  } catch (cause) {
    throw cause instanceof HzError ? cause : unwritable(displayPath(path), cause);
  } finally {
    if (descriptor !== undefined) {
      closeSync(descriptor);
      rmSync(temporary, { force: true });
    }
  }
}

export function refuseExisting(path: string): void {
  if (!lstatSync(path, { throwIfNoEntry: false })) return;
  throw new HzError('metric_exists', `${displayPath(path)} exists already, and is never overwritten.`, {
    hint: 'Change it with "hz metric tune", or delete it first.',
  });
}

/** The file appears whole or not at all, and of several processes that create it at once, one succeeds. */
export function createFile(path: string, definition: Definition, tracks?: Track[]): void {
  refuseExisting(path);
  writeBeside(path, encodeFile(definition, tracks), (temporary) => {
    try {
      linkSync(temporary, path);
    } catch (error) {
      refuseExisting(path);
      // FAT and some network shares have no hard links.
      if (!['EPERM', 'ENOTSUP', 'ENOSYS', 'EISDIR'].includes(codeOf(error) ?? '')) throw error;
      copyFileSync(temporary, path, constants.COPYFILE_EXCL);
    }
  });
}

/** `beforeRename` runs once the new file is complete. */
export function replaceFile(
  path: string,
  definition: Definition,
  tracks: Track[],
  beforeRename: () => void,
): void {
  const target = realpathSync(path);
  const place = (temporary: string) => {
    beforeRename();
    renameSync(temporary, target);
  };
  writeBeside(target, encodeFile(definition, tracks), place, statSync(target));
}
