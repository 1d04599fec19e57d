import { messageOf, UsageError } from '../../../core/errors.ts';
import type { DaemonInfo, JobOptions, Warlock } from '../../../tools/warlock/index.ts';
import { type Command, type Context, wholeNumber } from '../../command.ts';
import { printable } from '../../output.ts';

export async function withWarlock<T>(
  context: Context<unknown>,
  work: (warlock: Warlock) => Promise<T>,
): Promise<T> {
  const { Warlock } = await import('../../../tools/warlock/client.ts');
  const warlock = new Warlock({ config: await context.config() });
  try {
    return await work(warlock);
  } finally {
    await warlock.close();
  }
}

/** `2027-07-01 08:30:00`, in the system's zone. */
export function localTime(time: Date): string {
  return new Date(time.getTime() - time.getTimezoneOffset() * 60_000)
    .toISOString()
    .slice(0, 19)
    .replace('T', ' ');
}

export function describeDaemon({ pid, host }: DaemonInfo): string {
  return `pid ${pid} on ${printable(host)}`;
}

export interface JobFlags {
  args?: string;
  tag?: string;
  overwrite?: boolean;
  attempts?: number;
  backoff?: string;
  timeout?: string;
  priority?: number;
  queue?: string;
  tz?: string;
}

export function withJobOptions(command: Command): Command {
  return command
    .argument('<job>', 'jobs/mail.ts#send or Mail::send')
    .option('--args <json>', "the job's arguments, as a JSON list")
    .option('--tag <tag>', 'a name that only one unfinished job can have')
    .option('--overwrite', 'replace the unfinished job with that tag')
    .option('--attempts <n>', 'how often to try in all', wholeNumber(1))
    .option('--backoff <duration>', 'the pause before the second attempt, which then doubles')
    .option('--timeout <duration>', 'how long an attempt may take; 0 for no limit')
    .option('--priority <n>', 'from -1000 to 1000; higher starts first', Number)
    .option('--queue <name>', 'the queue to put it in');
}

/** Adds the job that the command line names, by `add`, and reports on it. */
export async function addJob(
  context: Context<JobFlags>,
  add: (warlock: Warlock, options: JobOptions) => Promise<string>,
): Promise<void> {
  const { out, flags } = context;
  const { tag, overwrite, attempts, backoff, timeout, priority, queue, tz: timezone } = flags;
  const args = flags.args === undefined ? undefined : await parseArgs(flags.args);
  await withWarlock(context, async (warlock) => {
    const id = await add(warlock, {
      args,
      tag,
      overwrite,
      attempts,
      backoff,
      timeout,
      priority,
      queue,
      timezone,
    });
    out.result({ id }, () => id);
    // The job is stored, so nothing that goes wrong from here on may look like a failure to add it.
    await advise(context, warlock, id).catch((error) => out.debug(messageOf(error)));
  });
}

async function advise({ out, config }: Context<unknown>, warlock: Warlock, id: string): Promise<void> {
  const [job, { store, daemons }] = await Promise.all([warlock.job(id), warlock.status()]);
  if (!job) return;
  out.info(`Added ${job.job} to ${store}, due ${localTime(job.dueAt)}.`);
  if (daemons.length === 0) out.info('No daemon is running. Start one with "hz warlock".');
  const { Loader } = await import('../../../core/loader.ts');
  const { addressOf, locateJob } = await import('../../../tools/warlock/job-name.ts');
  if (!locateJob(Loader.fromConfig(await config()), addressOf(job.job))) {
    out.warn(`This project has no file for ${job.job}. It will fail unless the daemon's has.`);
  }
}

async function parseArgs(text: string): Promise<unknown[]> {
  const { parseJson } = await import('../../../core/json.ts');
  const hint = `Write a JSON list, as in --args '["ada@example.com", 7]'.`;
  const number = (source: string) => {
    if (!/^-?\d+$/.test(source) || Number.isSafeInteger(Number(source))) return Number(source);
    throw new Error(`--args: ${source} is too large to be exact. Put it in quotes.`);
  };
  let args: unknown;
  try {
    args = parseJson(text, '--args', { number });
  } catch (error) {
    throw new UsageError('bad_usage', messageOf(error), { hint });
  }
  if (Array.isArray(args)) return args;
  throw new UsageError('bad_usage', '--args must be a list.', { hint });
}
