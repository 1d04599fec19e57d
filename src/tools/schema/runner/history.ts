import { HzError } from '../../../core/errors.ts';
import { displayPath } from '../../../core/files.ts';
import { hazaarNumber, type Migration } from '../files/migration.ts';
import type { LedgerEntry } from './ledger.ts';

/** `missing` is applied with no file; `interrupted` began without a transaction and did not end. */
export type VersionState = 'applied' | 'pending' | 'edited' | 'missing' | 'interrupted';

export interface Version {
  number: number;
  comment: string;
  state: VersionState;
  /** The file's path, if it exists. */
  file: string | null;
  appliedOn: Date | null;
}

/** What the folder and the ledger each know about one number. */
export interface HistoryItem {
  number: number;
  state: VersionState;
  migration: Migration | undefined;
  entry: LedgerEntry | undefined;
}

/** Lines up files and ledger, oldest first. A checkpoint counts as the oldest. */
export function historyOf(migrations: readonly Migration[], entries: readonly LedgerEntry[]): HistoryItem[] {
  const unmatched = new Map(entries.map((entry) => [entry.number, entry]));
  const numbers = new Set(migrations.map(({ number }) => number));
  const items = migrations.map((migration): HistoryItem => {
    const padded = unmatched.get(hazaarNumber(migration.number));
    const fromHazaar = padded && !padded.checksum && !numbers.has(padded.number) ? padded : undefined;
    const entry = unmatched.get(migration.number) ?? fromHazaar;
    if (entry) unmatched.delete(entry.number);
    return { number: migration.number, state: stateOf(migration, entry), migration, entry };
  });
  for (const entry of unmatched.values()) {
    items.push({ number: entry.number, state: stateOf(undefined, entry), migration: undefined, entry });
  }
  const position = (item: HistoryItem) => (item.migration?.replaces && item.entry ? 0 : item.number);
  return items.sort((a, b) => position(a) - position(b));
}

function stateOf(migration: Migration | undefined, entry: LedgerEntry | undefined): VersionState {
  if (!entry) return 'pending';
  if (entry.interrupted) return 'interrupted';
  if (!migration) return 'missing';
  return entry.checksum === undefined || entry.checksum === migration.checksum ? 'applied' : 'edited';
}

export function versionOf({ number, state, migration, entry }: HistoryItem): Version {
  return {
    number,
    comment: migration?.comment ?? entry?.comment ?? '',
    state,
    file: migration?.path ?? null,
    appliedOn: entry?.appliedOn ?? null,
  };
}

export function titleOf(item: HistoryItem): string {
  return `${item.number} ${versionOf(item).comment}`.trim();
}

export function refuseInterrupted(item: HistoryItem): never {
  const { direction, reason, resumable } = item.entry?.interrupted ?? {};
  const how = reason ? `failed: ${reason}` : 'was cut off; hz cannot tell how far it got.';
  const byHand =
    `Look at the database and bring it to one end by hand. Then say which: \`hz mark ${item.number}\` if ` +
    `the migration is now fully applied, \`hz mark ${item.number} --forget\` if none of it is.`;
  throw new HzError(
    'interrupted_migration',
    `Migration ${titleOf(item)} was interrupted. Its "${direction}" ran without a transaction and ${how}`,
    {
      hint: resumable
        ? `Fix the cause, and run \`hz ${direction === 'up' ? 'migrate' : 'rollback'}\` again: it goes on where it stopped.\nOr: ${byHand}`
        : byHand,
    },
  );
}

export function refuseEdited(history: readonly HistoryItem[]): void {
  const edited = history.filter(({ state }) => state === 'edited');
  const [first] = edited;
  if (!first) return;
  const files = edited.map(({ migration }) => displayPath(migration?.path ?? '')).join(', ');
  throw new HzError('edited_migration', `Edited since it was applied: ${files}.`, {
    hint:
      `Restore the file and put the change in a new migration; or run \`hz replay --version ${first.number}\` to ` +
      `roll it back and apply it again; or \`hz mark ${first.number}\` to accept the edit without running it.`,
  });
}
