import type * as Kysely from 'kysely';
import { UsageError } from '../../../core/errors.ts';
import { requirePackage } from '../../../core/require.ts';
import { ADD, TABLES } from './postgres-sql.ts';
import { type NewJob, noTransactions, TagTakenError, type Transaction } from './store.ts';

export type Query = <Row>(sql: string, values?: unknown[]) => Promise<Row[]>;

const JOBS_PER_STATEMENT = 5000;
const BYTES_PER_STATEMENT = 16 * 1024 * 1024;
const COLUMNS = ['job', 'source', 'args', 'options', 'queue', 'priority', 'tag', 'at', 'delay'] as const;

/** Needs a transaction around it if there are several jobs. */
export async function insertJobs(query: Query, jobs: readonly NewJob[]): Promise<string[]> {
  const ids: string[] = [];
  for (const part of parts(jobs)) {
    const columns = COLUMNS.map((column) => part.map((job) => job[column]));
    const overwritable = part.filter((job) => job.overwrite).map((job) => job.tag);
    const rows = await query<{ id: string; tag: string | null }>(ADD, [...columns, overwritable]);
    const byTag = new Map(rows.map((row) => [row.tag, row.id]));
    const untagged = rows.filter((row) => row.tag === null).values();
    for (const { tag } of part) {
      const id = tag === null ? untagged.next().value?.id : byTag.get(tag);
      if (id === undefined) throw new TagTakenError(String(tag));
      ids.push(id);
    }
  }
  return ids;
}

function* parts(jobs: readonly NewJob[]): Generator<NewJob[]> {
  let part: NewJob[] = [];
  let bytes = 0;
  for (const job of jobs) {
    part.push(job);
    bytes += job.args.length + (job.source?.length ?? 0);
    if (part.length < JOBS_PER_STATEMENT && bytes < BYTES_PER_STATEMENT) continue;
    yield part;
    part = [];
    bytes = 0;
  }
  if (part.length > 0) yield part;
}

/** The last add on each transaction. Were two to interleave, one's rollback would undo the other. */
const lastAdds = new WeakMap<Transaction, Promise<unknown>>();

/** Adds jobs on the caller's connection. A taken tag leaves the transaction usable. */
export function insertWithin(
  transaction: Transaction,
  store: { id: string; name: string },
  jobs: readonly NewJob[],
): Promise<string[]> {
  if (!transaction.isTransaction) {
    throw new UsageError('bad_transaction', 'The option "transaction" must be a Kysely transaction.');
  }
  const { CompiledQuery }: typeof Kysely = requirePackage('kysely');
  const query: Query = async <Row>(sql: string, values: unknown[] = []) =>
    (await transaction.executeQuery<Row>(CompiledQuery.raw(sql, values) as Kysely.CompiledQuery<Row>)).rows;

  async function insert(): Promise<string[]> {
    // Jobs that went into another database would never run.
    const [table] = await query<{ name: unknown }>(`SELECT to_regclass('${TABLES}store') AS name`);
    const [found] = table?.name ? await query<{ id: string }>(`SELECT id FROM ${TABLES}store`) : [];
    if (found?.id !== store.id) throw noTransactions(store.name);

    const mayFailHalfway = jobs.length > 1 && jobs.some((job) => job.tag !== null && !job.overwrite);
    if (!mayFailHalfway) return insertJobs(query, jobs);
    await query('SAVEPOINT hz_warlock');
    try {
      return await insertJobs(query, jobs);
    } catch (error) {
      await query('ROLLBACK TO SAVEPOINT hz_warlock');
      throw error;
    } finally {
      await query('RELEASE SAVEPOINT hz_warlock');
    }
  }

  const added = Promise.resolve(lastAdds.get(transaction)).then(insert, insert);
  lastAdds.set(transaction, added);
  return added;
}
