import { randomUUID } from 'node:crypto';
import type * as Pg from 'pg';
import { backoffDelay } from '../../../core/backoff.ts';
import { connectPostgres, createPostgresPool, loadPg } from '../../../core/database/postgres.ts';
import { describeTarget, type PostgresTarget } from '../../../core/database/target.ts';
import { HzError, messageOf } from '../../../core/errors.ts';
import { CHANNEL, DIALECT, JOBS, TABLES } from './postgres-sql.ts';
import { createTables } from './sql-text.ts';
import { checkVersion, SIGNALS, type Signal, STORE_VERSION } from './store.ts';

const SET_UP_LOCK = 0x687a_776c;
const RECONNECT_BACKOFF = { initial: 100, max: 2000 };
const DAEMON_QUERY_TIMEOUT = 15_000;

/** A queue's statistics are always stale: it is empty one moment and has a million rows the next. */
const DAEMON_SETTINGS = `
  SET enable_seqscan = off; SET enable_bitmapscan = off; SET enable_hashjoin = off; SET enable_mergejoin = off;
  SET jit = off; SET plan_cache_mode = force_generic_plan; SET default_transaction_isolation = 'read committed'`;

/** A pool whose parsers the application cannot have changed. */
export function createPool(target: PostgresTarget, options: Pg.PoolConfig = {}): Promise<Pg.Pool> {
  const { BOOL, INT4, INT8, JSON: JSON_TYPE } = loadPg().types.builtins;
  const parsers = new Map<number, (text: string) => unknown>([
    [BOOL, (text) => text === 't'],
    [INT4, Number],
    [INT8, Number],
    [JSON_TYPE, JSON.parse],
  ]);
  const types = { getTypeParser: (type: number) => parsers.get(type) ?? String } as Pg.CustomTypesConfig;
  return createPostgresPool(target, { max: 4, allowExitOnIdle: true, types, ...options });
}

export function createDaemonPool(target: PostgresTarget): Promise<Pg.Pool> {
  return createPool(target, {
    idleTimeoutMillis: 0,
    query_timeout: DAEMON_QUERY_TIMEOUT,
    onConnect: (client) => client.query(DAEMON_SETTINGS),
  });
}

export async function inTransaction<T>(
  pool: Pg.Pool,
  work: (client: Pg.PoolClient) => Promise<T>,
): Promise<T> {
  const client = await pool.connect();
  try {
    await client.query('BEGIN ISOLATION LEVEL READ COMMITTED');
    const result = await work(client);
    await client.query('COMMIT');
    client.release();
    return result;
  } catch (error) {
    await client.query('ROLLBACK').then(
      () => client.release(),
      () => client.release(true),
    );
    throw error;
  }
}

/** Creates the tables if they are missing, and returns the id that tells this store from any other. */
export async function setUp(pool: Pg.Pool, target: PostgresTarget): Promise<string> {
  const name = describeTarget(target);
  try {
    if (!(await survey(pool)).tables) await inTransaction(pool, create);
    const [store] = (await pool.query(`SELECT version, id FROM ${TABLES}store`)).rows;
    checkVersion(store.version, name);
    return store.id;
  } catch (cause) {
    if (cause instanceof HzError) throw cause;
    throw new HzError('store_failed', `Cannot keep jobs in ${name}: ${messageOf(cause)}`, { cause });
  }
}

async function survey(client: Pg.Pool | Pg.PoolClient) {
  const { rows } = await client.query(`
    SELECT EXISTS (SELECT FROM pg_namespace WHERE nspname = '_hz') AS schema,
      EXISTS (SELECT FROM pg_tables WHERE schemaname || '.' || tablename = '${JOBS}') AS tables,
      current_setting('server_encoding') AS encoding`);
  return rows[0] as { schema: boolean; tables: boolean; encoding: string };
}

async function create(client: Pg.PoolClient): Promise<void> {
  await client.query(`SELECT pg_advisory_xact_lock(${SET_UP_LOCK})`);
  const { schema, tables, encoding } = await survey(client);
  if (tables) return;
  // A job's error could otherwise hold a character that makes its result impossible to record.
  if (!['UTF8', 'SQL_ASCII'].includes(encoding)) throw new Error(`its encoding is ${encoding}, not UTF8.`);
  // IF NOT EXISTS would need the right to create schemas even where there is nothing to create.
  if (!schema) await client.query('CREATE SCHEMA _hz');
  await client.query(createTables(DIALECT));
  // By default, dead rows would clog the head of the queue until they were a fifth of the table.
  await client.query(
    `ALTER TABLE ${JOBS} SET (autovacuum_vacuum_scale_factor = 0.01, autovacuum_vacuum_threshold = 5000)`,
  );
  await client.query(`INSERT INTO ${TABLES}store VALUES ($1, $2)`, [STORE_VERSION, randomUUID()]);
}

/** Hears signals on a connection of its own, which it replaces whenever it is lost. */
export class Listener {
  readonly #target: PostgresTarget;
  readonly #onSignal: (signal: Signal) => void;
  #client: Pg.Client | undefined;
  #timer: NodeJS.Timeout | undefined;
  #closed = false;

  constructor(target: PostgresTarget, onSignal: (signal: Signal) => void) {
    this.#target = target;
    this.#onSignal = onSignal;
  }

  async connect(failures = 0): Promise<void> {
    const reconnect = (count: number) => {
      if (this.#closed) return;
      this.#timer = setTimeout(() => this.connect(count), backoffDelay(count, RECONNECT_BACKOFF));
    };
    try {
      this.#client = await connectPostgres(this.#target);
      this.#client.on('notification', ({ payload }) => {
        for (const signal of SIGNALS) if (signal === payload) this.#onSignal(signal);
      });
      await this.#client.query(`LISTEN ${CHANNEL}`);
    } catch {
      void this.#client?.end();
      return reconnect(failures + 1);
    }
    this.#client.once('end', () => reconnect(1));
    if (this.#closed) await this.close();
  }

  async close(): Promise<void> {
    this.#closed = true;
    clearTimeout(this.#timer);
    await this.#client?.end();
  }
}
