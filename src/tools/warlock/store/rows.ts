import { compareText } from '../../../core/values.ts';
import type { Hold, Job, JobState, QueueCounts, Task, Verdict } from './store.ts';

/** A pending job is `waiting` for its time or `ready`, so that no claim has to step over jobs of the future. */
export type RowState = 'waiting' | 'ready' | Exclude<JobState, 'pending'>;

/** A job as every store keeps it. Times are epoch milliseconds. */
export interface JobRow extends Task {
  id: string | number;
  state: RowState;
  attempts: number;
  interruptions: number;
  run: number;
  /** The daemon that holds it, or that recorded its last result. */
  owner: string | null;
  /** It was overwritten while it ran, so the attempt's result does not count. */
  replaced: boolean;
  error: string | null;
  created_at: number;
  due_at: number;
  started_at: number | null;
  finished_at: number | null;
}

export function publicState(state: RowState): JobState {
  return state === 'waiting' || state === 'ready' ? 'pending' : state;
}

export function toJob(row: JobRow): Job {
  const date = (time: number | null) => (time === null ? null : new Date(time));
  return {
    id: String(row.id),
    state: publicState(row.state),
    job: row.job,
    args: JSON.parse(row.args),
    queue: row.queue,
    priority: row.priority,
    tag: row.tag,
    attempts: row.attempts,
    error: row.error,
    createdAt: new Date(row.created_at),
    dueAt: new Date(row.due_at),
    startedAt: date(row.started_at),
    finishedAt: date(row.finished_at),
  };
}

export function toCounts(rows: readonly { queue: string; state: JobState; count: number }[]): QueueCounts[] {
  const queues = new Map<string, QueueCounts>();
  for (const { queue, state, count } of rows) {
    if (count === 0) continue;
    const counts = queues.get(queue) ?? { queue, pending: 0, running: 0, done: 0, failed: 0, cancelled: 0 };
    counts[state] += count;
    queues.set(queue, counts);
  }
  return [...queues.values()].sort((a, b) => compareText(a.queue, b.queue));
}

/** Why a result did not change its job. */
export function verdictOn(row: JobRow | undefined, daemonId: string, hold: Hold): Verdict {
  if (row?.state === 'cancelled') return 'cancelled';
  if (row?.run !== hold.run || row.owner !== daemonId) return 'lost';
  return row.state === 'running' ? 'busy' : 'recorded';
}
