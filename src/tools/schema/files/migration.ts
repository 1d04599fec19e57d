import { createHash } from 'node:crypto';
import { HzError } from '../../../core/errors.ts';

export const FILE_FORMAT = 1;

export interface Jump {
  at: number;
  line: number;
}

/** One direction of a migration, as plain data that the ledger can keep. */
export type Script =
  | { form: 'actions'; actions: unknown[]; transaction: boolean }
  /** `line` is where the text starts in its file. `jumps` has the same for each later section, by its line in `sql`. */
  | { form: 'sql'; sql: string; line: number; jumps?: Jump[] | undefined; transaction: boolean }
  | { form: 'code'; source: string };

export type Direction = 'up' | 'down';

export interface Migration {
  number: number;
  comment: string;
  path: string;
  /** Blind to line endings, JSON formatting and `allow`. */
  checksum: string;
  up: Script;
  down: Script | undefined;
  /** Lint findings that the file accepts. */
  allow: string[];
  /** A checkpoint's: the versions that it stands for. */
  replaces: number[] | undefined;
}

/** What a file says; its name may supply the number and the comment. */
export type MigrationContent = Omit<Migration, 'number' | 'comment' | 'path'> & {
  number?: number | undefined;
  comment?: string | undefined;
};

export function checksumOf(text: string): string {
  return createHash('sha256').update(text).digest('hex');
}

export function badMigration(message: string, hint?: string): HzError {
  return new HzError('bad_migration', message, { hint });
}

/** Hazaar fills a number up to 14 digits with zeros on the right. */
export function hazaarNumber(number: number): number {
  return Number(String(number).padEnd(14, '0'));
}
