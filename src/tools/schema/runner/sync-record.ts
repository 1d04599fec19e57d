import { HzError } from '../../../core/errors.ts';
import type { Session } from '../model/dialect.ts';

/** Holds the checksum of each data file as it was last synced. The first sync creates it. */
const TABLE = '_hz_sync';
const FORMAT = 1;

async function exists(session: Session): Promise<boolean> {
  return (await session.ownColumns(TABLE)).length > 0;
}

export async function syncedChecksum(session: Session, source: string): Promise<string | undefined> {
  if (!(await exists(session))) return undefined;
  const { rows } = await session.query<{ source: string; format: number; checksum: string }>(
    `SELECT * FROM ${session.ownTable(TABLE)}`,
  );
  const newer = rows.find(({ format }) => format > FORMAT);
  if (newer) {
    throw new HzError(
      'newer_format',
      `${TABLE} has format ${newer.format}, and this hz reads up to ${FORMAT}.`,
      {
        hint: 'Upgrade hz.',
      },
    );
  }
  return rows.find((row) => row.source === source)?.checksum;
}

export async function recordSync(session: Session, source: string, checksum: string): Promise<void> {
  const table = session.ownTable(TABLE);
  if (!(await exists(session))) {
    await session.query(`CREATE TABLE ${table} (
      source text PRIMARY KEY, format integer NOT NULL, checksum text NOT NULL, synced_on text NOT NULL)`);
  }
  const texts = [source, checksum, new Date().toISOString()].map((text) => session.quoteText(text));
  await session.query(`INSERT INTO ${table} (source, checksum, synced_on, format) VALUES (${texts.join(', ')}, ${FORMAT})
    ON CONFLICT (source) DO UPDATE SET checksum = excluded.checksum, synced_on = excluded.synced_on`);
}

/** A rollback may drop declared rows with their table, so the next sync must not be skipped. */
export async function forgetSyncs(session: Session): Promise<void> {
  if (await exists(session))
    await session.query(`DELETE FROM ${session.ownTable(TABLE)} WHERE format <= ${FORMAT}`);
}
