import {
  closeSync,
  constants,
  fstatSync,
  ftruncateSync,
  openSync,
  readFileSync,
  rmSync,
  statSync,
  writeSync,
} from 'node:fs';
import { hostname } from 'node:os';
import { tryLockFile } from '../../../core/file-lock.ts';

export type LockAttempt = { release(): void } | { holder: string };

/** SQLite's own locks end with each transaction, so a run holds a file beside the database instead. */
export function tryLock(path: string): LockAttempt {
  const descriptor = openSync(path, constants.O_RDWR | constants.O_CREAT);
  // The last holder removes the file, so the one that was opened may no longer be the one that others open.
  const isHeld =
    tryLockFile(descriptor) && statSync(path, { throwIfNoEntry: false })?.ino === fstatSync(descriptor).ino;
  if (!isHeld) {
    const holder = readFileSync(descriptor, 'utf8') || 'another hz';
    closeSync(descriptor);
    return { holder };
  }
  ftruncateSync(descriptor);
  writeSync(descriptor, `hz, process ${process.pid} on ${hostname()}`, 0);
  return {
    release() {
      rmSync(path, { force: true });
      closeSync(descriptor);
    },
  };
}
