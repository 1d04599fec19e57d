import { randomUUID } from 'node:crypto';
import type { SqliteTarget } from '../../../core/database/target.ts';
import { type JobRow, verdictOn } from './rows.ts';
import { blockingStates, SqlStore } from './sql.ts';
import {
  claimedColumns,
  createTables,
  type Dialect,
  NEW_COLUMNS,
  onTagConflict,
  recordResult,
} from './sql-text.ts';
import { SqliteConnection } from './sqlite-connection.ts';
import { DaemonFolder } from './sqlite-folder.ts';
import {
  type AttemptLog,
  type Claim,
  checkVersion,
  type DaemonInfo,
  type DaemonRecord,
  type Firing,
  type FiringOutcome,
  type Hold,
  KEPT_LOGS,
  type NewJob,
  noTransactions,
  type Result,
  type Room,
  type Signal,
  STORE_VERSION,
  type Store,
  TagTakenError,
  type Transaction,
  type Verdict,
} from './store.ts';

const TABLES = '_hz_warlock_';
const JOBS = `${TABLES}jobs`;
const NOW = "CAST(round(unixepoch('subsec') * 1000) AS integer)";

const DIALECT: Dialect = {
  tables: TABLES,
  indexes: TABLES,
  // Without AUTOINCREMENT a pruned job's id would be given out again.
  idColumn: 'integer PRIMARY KEY AUTOINCREMENT',
  now: NOW,
  lock: '',
};

const INSERT = `INSERT INTO ${JOBS} AS j (${NEW_COLUMNS}) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)`;
const INSERT_TAGGED = `${INSERT} ${onTagConflict('?')} RETURNING id`;
const NEXT_QUEUE = `SELECT queue FROM ${JOBS} WHERE state = 'ready' AND queue > ? ORDER BY queue LIMIT 1`;
const FIRST_IN_QUEUE = `
  SELECT CAST(id AS text) AS id, due_at, ${claimedColumns(NOW)} FROM ${JOBS} AS j
  WHERE state = 'ready' AND queue = ? ORDER BY priority DESC, due_at, j.id LIMIT ?`;
const CLAIM = `
  UPDATE ${JOBS} SET state = 'running', owner = ?, run = run + 1, started_at = ${NOW}
  WHERE id IN (SELECT value FROM json_each(?))`;
const FINISH = `
  UPDATE ${JOBS} AS j SET ${recordResult(NOW, { outcome: '$outcome', error: '$error', delay: '$delay' })}
  WHERE id = $id AND run = $run AND owner = ? AND state = 'running'`;
const SAVE_LOG = `
  INSERT OR REPLACE INTO ${TABLES}logs (job_id, run, attempt, output, error)
  SELECT id, $run, $attempt, $output, $error FROM ${JOBS} WHERE id = $id`;
const DROP_OLD_LOGS = `DELETE FROM ${TABLES}logs WHERE job_id = $id AND run <= $run - ${KEPT_LOGS}`;

export async function openSqliteStore(target: SqliteTarget): Promise<Store> {
  const connection = await SqliteConnection.open(target);
  const { database } = connection;
  const exists = () => connection.rows('SELECT 1 FROM sqlite_schema WHERE name = $1', JOBS).length > 0;
  try {
    await connection.use(() => database.pragma('journal_mode = WAL'));
    // An accepted job must survive a power cut.
    await connection.use(() => database.pragma('synchronous = FULL'));
    // On macOS, a plain fsync leaves the data in the drive's cache.
    database.pragma('fullfsync = ON');
    if (!(await connection.use(exists))) {
      await connection.transaction(() => {
        if (exists()) return;
        database.exec(createTables(DIALECT));
        connection.rows(`INSERT INTO ${TABLES}store VALUES ($1, $2)`, STORE_VERSION, randomUUID());
      });
    }
    const [store] = await connection.use(() =>
      connection.rows<{ version: number }>(`SELECT * FROM ${TABLES}store`),
    );
    checkVersion(Number(store?.version), connection.name);
    return new SqliteStore(connection);
  } catch (error) {
    database.close();
    throw error;
  }
}

class SqliteStore extends SqlStore implements Store {
  readonly name: string;
  readonly #connection: SqliteConnection;
  readonly #folder: DaemonFolder;
  #daemonId: string | undefined;

  constructor(connection: SqliteConnection) {
    super(DIALECT);
    this.name = connection.name;
    this.#connection = connection;
    this.#folder = new DaemonFolder(connection.path);
  }

  protected query<Row>(sql: string, ...values: unknown[]): Promise<Row[]> {
    return this.#connection.use(() => this.#connection.rows<Row>(sql, ...values));
  }

  protected async signal(signal: Signal): Promise<void> {
    this.#folder.signal(signal);
  }

  async add(jobs: readonly NewJob[], transaction?: Transaction): Promise<string[]> {
    if (transaction) throw noTransactions(this.name);
    const signals = new Set<Signal>();
    const ids = await this.#connection.transaction(() => {
      this.#connection.checkStillThere();
      const now = Date.now();
      return jobs.map((job) => this.#insert(job, now, signals));
    });
    for (const signal of signals) this.#folder.signal(signal);
    return ids;
  }

  #insert(job: NewJob, now: number, signals: Set<Signal>): string {
    const due = job.at ?? now + job.delay;
    const state = due <= now ? 'ready' : 'waiting';
    signals.add(state);
    const values = [
      job.job,
      job.source,
      job.args,
      job.options,
      job.queue,
      job.priority,
      job.tag,
      state,
      now,
      due,
    ];
    if (job.tag === null) return String(this.#connection.statement(INSERT).run(values).lastInsertRowid);

    const id = this.#connection.statement(INSERT_TAGGED).pluck().get(values, Number(job.overwrite));
    if (id === undefined) throw new TagTakenError(job.tag);
    return String(id);
  }

  /** The lock says who lives, sooner and more surely than a lease. */
  override async daemons(): Promise<DaemonRecord[]> {
    if (!this.#folder.isLocked) return [];
    const rows = await this.query<{ record: string }>(`SELECT record FROM ${TABLES}daemons`);
    return rows.map((row) => JSON.parse(row.record));
  }

  async close(): Promise<void> {
    this.#connection.database.close();
    this.#folder.close();
  }

  async attach(daemon: DaemonInfo, _lease: number, onSignal: (signal: Signal) => void): Promise<void> {
    await this.#folder.lock(daemon, this.name);
    this.#daemonId = daemon.id;
    await this.query(`DELETE FROM ${TABLES}daemons`);
    // All that a power cut can take from a daemon's writes is the news that a job ran.
    this.#connection.database.pragma('synchronous = NORMAL');
    this.#folder.listen(onSignal);
  }

  override async heartbeat(daemon: DaemonRecord, lease: number): Promise<{ stopRequested: boolean }> {
    this.#connection.checkStillThere();
    return super.heartbeat(daemon, lease);
  }

  async recover(): Promise<number> {
    return this.#daemonId === undefined ? 0 : this.recoverOrphans();
  }

  async claim(daemonId: string, room: Room): Promise<Claim[]> {
    const connection = this.#connection;
    const queues = await connection.use(() => this.#queuesWithWork(room));
    if (queues.length === 0) return [];

    return connection.transaction(() => {
      const candidates = queues.flatMap((pair) => connection.statement(FIRST_IN_QUEUE).all(pair));
      const claims = (candidates as (Claim & { due_at: number })[])
        .sort((a, b) => b.priority - a.priority || a.due_at - b.due_at || Number(a.id) - Number(b.id))
        .slice(0, room.total);
      connection.statement(CLAIM).run(daemonId, `[${claims.map((claim) => claim.id).join()}]`);
      for (const claim of claims) claim.run++;
      return claims;
    });
  }

  /** Hops from queue to queue in the index, so that a full queue's backlog costs nothing. */
  #queuesWithWork(room: Room): [queue: string, limit: number][] {
    const next = this.#connection.statement(NEXT_QUEUE).pluck();
    const limits = new Map(Object.entries(room.queues));
    const queues: [string, number][] = [];
    for (let queue = next.get(''); typeof queue === 'string'; queue = next.get(queue)) {
      const limit = Math.min(room.total, limits.get(queue) ?? room.total);
      if (limit > 0) queues.push([queue, limit]);
    }
    return queues;
  }

  finish(daemonId: string, results: readonly Result[]): Promise<Verdict[]> {
    const connection = this.#connection;
    return connection.transaction(() => {
      const finish = connection.statement(FINISH);
      return results.map((result) => {
        if (finish.run(daemonId, result).changes > 0) return 'recorded';
        const [row] = connection.rows<JobRow>(`SELECT * FROM ${JOBS} WHERE id = $1`, result.id);
        return verdictOn(row, daemonId, result);
      });
    });
  }

  saveLogs(logs: readonly (Hold & AttemptLog)[]): Promise<void> {
    return this.#connection.transaction(() => {
      for (const log of logs) {
        this.#connection.statement(SAVE_LOG).run(log);
        if (log.run > KEPT_LOGS) this.#connection.statement(DROP_OLD_LOGS).run(log);
      }
    });
  }

  prune(state: string, age: number): Promise<number> {
    const connection = this.#connection;
    return connection.transaction(() => {
      const sql = `DELETE FROM ${JOBS} WHERE id IN (${this.expiredJobs}) RETURNING id`;
      const ids = connection.rows<{ id: number }>(sql, state, age).map((row) => row.id);
      connection.rows(
        `DELETE FROM ${TABLES}logs WHERE job_id IN (SELECT value FROM json_each($1))`,
        `[${ids}]`,
      );
      return ids.length;
    });
  }

  fire({ key, tick, job, overlap }: Firing): Promise<FiringOutcome> {
    const connection = this.#connection;
    return connection.transaction(() => {
      const [entry] = connection.rows<{ job_id: number | null }>(
        `UPDATE ${TABLES}ticks SET last_at = $2 WHERE key = $1 AND last_at < $2 RETURNING job_id`,
        key,
        tick,
      );
      if (!entry) return 'taken';
      const unfinished = `SELECT 1 FROM ${JOBS} WHERE id = $1 AND state IN ${blockingStates(overlap)}`;
      if (connection.rows(unfinished, entry.job_id).length > 0) return 'skipped';
      const id = this.#insert({ ...job, at: null, delay: 0, overwrite: false }, Date.now(), new Set());
      connection.rows(`UPDATE ${TABLES}ticks SET job_id = $2 WHERE key = $1`, key, id);
      return 'added';
    });
  }
}
