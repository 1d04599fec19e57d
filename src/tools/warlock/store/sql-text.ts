import { MAX_INTERRUPTIONS, TOO_MANY_INTERRUPTIONS } from './store.ts';

/** Where the SQL of SQLite and PostgreSQL differs. */
export interface Dialect {
  /** What the names of the tables begin with. */
  tables: string;
  /** What the names of the indexes begin with. */
  indexes: string;
  idColumn: string;
  /** An expression for epoch milliseconds. */
  now: string;
  /** Ends a SELECT whose rows are about to be changed. A daemon never waits for a row. */
  lock: string;
}

export function createTables({ tables, indexes, idColumn }: Dialect): string {
  return `
    CREATE TABLE ${tables}store (version integer NOT NULL, id text NOT NULL);
    CREATE TABLE ${tables}jobs (
      id ${idColumn},
      state text NOT NULL,
      job text NOT NULL,
      source text,
      args text NOT NULL,
      options text NOT NULL,
      queue text NOT NULL,
      priority integer NOT NULL,
      tag text,
      attempts integer NOT NULL DEFAULT 0,
      interruptions integer NOT NULL DEFAULT 0,
      run integer NOT NULL DEFAULT 0,
      owner text,
      replaced boolean NOT NULL DEFAULT false,
      error text,
      created_at bigint NOT NULL,
      due_at bigint NOT NULL,
      started_at bigint,
      finished_at bigint
    );
    CREATE INDEX ${indexes}ready ON ${tables}jobs (queue, priority DESC, due_at, id) WHERE state = 'ready';
    CREATE INDEX ${indexes}waiting ON ${tables}jobs (due_at) WHERE state = 'waiting';
    CREATE INDEX ${indexes}running ON ${tables}jobs (owner) WHERE state = 'running';
    CREATE INDEX ${indexes}finished ON ${tables}jobs (state, finished_at) WHERE finished_at IS NOT NULL;
    CREATE UNIQUE INDEX ${indexes}tag ON ${tables}jobs (tag) WHERE ${TAG_IN_USE};
    CREATE TABLE ${tables}logs (
      job_id bigint NOT NULL,
      run integer NOT NULL,
      attempt integer NOT NULL,
      output text NOT NULL,
      error text,
      PRIMARY KEY (job_id, run)
    );
    CREATE TABLE ${tables}daemons (id text PRIMARY KEY, record text NOT NULL, expires_at bigint NOT NULL);
    CREATE TABLE ${tables}stops (daemon_id text PRIMARY KEY);
    CREATE TABLE ${tables}ticks (key text PRIMARY KEY, last_at bigint NOT NULL, job_id bigint);`;
}

const TAG_IN_USE = 'tag IS NOT NULL AND finished_at IS NULL';

export const NEW_COLUMNS = 'job, source, args, options, queue, priority, tag, state, created_at, due_at';

/** Ends an INSERT into the jobs table, aliased `j`. A running job stays so until its attempt ends. */
export function onTagConflict(mayOverwrite: string): string {
  return `ON CONFLICT (tag) WHERE ${TAG_IN_USE} DO UPDATE SET
    job = excluded.job, source = excluded.source, args = excluded.args, options = excluded.options,
    queue = excluded.queue, priority = excluded.priority,
    created_at = excluded.created_at, due_at = excluded.due_at,
    state = CASE j.state WHEN 'running' THEN 'running' ELSE excluded.state END,
    replaced = (j.state = 'running'), attempts = 0, interruptions = 0, error = NULL
    WHERE ${mayOverwrite}`;
}

export function claimedColumns(now: string): string {
  const since = 'CASE WHEN due_at > created_at THEN due_at ELSE created_at END';
  return `run, job, source, args, options, queue, priority, tag, attempts, ${now} - ${since} AS waited`;
}

/** The SET list that records a result, given the expressions for its parts. */
export function recordResult(now: string, result: { outcome: string; error: string; delay: string }): string {
  const { outcome, error, delay } = result;
  return `
    state = CASE WHEN replaced OR ${outcome} = 'retry' THEN 'waiting'
      WHEN ${outcome} = 'released' THEN 'ready' ELSE ${outcome} END,
    attempts = CASE WHEN replaced OR ${outcome} = 'released' THEN attempts ELSE attempts + 1 END,
    error = CASE WHEN replaced OR ${outcome} = 'released' THEN j.error ELSE ${error} END,
    due_at = CASE WHEN NOT replaced AND ${outcome} = 'retry' THEN ${now} + ${delay} ELSE due_at END,
    finished_at = CASE WHEN NOT replaced AND ${outcome} IN ('done', 'failed') THEN ${now} END,
    replaced = false`;
}

/** The SET list that takes a job back from a dead daemon. */
export function recordInterruption(now: string): string {
  const givenUp = `interruptions + 1 >= ${MAX_INTERRUPTIONS}`;
  return `
    state = CASE WHEN ${givenUp} THEN 'failed' ELSE 'waiting' END,
    error = CASE WHEN ${givenUp} THEN '${TOO_MANY_INTERRUPTIONS}' ELSE error END,
    finished_at = CASE WHEN ${givenUp} THEN ${now} END,
    interruptions = interruptions + 1, owner = NULL, replaced = false`;
}
