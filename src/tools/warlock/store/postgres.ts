import type * as Pg from 'pg';
import { describeTarget, type PostgresTarget } from '../../../core/database/target.ts';
import { codeOf } from '../../../core/errors.ts';
import { insertJobs, insertWithin, type Query } from './postgres-add.ts';
import { createDaemonPool, createPool, inTransaction, Listener, setUp } from './postgres-connection.ts';
import {
  CHANNEL,
  CLAIM,
  DIALECT,
  DROP_DEAD_DAEMONS,
  FINISH,
  fireTick,
  JOBS,
  SAVE_LOGS,
  TABLES,
} from './postgres-sql.ts';
import { type JobRow, verdictOn } from './rows.ts';
import { SqlStore } from './sql.ts';
import type {
  AttemptLog,
  Claim,
  DaemonInfo,
  Firing,
  FiringOutcome,
  Hold,
  NewJob,
  Result,
  Room,
  Signal,
  Store,
  Transaction,
  Verdict,
} from './store.ts';

/** A deadlock or a serialization failure, after which nothing was written. */
const LOST_RACES = ['40P01', '40001'];
const ADD_TRIES = 5;

export async function openPostgresStore(target: PostgresTarget): Promise<Store> {
  const pool = await createPool(target);
  try {
    return new PostgresStore(target, pool, await setUp(pool, target));
  } catch (error) {
    await pool.end();
    throw error;
  }
}

function columnsOf<Row>(rows: readonly Row[], names: readonly (keyof Row)[]): unknown[][] {
  return names.map((name) => rows.map((row) => row[name]));
}

class PostgresStore extends SqlStore implements Store {
  readonly name: string;
  readonly #id: string;
  readonly #target: PostgresTarget;
  #pool: Pg.Pool;
  #listener: Listener | undefined;
  /** Only a daemon prepares statements: clients may sit behind a pooler that cannot. */
  #statementNames: Map<string, string> | undefined;

  constructor(target: PostgresTarget, pool: Pg.Pool, id: string) {
    super(DIALECT);
    this.name = describeTarget(target);
    this.#id = id;
    this.#target = target;
    this.#pool = pool;
  }

  protected async query<Row>(text: string, ...values: unknown[]): Promise<Row[]> {
    const names = this.#statementNames;
    if (names && !names.has(text)) names.set(text, `warlock_${names.size}`);
    return (await this.#pool.query({ text, values, name: names?.get(text) })).rows;
  }

  protected async signal(signal: Signal): Promise<void> {
    await this.query(`SELECT pg_notify('${CHANNEL}', $1)`, signal).catch(() => {});
  }

  async add(jobs: readonly NewJob[], transaction?: Transaction): Promise<string[]> {
    if (transaction) return insertWithin(transaction, { id: this.#id, name: this.name }, jobs);
    const insertOn = (client: Pg.Pool | Pg.PoolClient) => {
      const query: Query = async (sql, values) => (await client.query(sql, values)).rows;
      return insertJobs(query, jobs);
    };
    for (let tries = 1; ; tries++) {
      try {
        return await (jobs.length > 1 || tries > 1
          ? inTransaction(this.#pool, insertOn)
          : insertOn(this.#pool));
      } catch (error) {
        if (tries === ADD_TRIES || !LOST_RACES.includes(codeOf(error) ?? '')) throw error;
      }
    }
  }

  async close(): Promise<void> {
    await Promise.all([this.#listener?.close(), this.#pool.end()]);
  }

  async attach(_daemon: DaemonInfo, _lease: number, onSignal: (signal: Signal) => void): Promise<void> {
    const clientPool = this.#pool;
    this.#pool = await createDaemonPool(this.#target);
    this.#statementNames = new Map();
    this.#listener = new Listener(this.#target, onSignal);
    await Promise.all([clientPool.end(), this.#listener.connect()]);
  }

  async recover(lease: number): Promise<number> {
    await this.query(DROP_DEAD_DAEMONS, lease);
    return this.recoverOrphans();
  }

  claim(daemonId: string, room: Room): Promise<Claim[]> {
    return this.query(CLAIM, daemonId, room.total, JSON.stringify(room.queues));
  }

  async finish(daemonId: string, results: readonly Result[]): Promise<Verdict[]> {
    const columns = columnsOf(results, ['id', 'run', 'outcome', 'error', 'delay']);
    const [answer] = await this.query<{ positions: number[] }>(FINISH, daemonId, ...columns);
    const recorded = new Set(answer?.positions);
    const missed = results.filter((_, index) => !recorded.has(index + 1)).map((result) => result.id);
    const sql = `SELECT id, run, owner, state FROM ${JOBS} WHERE id = ANY ($1::bigint[])`;
    const rows = missed.length > 0 ? await this.query<JobRow>(sql, missed) : [];
    const byId = new Map(rows.map((row) => [String(row.id), row]));
    return results.map((result, index) =>
      recorded.has(index + 1) ? 'recorded' : verdictOn(byId.get(result.id), daemonId, result),
    );
  }

  async saveLogs(logs: readonly (Hold & AttemptLog)[]): Promise<void> {
    await this.query(SAVE_LOGS, ...columnsOf(logs, ['id', 'run', 'attempt', 'output', 'error']));
  }

  async prune(state: string, age: number): Promise<number> {
    const [row] = await this.query<{ count: number }>(
      `WITH pruned AS (DELETE FROM ${JOBS} WHERE id = ANY (ARRAY(${this.expiredJobs})) RETURNING id),
       logs AS (DELETE FROM ${TABLES}logs WHERE job_id = ANY (ARRAY(SELECT id FROM pruned)))
       SELECT count(*) FROM pruned`,
      state,
      age,
    );
    return Number(row?.count);
  }

  async fire({ key, tick, job, overlap }: Firing): Promise<FiringOutcome> {
    const values = [key, tick, job.job, job.args, job.options, job.queue, job.priority];
    const [row] = await this.query<{ added: boolean }>(fireTick(overlap), ...values);
    if (!row?.added) return row ? 'skipped' : 'taken';
    await this.signal('ready');
    return 'added';
  }
}
