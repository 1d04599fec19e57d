import { formatDuration } from '../../../core/time/duration.ts';
import { indent, plural } from '../../../core/words.ts';
import type { AttemptEvent, LogEntry } from '../../../tools/warlock/index.ts';
import { printable } from '../../output.ts';
import { localTime } from './shared.ts';

/** A reader that has stalled must not make the daemon grow. */
const MAX_UNREAD_BYTES = 8 * 1024 * 1024;

const OUTCOMES: Record<AttemptEvent['outcome'], [level: LogEntry['level'], words: string]> = {
  done: ['info', 'done'],
  retry: ['warn', 'failed, and will be retried,'],
  failed: ['error', 'failed for good'],
  cancelled: ['info', 'cancelled'],
  interrupted: ['warn', 'interrupted, and will run again,'],
};

/** Writes the daemon's log to stderr, as text or as JSON lines, once for each turn of the loop. */
export class DaemonLog {
  readonly #json: boolean;
  readonly #quiet: boolean;
  #lines: string[] = [];
  #dropped = 0;
  #stamp = { second: 0, text: '' };

  constructor({ json, quiet }: { json: boolean | undefined; quiet: boolean | undefined }) {
    this.#json = Boolean(json);
    this.#quiet = Boolean(quiet);
  }

  entry(entry: LogEntry): void {
    if (entry.level === 'info' && this.#quiet) return;
    this.#add(this.#json ? toJson(entry) : this.#toText(entry.level, entry.message));
  }

  attempt(event: AttemptEvent): void {
    const { id, job, attempt, outcome, runTime, waitTime, error, output } = event;
    const [level, words] = OUTCOMES[outcome];
    if (level === 'info' && this.#quiet) return;
    if (this.#json) {
      const times = { waitTime: Math.round(waitTime), runTime: Math.round(runTime) };
      this.#add(toJson({ level, event: 'attempt', ...event, ...times }));
      return;
    }
    const which = attempt > 1 ? ` in attempt ${attempt}` : '';
    const message = `Job ${id} ${job} ${words} after ${formatDuration(runTime)}${which}${error ? `: ${error}` : '.'}`;
    this.#add(this.#toText(level, output ? `${message}\n${output.trimEnd()}` : message));
  }

  /** Further lines are set off, so that no job's text can pass for an entry. */
  #toText(level: string, message: string): string {
    const second = Math.floor(Date.now() / 1000);
    if (second !== this.#stamp.second) this.#stamp = { second, text: localTime(new Date(second * 1000)) };
    const text = printable(message);
    const end = text.indexOf('\n') + 1;
    const lines = end > 0 ? text.slice(0, end) + indent(text.slice(end), '  | ') : text;
    return `${this.#stamp.text} ${level.padEnd(5)} ${lines}`;
  }

  #add(line: string): void {
    if (this.#lines.push(line) === 1) setImmediate(() => this.flush());
  }

  flush(): void {
    const lines = this.#lines;
    this.#lines = [];
    if (process.stderr.writableLength > MAX_UNREAD_BYTES) this.#dropped += lines.length;
    else if (lines.length > 0) {
      process.stderr.write(`${lines.join('\n')}\n`);
      const message = this.#dropped && `${plural(this.#dropped, 'entry', 'entries')} were dropped unread.`;
      if (message) this.entry({ level: 'warn', event: 'log_dropped', message });
      this.#dropped = 0;
    }
  }
}

function toJson(fields: object): string {
  return JSON.stringify({ time: new Date(), ...fields });
}
