import { createHash } from 'node:crypto';

/** Where entries are kept. An id is 64 hexadecimal digits. */
export interface Store {
  /** For messages, without any password. */
  readonly name: string;
  /** It may give an entry that has expired. */
  get(prefix: string, id: string): Promise<Buffer | undefined>;
  set(prefix: string, id: string, entry: Buffer, expires: number): Promise<void>;
  delete(prefix: string, id: string): Promise<void>;
  /** Removes the entries of one prefix, or of all. Gives their number, if the store can tell. */
  clear(prefix: string | undefined): Promise<number | undefined>;
  /** Removes what has expired. */
  sweep(): Promise<void>;
}

export const SWEEP_INTERVAL = 5 * 60_000;

/** A prefix as a name of one length, which is safe as a file's name and in a pattern. */
export function prefixId(prefix: string): string {
  return createHash('sha256').update(prefix).digest('hex').slice(0, 32);
}
