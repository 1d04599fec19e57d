/** An attempt that has ended, and what the store made of it. */
export interface AttemptEvent {
  id: string;
  job: string;
  queue: string;
  attempt: number;
  /**
   * `retry` is a failure with attempts left. `interrupted` costs no attempt: the daemon stopped or lost its lease,
   * and the job runs again.
   */
  outcome: 'done' | 'retry' | 'failed' | 'cancelled' | 'interrupted';
  /** Milliseconds from being due to starting. */
  waitTime: number;
  /** Milliseconds from starting to ending. */
  runTime: number;
  error: string | null;
  output: string;
}

/** Something that the daemon has to say about itself. */
export interface LogEntry {
  level: 'info' | 'warn' | 'error';
  /** A stable name, such as `started` or `store_down`. */
  event: string;
  message: string;
}

export type Log = (level: LogEntry['level'], event: string, message: string) => void;
