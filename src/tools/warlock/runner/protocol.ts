import type { Readable } from 'node:stream';
import type { Config } from '../../../core/config/config.ts';

/** Daemon and runner talk in JSON lines on two pipes of their own, which a job's children do not inherit. */
export const ORDERS_FD = 3;
export const REPORTS_FD = 4;

/** Stands in a closure's source for `import`, so that the runner can resolve it from the project's folder. */
export const IMPORT_HELPER = '__hzImport';
/** What a runner gives a closure. The last three are what jiti, Vite and esbuild compile into users' code. */
export const CLOSURE_HELPERS = [
  'require',
  IMPORT_HELPER,
  'jitiImport',
  '__vite_ssr_dynamic_import__',
  '__name',
];

export interface Setup {
  type: 'setup';
  config: Config;
  store: string | undefined;
  closures: boolean;
  /** Whether jobs run side by side, so that output must say whose it is. */
  shared: boolean;
  recycleAboveMb: number;
}

export interface RunOrder {
  type: 'run';
  /** Names the attempt in all that follows. */
  key: number;
  id: string;
  job: string;
  source: string | undefined;
  args: string;
  queue: string;
  tag: string | undefined;
  attempt: number;
  tick: number | undefined;
  /** It is one of a line of jobs, to run one by one, and is to be declined once the shared clock has passed this. */
  startBy: number | undefined;
}

export type Order = Setup | RunOrder | { type: 'abort'; key: number; reason: string };

export type Report =
  | { type: 'ready' }
  | { type: 'output'; key: number; text: string }
  /** These two come only if the job's code is not loaded yet. */
  | { type: 'loading' | 'loaded'; key: number }
  | { type: 'done'; key: number }
  | { type: 'failed'; key: number; error: string; stack: string | undefined }
  /** The job was not started: it was aborted first, its file has changed, or its turn came too late. */
  | { type: 'declined'; key: number }
  /** The runner's event loop is alive, and has passed an abort on. */
  | { type: 'aborted'; key: number }
  /** The runner should get no more jobs. */
  | { type: 'retire' };

/** Milliseconds by a clock that all processes of a host share, and that never goes back. */
export function sharedClock(): number {
  const [seconds, nanoseconds] = process.hrtime();
  return seconds * 1000 + nanoseconds / 1e6;
}

/** Takes text in any pieces, and passes on whole lines. */
export function lineSplitter(onLine: (line: string) => void): (text: string) => void {
  let partial = '';
  return (text) => {
    let start = 0;
    for (let end = text.indexOf('\n'); end >= 0; end = text.indexOf('\n', start)) {
      const line = partial + text.slice(start, end);
      partial = '';
      start = end + 1;
      onLine(line);
    }
    partial += text.slice(start);
  };
}

export function onLines(stream: Readable, onLine: (line: string) => void): void {
  stream.setEncoding('utf8').on('data', lineSplitter(onLine));
}
