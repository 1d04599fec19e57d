import { requirePackage } from './require.ts';

interface NativeLocks {
  tryLock(descriptor: number, offset: number, length: number, options: { shared: boolean }): boolean;
  waitForLockSync(descriptor: number, offset: number, length: number, options: { shared: boolean }): void;
  unlock(descriptor: number, offset: number, length: number): void;
}

// Windows locks block reading, so the locked byte lies far past any content.
const OFFSET = 2 ** 40;

let native: NativeLocks | undefined;

function locks(): NativeLocks {
  native ??= requirePackage('fs-native-extensions') as NativeLocks;
  return native;
}

/** Takes the file's lock if it is free. The system releases it when the descriptor closes, even on kill -9. */
export function tryLockFile(descriptor: number, shared = false): boolean {
  return locks().tryLock(descriptor, OFFSET, 1, { shared });
}

/** Blocks the thread until the lock is free. */
export function lockFile(descriptor: number, shared = false): void {
  locks().waitForLockSync(descriptor, OFFSET, 1, { shared });
}

export function unlockFile(descriptor: number): void {
  locks().unlock(descriptor, OFFSET, 1);
}
