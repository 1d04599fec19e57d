import { codeOf } from '../../../core/errors.ts';
import { type JobRow, publicState, type RowState, toCounts, toJob } from './rows.ts';
import { type Dialect, recordInterruption } from './sql-text.ts';
import {
  type AttemptLog,
  CHORE_SIZE,
  type DaemonRecord,
  type Hold,
  JOB_STATES,
  type Job,
  type JobFilter,
  type QueueCounts,
  type Signal,
  TagTakenError,
} from './store.ts';

const UNIQUE_VIOLATIONS = ['23505', 'SQLITE_CONSTRAINT_UNIQUE'];
/** How soon to look again at a due job that someone's transaction holds. */
const LOCKED_PAUSE = 50;

/** What SQLite and PostgreSQL do with the same statements. */
export abstract class SqlStore {
  protected readonly dialect: Dialect;
  protected readonly jobs: string;

  constructor(dialect: Dialect) {
    this.dialect = dialect;
    this.jobs = `${dialect.tables}jobs`;
  }

  /** Runs one statement, whose parameters are `$1`, `$2` and so on. */
  protected abstract query<Row>(sql: string, ...values: unknown[]): Promise<Row[]>;
  /** Never fails: what it announces has been done, and daemons also poll. */
  protected abstract signal(signal: Signal): Promise<void>;

  async get(id: string): Promise<Job | undefined> {
    const rows = await this.query<JobRow>(`SELECT * FROM ${this.jobs} WHERE id = $1`, id);
    return rows.map(toJob)[0];
  }

  async list({ state, queue, before, limit }: JobFilter & { limit: number }): Promise<Job[]> {
    const values: unknown[] = [limit];
    const conditions = ['true'];
    // Only a state that is spelt out lets the planner use a partial index.
    const known = JOB_STATES.find((name) => name === state);
    if (known) conditions.push(known === 'pending' ? "state IN ('waiting', 'ready')" : `state = '${known}'`);
    if (queue !== undefined) conditions.push(`queue = $${values.push(queue)}`);
    if (before !== undefined) conditions.push(`id < $${values.push(before)}`);
    const sql = `SELECT * FROM ${this.jobs} WHERE ${conditions.join(' AND ')} ORDER BY id DESC LIMIT $1`;
    return (await this.query<JobRow>(sql, ...values)).map(toJob);
  }

  logs(id: string): Promise<AttemptLog[]> {
    const { tables } = this.dialect;
    return this.query(`SELECT attempt, output, error FROM ${tables}logs WHERE job_id = $1 ORDER BY run`, id);
  }

  async counts(): Promise<QueueCounts[]> {
    const rows = await this.query<{ queue: string; state: RowState; count: number }>(
      `SELECT queue, state, count(*) AS count FROM ${this.jobs} GROUP BY queue, state`,
    );
    return toCounts(rows.map((row) => ({ ...row, state: publicState(row.state) })));
  }

  async cancel(id: string): Promise<boolean> {
    const rows = await this.query(
      `UPDATE ${this.jobs} SET state = 'cancelled', finished_at = ${this.dialect.now}, owner = NULL, replaced = false
       WHERE id = $1 AND finished_at IS NULL RETURNING id`,
      id,
    );
    if (rows.length > 0) await this.signal('control');
    return rows.length > 0;
  }

  async retry(id: string): Promise<boolean> {
    const rows = await this.query(
      `UPDATE ${this.jobs} SET state = 'ready', due_at = ${this.dialect.now}, attempts = 0, interruptions = 0,
         error = NULL, started_at = NULL, finished_at = NULL
       WHERE id = $1 AND state IN ('failed', 'cancelled') RETURNING id`,
      id,
    ).catch(async (error) => {
      if (!UNIQUE_VIOLATIONS.includes(codeOf(error) ?? '')) throw error;
      throw new TagTakenError((await this.get(id))?.tag ?? '');
    });
    if (rows.length > 0) await this.signal('ready');
    return rows.length > 0;
  }

  async daemons(): Promise<DaemonRecord[]> {
    const { tables, now } = this.dialect;
    const sql = `SELECT record FROM ${tables}daemons WHERE expires_at > ${now} ORDER BY id`;
    return (await this.query<{ record: string }>(sql)).map((row) => JSON.parse(row.record));
  }

  async requestStop(daemonId: string): Promise<void> {
    await this.query(`INSERT INTO ${this.dialect.tables}stops VALUES ($1) ON CONFLICT DO NOTHING`, daemonId);
    await this.signal('control');
  }

  async isStopRequested(daemonId: string): Promise<boolean> {
    const rows = await this.query(`SELECT 1 FROM ${this.dialect.tables}stops WHERE daemon_id = $1`, daemonId);
    return rows.length > 0;
  }

  async now(): Promise<number> {
    const [row] = await this.query<{ now: number }>(`SELECT ${this.dialect.now} AS now`);
    return Number(row?.now);
  }

  async heartbeat(daemon: DaemonRecord, lease: number): Promise<{ stopRequested: boolean }> {
    const { tables, now } = this.dialect;
    const [row] = await this.query<{ stop_requested: unknown }>(
      `INSERT INTO ${tables}daemons (id, record, expires_at) VALUES ($1, $2, ${now} + $3)
       ON CONFLICT (id) DO UPDATE SET record = excluded.record, expires_at = excluded.expires_at
       RETURNING EXISTS (SELECT 1 FROM ${tables}stops WHERE daemon_id = $1) AS stop_requested`,
      daemon.id,
      JSON.stringify(daemon),
      lease,
    );
    return { stopRequested: Boolean(row?.stop_requested) };
  }

  async leave(daemonId: string): Promise<void> {
    await this.query(`DELETE FROM ${this.dialect.tables}stops WHERE daemon_id = $1`, daemonId);
    await this.query(`DELETE FROM ${this.dialect.tables}daemons WHERE id = $1`, daemonId);
  }

  /** Takes back the jobs of every daemon that is not on the list of daemons. */
  protected async recoverOrphans(): Promise<number> {
    const { tables, now, lock } = this.dialect;
    const owners = await this.query<{ owner: string }>(
      `SELECT DISTINCT owner FROM ${this.jobs} WHERE state = 'running' AND owner NOT IN (SELECT id FROM ${tables}daemons)`,
    );
    let count = 0;
    // By name, so that a job which a live daemon has claimed in the meantime is left alone.
    for (const { owner } of owners) {
      const rows = await this.query(
        `UPDATE ${this.jobs} SET ${recordInterruption(now)}
         WHERE id IN (SELECT id FROM ${this.jobs} WHERE state = 'running' AND owner = $1 ${lock}) RETURNING id`,
        owner,
      );
      count += rows.length;
    }
    if (count > 0) await this.signal('waiting');
    return count;
  }

  async promote(): Promise<{ promoted: boolean; next: number }> {
    const { now, lock } = this.dialect;
    const [first] = await this.query<{ next: number }>(
      `SELECT due_at - ${now} AS next FROM ${this.jobs} WHERE state = 'waiting' ORDER BY due_at LIMIT 1`,
    );
    const next = first?.next ?? Number.POSITIVE_INFINITY;
    if (next > 0) return { promoted: false, next };

    const rows = await this.query(
      `UPDATE ${this.jobs} SET state = 'ready' WHERE id IN (
         SELECT id FROM ${this.jobs} WHERE state = 'waiting' AND due_at <= ${now} ORDER BY due_at LIMIT ${CHORE_SIZE} ${lock}
       ) RETURNING id`,
    );
    if (rows.length === 0) return { promoted: false, next: LOCKED_PAUSE };
    await this.signal('ready');
    return { promoted: true, next: 0 };
  }

  held(daemonId: string): Promise<Hold[]> {
    const sql = `SELECT CAST(id AS text) AS id, run FROM ${this.jobs} WHERE state = 'running' AND owner = $1`;
    return this.query(sql, daemonId);
  }

  /** Selects the ids of the jobs to prune, given their state as `$1` and their age as `$2`. */
  protected get expiredJobs(): string {
    const { now, lock } = this.dialect;
    return `SELECT id FROM ${this.jobs} WHERE state = $1 AND finished_at <= ${now} - $2
      ORDER BY finished_at LIMIT ${CHORE_SIZE} ${lock}`;
  }

  async lastTick(key: string, since: number): Promise<number> {
    const { tables } = this.dialect;
    const [row] = await this.query<{ last_at: number }>(
      `INSERT INTO ${tables}ticks AS t (key, last_at) VALUES ($1, $2)
       ON CONFLICT (key) DO UPDATE SET last_at = t.last_at RETURNING last_at`,
      key,
      since,
    );
    return Number(row?.last_at);
  }
}

/** The states of an entry's last job that make it skip a tick. */
export function blockingStates(overlap: boolean): string {
  return overlap ? "('waiting', 'ready')" : "('waiting', 'ready', 'running')";
}
