import * as v from 'valibot';
import { Retries } from '../backoff.ts';
import { type Duration, durationSetting } from '../time/duration.ts';
import { keepError, readOptions } from './options.ts';

/** Node's timers fire at once when they are set to more than 24.8 days. */
const MAX_PAUSE = 24 * 86_400_000;
const DEFAULT_BACKOFF = { initial: 100, max: 30_000 };

export interface FailedAttempt<Result> {
  /** Counted from 1. */
  attempt: number;
  /** Milliseconds until the next attempt. */
  pause: number;
  /** What it threw, if it did. */
  error?: unknown;
  /** What it returned, if it did. */
  result?: Result;
}

export interface RetryOptions<Result = unknown> {
  /** How often to try in all, which may be `Infinity`. Default: 3. */
  attempts?: number | undefined;
  /** The first pause, which grows by `factor` up to `max`. A number is seconds. Default: from 100ms to 30s. */
  backoff?: Duration | { initial?: Duration; max?: Duration; factor?: number; jitter?: number } | undefined;
  /** Whether an error is worth another attempt. Default: every error is. */
  retryIf?: ((error: unknown, attempt: number) => boolean | Promise<boolean>) | undefined;
  /** Whether a result is a success. Default: all but `false` are. */
  until?: ((result: Result, attempt: number) => boolean | Promise<boolean>) | undefined;
  /** Called before each pause. */
  onRetry?: ((failure: FailedAttempt<Result>) => unknown) | undefined;
  signal?: AbortSignal | undefined;
}

export interface RetryReport {
  attempts: number;
  errors: unknown[];
  succeeded: boolean;
}

export interface Retrying<Args extends unknown[], Result, This = unknown> {
  (this: This, ...args: Args): Promise<Result>;
  /** Read at the start of each call. */
  options: RetryOptions<Result>;
  /** How the call that began last went, or is going. */
  readonly last: Readonly<RetryReport>;
}

const pause = v.pipe(durationSetting, v.maxValue(MAX_PAUSE, 'must be 24 days or less'));
const isCount = (count: number) => count >= 1 && Math.floor(count) === count;
const isShare = (share: number) => share >= 0 && share <= 1;

const retrySchema = v.strictObject({
  attempts: v.optional(v.pipe(v.number(), v.check(isCount, 'must be a whole number, 1 or more')), 3),
  backoff: v.optional(
    v.union([
      pause,
      v.strictObject({
        initial: v.optional(pause),
        max: v.optional(pause),
        factor: v.optional(v.pipe(v.number(), v.minValue(1, 'must be 1 or more'))),
        jitter: v.optional(v.pipe(v.number(), v.check(isShare, 'must be from 0 to 1'))),
      }),
    ]),
    {},
  ),
  retryIf: v.optional(v.function()),
  until: v.optional(v.function()),
  onRetry: v.optional(v.function()),
  signal: v.optional(v.instance(AbortSignal)),
});

function retriesFor(work: unknown, options: unknown): Retries {
  const { attempts, backoff, signal } = readOptions('retry', work, retrySchema, options);
  const given = typeof backoff === 'number' ? { initial: backoff } : backoff;
  const { initial = DEFAULT_BACKOFF.initial, max = Math.max(initial, DEFAULT_BACKOFF.max) } = given;
  return new Retries({ ...given, initial, max }, { attempts, signal });
}

/** Wraps `work` so that it is tried again when it throws or gives `false`. The last attempt's outcome is the call's. */
export function retry<Args extends unknown[], Result, This = unknown>(
  work: (this: This, ...args: Args) => Result,
  options: RetryOptions<Awaited<Result>> = {},
): Retrying<Args, Awaited<Result>, This> {
  // Wrong options are reported here, where they were written.
  retriesFor(work, options);

  async function call(this: This, ...args: Args): Promise<Awaited<Result>> {
    const report = newReport();
    wrapper.last = report;
    const retries = retriesFor(work, wrapper.options);
    const { retryIf = () => true, until = (result) => result !== false, onRetry, signal } = wrapper.options;
    const again = (outcome: { error: unknown } | { result: Awaited<Result> }) =>
      retries.again((pause, attempt) => onRetry?.({ attempt, pause, ...outcome }));

    for (;;) {
      signal?.throwIfAborted();
      const attempt = ++report.attempts;
      let result: Awaited<Result>;
      try {
        result = await work.apply(this, args);
      } catch (error) {
        keepError(report.errors, error);
        if ((await retryIf(error, attempt)) && (await again({ error }))) continue;
        throw error;
      }
      report.succeeded = Boolean(await until(result, attempt));
      if (report.succeeded || !(await again({ result }))) return result;
    }
  }

  const newReport = (): RetryReport => ({ attempts: 0, errors: [], succeeded: false });
  const wrapper = Object.assign(call, { options: { ...options }, last: newReport() });
  return wrapper;
}
