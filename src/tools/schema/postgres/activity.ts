import type * as Pg from 'pg';
import { connectPostgres } from '../../../core/database/postgres.ts';
import type { PostgresTarget } from '../../../core/database/target.ts';
import { present } from '../sql/compose.ts';

export interface Activity {
  pid: number;
  user: string | null;
  application: string | null;
  state: string | null;
  seconds: number | null;
  query: string | null;
}

/** The columns of an `Activity`, for pg_stat_activity `a`. */
export const ACTIVITY_COLUMNS = `
  a.pid, a.usename AS user, a.application_name AS application, a.state, left(a.query, 200) AS query,
  round(extract(epoch FROM clock_timestamp() - a.xact_start))::integer AS seconds`;

export function describeActivity({ pid, user, application, state, seconds }: Activity): string {
  const details = present(
    application,
    user && `user ${user}`,
    state && seconds !== null && `${state} for ${seconds} s`,
  );
  return `session ${pid} (${details.join(', ')})`;
}

const LONGEST_PAUSE = 250;

/** A blocked session cannot ask who blocks it, and afterwards it is too late: so a second connection looks. */
export class BlockerWatch {
  readonly #target: PostgresTarget;
  readonly #pid: number;
  readonly #pause: number;
  #client: Promise<Pg.Client> | undefined;
  #isLooking = false;
  #blocker: string | undefined;

  constructor(target: PostgresTarget, pid: number, lockTimeout: number) {
    this.#target = target;
    this.#pid = pid;
    this.#pause = lockTimeout > 0 ? Math.min(LONGEST_PAUSE, lockTimeout / 4) : LONGEST_PAUSE;
  }

  /** Who was last seen in the way. */
  get blocker(): string {
    return this.#blocker ?? 'another session';
  }

  async during<T>(work: Promise<T>): Promise<T> {
    const timer = setInterval(() => this.#look(), this.#pause);
    try {
      return await work;
    } finally {
      clearInterval(timer);
    }
  }

  async #look(): Promise<void> {
    if (this.#isLooking) return;
    this.#isLooking = true;
    try {
      this.#client ??= connectPostgres(this.#target);
      const { rows } = await (await this.#client).query<Activity>(
        `SELECT ${ACTIVITY_COLUMNS} FROM pg_stat_activity a WHERE a.pid = ANY (pg_blocking_pids($1)) ORDER BY a.xact_start`,
        [this.#pid],
      );
      const [oldest] = rows;
      if (oldest)
        this.#blocker = `${describeActivity(oldest)}, whose last query is: ${oldest.query?.replace(/\s+/g, ' ')}`;
    } catch {
      // The name is a courtesy. A server with no connection to spare must not fail the migration for it.
    } finally {
      this.#isLooking = false;
    }
  }

  async close(): Promise<void> {
    await this.#client?.then((client) => client.end()).catch(() => {});
  }
}
