import * as v from 'valibot';
import { UsageError } from '../../core/errors.ts';
import { durationSetting } from '../../core/time/duration.ts';
import { formatPath, integerSetting } from '../../core/validate.ts';
import { isRecord } from '../../core/values.ts';

const MAX_ARGS_BYTES = 1024 * 1024;
const MAX_ARGS_DEPTH = 100;
const MAX_PRIORITY = 1000;
const DAY = 86_400_000;

/** `maximum` is in days. */
export function boundedDuration(maximum: number) {
  return v.pipe(durationSetting, v.maxValue(maximum * DAY, `must be at most ${maximum} days`));
}

export const queueName = v.pipe(
  v.string(),
  v.regex(/^[a-z\d][\w.-]{0,63}$/i, 'must be up to 64 letters, digits, dots, dashes and underscores'),
);

const pause = boundedDuration(365);

const backoff = v.union([
  v.pipe(
    pause,
    v.transform((initial): { initial?: number; max?: number; factor?: number } => ({ initial })),
  ),
  v.strictObject({
    initial: v.optional(pause),
    max: v.optional(pause),
    factor: v.optional(
      v.pipe(v.union([v.number(), v.string()]), v.transform(Number), v.minValue(1), v.finite()),
    ),
  }),
]);

/** What the configuration sets for all jobs, and a job may set for itself. */
export const attemptEntries = {
  attempts: v.optional(integerSetting(1, 1_000_000)),
  backoff: v.optional(backoff),
  // Node's timers reach no further.
  timeout: v.optional(boundedDuration(24)),
};

/** What an added job and an entry of the schedule have in common. */
export const taskEntries = {
  ...attemptEntries,
  args: v.optional(v.array(v.unknown())),
  queue: v.optional(queueName, 'default'),
  priority: v.optional(integerSetting(-MAX_PRIORITY, MAX_PRIORITY), 0),
};

/** A task's `options`, with durations in milliseconds. */
export type StoredOptions = v.InferOutput<v.ObjectSchema<typeof attemptEntries, undefined>> & {
  /** The tick of the schedule that added it. */
  tick?: number;
};

export function badJob(problem: string, hint?: string): UsageError {
  return new UsageError('bad_job', problem, { hint });
}

/** Refuses what JSON would drop or change without a word. */
export function encodeArgs(args: readonly unknown[] = []): string {
  checkData(args, ['args']);
  const text = JSON.stringify(args);
  if (Buffer.byteLength(text) <= MAX_ARGS_BYTES) return text;
  throw badJob("A job's arguments are over 1 MB.", 'Store the data elsewhere, and pass its id.');
}

function checkData(value: unknown, path: unknown[]): void {
  if (value === null || typeof value === 'string' || typeof value === 'boolean' || Number.isFinite(value))
    return;
  if (path.length > MAX_ARGS_DEPTH) {
    throw badJob(`A job's arguments contain themselves, or are nested over ${MAX_ARGS_DEPTH} deep.`);
  }
  const hint = 'Arguments travel as JSON: pass text, numbers, booleans, null, lists and plain objects.';
  if (Array.isArray(value) || isRecord(value)) {
    for (const [key, item] of Array.isArray(value) ? value.entries() : Object.entries(value)) {
      // A property that is undefined reads the same when it is missing.
      if (item === undefined && typeof key === 'string') continue;
      path.push(key);
      checkData(item, path);
      path.pop();
    }
  } else if (!hasJsonForm(value)) throw badJob(`${formatPath(path)} is ${kindOf(value)}.`, hint);
}

function hasJsonForm(value: unknown): boolean {
  return (
    typeof value === 'object' &&
    typeof (value as Date).toJSON === 'function' &&
    (value as Date).toJSON() !== null
  );
}

function kindOf(value: unknown): string {
  if (value === undefined || typeof value === 'number') return String(value);
  if (value instanceof Date) return 'an invalid Date';
  return typeof value === 'object' ? `an instance of ${value?.constructor?.name}` : `a ${typeof value}`;
}
