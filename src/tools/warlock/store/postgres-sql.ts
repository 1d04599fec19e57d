import { blockingStates } from './sql.ts';
import { claimedColumns, type Dialect, NEW_COLUMNS, onTagConflict, recordResult } from './sql-text.ts';
import { KEPT_LOGS } from './store.ts';

export const TABLES = '_hz.warlock_';
export const JOBS = `${TABLES}jobs`;
export const CHANNEL = 'hz_warlock';

// now() would be the start of the caller's transaction.
const NOW = "floor(date_part('epoch', statement_timestamp()) * 1000)::bigint";

export const DIALECT: Dialect = {
  tables: TABLES,
  indexes: 'warlock_',
  idColumn: 'bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY',
  now: NOW,
  lock: 'FOR UPDATE SKIP LOCKED',
};

/** Gives no row for a job whose tag is taken. The notice is sent when the transaction commits. */
export const ADD = `
  WITH added AS (
    INSERT INTO ${JOBS} AS j (${NEW_COLUMNS})
    SELECT job, source, args, options, queue, priority, tag,
      CASE WHEN coalesce(at, ${NOW} + delay) <= ${NOW} THEN 'ready' ELSE 'waiting' END,
      ${NOW}, coalesce(at, ${NOW} + delay)
    FROM unnest($1::text[], $2::text[], $3::text[], $4::text[], $5::text[], $6::integer[], $7::text[], $8::bigint[], $9::bigint[])
      WITH ORDINALITY AS given (job, source, args, options, queue, priority, tag, at, delay, position)
    ORDER BY position
    ${onTagConflict('excluded.tag = ANY ($10::text[])')}
    RETURNING id, tag, state
  )
  SELECT id::text, tag, pg_notify('${CHANNEL}', state) AS notified FROM added ORDER BY added.id`;

/** Hops from queue to queue in the index, so that a full queue's backlog costs nothing. */
export const CLAIM = `
  WITH RECURSIVE queues (name) AS (
    SELECT min(queue) FROM ${JOBS} WHERE state = 'ready'
    UNION ALL
    SELECT (SELECT min(queue) FROM ${JOBS} WHERE state = 'ready' AND queue > name) FROM queues WHERE name IS NOT NULL
  ), claimed AS (
    UPDATE ${JOBS} SET state = 'running', owner = $1, run = run + 1, started_at = ${NOW}
    WHERE id = ANY (ARRAY(
      SELECT first.id FROM queues, LATERAL (
        SELECT id, priority, due_at FROM ${JOBS} WHERE state = 'ready' AND queue = name
        ORDER BY priority DESC, due_at, id LIMIT least($2::integer, ($3::jsonb ->> name)::integer)
        FOR UPDATE SKIP LOCKED
      ) AS first
      WHERE EXISTS (SELECT FROM ${TABLES}daemons WHERE id = $1 AND expires_at > ${NOW})
      ORDER BY priority DESC, due_at, id LIMIT $2
    ))
    RETURNING *
  )
  SELECT id::text, ${claimedColumns(NOW)} FROM claimed ORDER BY priority DESC, due_at, claimed.id`;

/** Gives the places in the lists, from 1, of the results that it recorded. */
export const FINISH = `
  WITH result AS MATERIALIZED (
    SELECT given.*
    FROM unnest($2::bigint[], $3::integer[], $4::text[], $5::text[], $6::bigint[])
      WITH ORDINALITY AS given (id, run, outcome, error, delay, position),
    LATERAL (SELECT run, owner, state FROM ${JOBS} WHERE id = given.id LIMIT 1 FOR UPDATE SKIP LOCKED) AS held
    WHERE held.run = given.run AND held.owner = $1 AND held.state = 'running'
  ), recorded AS (
    UPDATE ${JOBS} AS j
    SET ${recordResult(NOW, { outcome: 'result.outcome', error: 'result.error', delay: 'result.delay' })}
    FROM result WHERE j.id = result.id
    RETURNING position
  )
  SELECT coalesce(json_agg(position), '[]') AS positions FROM recorded`;

export const SAVE_LOGS = `
  WITH given AS (
    SELECT * FROM unnest($1::bigint[], $2::integer[], $3::integer[], $4::text[], $5::text[])
      AS given (id, run, attempt, output, error)
  ), dropped AS (
    DELETE FROM ${TABLES}logs AS old USING given WHERE old.job_id = given.id AND old.run <= given.run - ${KEPT_LOGS}
  )
  INSERT INTO ${TABLES}logs (job_id, run, attempt, output, error)
  SELECT * FROM given WHERE EXISTS (SELECT FROM ${JOBS} WHERE id = given.id)
  ON CONFLICT (job_id, run) DO UPDATE SET output = excluded.output, error = excluded.error`;

/**
 * One statement, so that a daemon which freezes holds no lock. If `locked` and `seen` differ, a rival has only
 * just added the job of an earlier tick, which this statement cannot see but knows to be unfinished.
 */
export function fireTick(overlap: boolean): string {
  return `
    WITH seen AS (SELECT job_id FROM ${TABLES}ticks WHERE key = $1),
    locked AS (SELECT job_id FROM ${TABLES}ticks WHERE key = $1 AND last_at < $2 FOR UPDATE),
    added AS (
      INSERT INTO ${JOBS} (${NEW_COLUMNS})
      SELECT $3, NULL, $4, $5, $6, $7, NULL, 'ready', ${NOW}, ${NOW} FROM locked, seen
      WHERE locked.job_id IS NOT DISTINCT FROM seen.job_id
        AND NOT EXISTS (SELECT FROM ${JOBS} WHERE id = locked.job_id AND state IN ${blockingStates(overlap)})
      RETURNING id
    )
    UPDATE ${TABLES}ticks SET last_at = $2, job_id = coalesce((SELECT id FROM added), job_id)
    WHERE key = $1 AND EXISTS (SELECT FROM locked)
    RETURNING EXISTS (SELECT FROM added) AS added`;
}

/** After a restart of the server every lease looks dead, so daemons get the time of one to come back. */
export const DROP_DEAD_DAEMONS = `
  DELETE FROM ${TABLES}daemons
  WHERE expires_at <= ${NOW} AND pg_postmaster_start_time() + $1 * interval '1 millisecond' < now()`;
