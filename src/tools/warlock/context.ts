import type { Kysely } from 'kysely';
import type { Warlock } from './client.ts';

/** What a job is handed after its arguments. */
// biome-ignore lint/suspicious/noExplicitAny: Kysely's own way to say that the tables are not declared.
export interface JobContext<Database = any> {
  readonly id: string;
  readonly queue: string;
  readonly tag: string | null;
  /** Counts from 1. */
  readonly attempt: number;
  /** For a job of the schedule, the tick that it runs for. */
  readonly tick: Date | undefined;
  /** The sections of the configuration, such as `app`, as JSON data. */
  readonly config: Readonly<Record<string, unknown>>;
  /** The environment's name, such as `production`. */
  readonly env: string;
  /** The project's default database. It connects on first use. */
  readonly db: Kysely<Database>;
  /** Writes to the job's output, as `console.log` does. */
  readonly log: (...values: unknown[]) => void;
  /** Aborts on timeout, cancel or shutdown, a second before the process is killed. */
  readonly signal: AbortSignal;
  /** For adding more jobs. */
  readonly client: Warlock;
}
