import * as v from 'valibot';
import { type Duration, parseDuration } from '../../core/time/duration.ts';
import { parseWhen, type When } from '../../core/time/phrase.ts';
import { validate } from '../../core/validate.ts';
import { type JobName, jobName } from './job-name.ts';
import { badJob, encodeArgs, taskEntries } from './options.ts';
import type { Settings } from './settings.ts';
import { type NewJob, TagTakenError } from './store/store.ts';

const MAX_TAG_LENGTH = 200;
const MAX_DELAY = 100 * 365 * 86_400_000;

/** A function that is called with the job's arguments, then its context. */
export type Closure = (...args: never[]) => unknown;

export interface JobOptions<Args extends readonly unknown[] = readonly unknown[]> {
  /** They travel as JSON. */
  args?: Args | undefined;
  /** Unique among unfinished jobs. */
  tag?: string | undefined;
  /** Replaces the unfinished job with this tag, if there is one. */
  overwrite?: boolean | undefined;
  /** How often to try in all. */
  attempts?: number | undefined;
  /** The pause before the second attempt, which grows by `factor` up to `max`. */
  backoff?: Duration | { initial?: Duration; max?: Duration; factor?: number } | undefined;
  /** For each attempt. 0 is none. */
  timeout?: Duration | undefined;
  /** From -1000 to 1000. Of the jobs that are due, higher ones start first. */
  priority?: number | undefined;
  queue?: string | undefined;
  /** The IANA zone in which a phrase is read. */
  timezone?: string | undefined;
}

/** One job of a batch. With neither `delay` nor `when` it is due at once. */
export interface BatchJob extends JobOptions {
  job: JobName | Closure;
  delay?: Duration | undefined;
  when?: When | undefined;
}

const batchJobSchema = v.strictObject({
  ...taskEntries,
  job: v.unknown(),
  delay: v.optional(v.union([v.number(), v.string()])),
  when: v.optional(v.unknown()),
  timezone: v.optional(v.string()),
  overwrite: v.optional(v.boolean(), false),
  tag: v.optional(
    v.pipe(
      v.string(),
      v.regex(
        new RegExp(`^[^\\p{Cc}\\p{Cs}]{1,${MAX_TAG_LENGTH}}$`, 'u'),
        `must be 1 to ${MAX_TAG_LENGTH} printable characters`,
      ),
    ),
  ),
});

/** Checks jobs as people write them, and puts them into the store's form. */
export async function toNewJobs(jobs: readonly BatchJob[], settings: Settings): Promise<NewJob[]> {
  const hasClosures = jobs.some((entry) => typeof entry?.job === 'function');
  if (hasClosures && !settings.closures) throw badJob('Closures are turned off by warlock.closures.');
  const closures = hasClosures ? await import('./closure.ts') : undefined;
  const tags = new Set<string>();

  return jobs.map((entry, index) => {
    const path = jobs.length > 1 ? ['jobs', index] : [];
    const given = validate(batchJobSchema, entry, path, (problem) =>
      badJob(`Cannot add the job: ${problem}`),
    );
    const { attempts, backoff, timeout, queue, priority, overwrite, tag = null } = given;
    if (overwrite && tag === null) throw badJob('A job can only overwrite another by its tag.');
    if (tag !== null && tags.has(tag)) throw new TagTakenError(tag);
    if (tag !== null) tags.add(tag);

    const { job } = entry;
    return {
      job: typeof job === 'function' ? closureName(job) : jobName(job),
      source: typeof job === 'function' && closures ? closures.closureSource(job) : null,
      args: encodeArgs(given.args),
      options: JSON.stringify({ attempts, backoff, timeout }),
      queue,
      priority,
      tag,
      overwrite,
      ...timeOf(entry, settings),
    };
  });
}

function closureName({ name }: Closure): string {
  return /^[\w$]{1,100}$/.test(name) && name !== 'job' ? `closure ${name}` : 'closure';
}

function timeOf({ delay, when, timezone }: BatchJob, settings: Settings): Pick<NewJob, 'at' | 'delay'> {
  if (when !== undefined) {
    if (delay !== undefined) throw badJob('A job has either a delay or a time, not both.');
    return { at: parseWhen(when, { timezone: timezone ?? settings.timezone }), delay: 0 };
  }
  const length = parseDuration(delay ?? 0);
  if (length > MAX_DELAY) throw badJob('A delay can be at most 100 years.', 'A delay is in seconds.');
  return { at: null, delay: length };
}
