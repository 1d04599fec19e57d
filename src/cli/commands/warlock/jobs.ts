import type { Job, JobState, Warlock } from '../../../tools/warlock/index.ts';
import { action, type Command, commander, examples, wholeNumber } from '../../command.ts';
import { type Output, printable } from '../../output.ts';
import { formatTable } from '../../table.ts';
import { localTime, withWarlock } from './shared.ts';

const COLOURS = {
  pending: 'reset',
  running: 'cyan',
  done: 'green',
  failed: 'red',
  cancelled: 'dim',
} as const;
const ROWS_IN_TABLE = 50;
const PAGE = 1000;
const WIDEST_CELL = 60;

interface Flags {
  state?: JobState;
  queue?: string;
  limit?: number;
}

export function addJobs(parent: Command): void {
  parent
    .command('jobs')
    .description('list jobs, newest first')
    .addOption(
      new commander.Option('--state <state>', 'only jobs in this state').choices(Object.keys(COLOURS)),
    )
    .option('--queue <name>', 'only jobs in this queue')
    .option('--limit <n>', `how many to list (default: ${ROWS_IN_TABLE}, or all with --json)`, wholeNumber(1))
    .addHelpText('after', examples('hz warlock jobs --state failed'))
    .action(
      action<Flags>((context) => {
        const { flags, out } = context;
        return withWarlock(context, (warlock) =>
          flags.json ? printJson(warlock, flags) : printTable(warlock, flags, out),
        );
      }),
    );
}

/** Page by page, as there may be millions. */
async function printJson(
  warlock: Warlock,
  { state, queue, limit = Number.POSITIVE_INFINITY }: Flags,
): Promise<void> {
  const write = (text: string) => new Promise((resolve) => process.stdout.write(text, resolve));
  let count = 0;
  let before: string | undefined;
  while (count < limit && process.stdout.writable) {
    const page = await warlock.jobs({ state, queue, before, limit: Math.min(PAGE, limit - count) });
    await write(page.map((job) => `${count++ === 0 ? '[' : ','}\n  ${JSON.stringify(job)}`).join(''));
    if (page.length < PAGE) break;
    before = page.at(-1)?.id;
  }
  await write(count === 0 ? '[]\n' : '\n]\n');
}

async function printTable(
  warlock: Warlock,
  { state, queue, limit = ROWS_IN_TABLE }: Flags,
  out: Output,
): Promise<void> {
  const jobs = await warlock.jobs({ state, queue, limit: limit + 1 });
  if (jobs.length === 0)
    return out.info(`There are no ${state ? `${state} ` : ''}jobs in ${(await warlock.status()).store}.`);

  const toRow = (job: Job) => [
    job.id,
    out.style[COLOURS[job.state]](job.state),
    cell(job.job),
    job.queue,
    cell(job.tag),
    localTime(job.dueAt),
    String(job.attempts),
    cell(job.error),
  ];
  const heading = ['ID', 'STATE', 'JOB', 'QUEUE', 'TAG', 'DUE', 'ATTEMPTS', 'ERROR'].map((name) =>
    out.style.bold(name),
  );
  out.result(jobs, () => formatTable([heading, ...jobs.slice(0, limit).map(toRow)]));
  if (jobs.length > limit) out.info(`These are the newest ${limit}. Use --limit to see more.`);
}

function cell(text: string | null): string {
  const characters = [...printable(text ?? '').replace(/\s+/g, ' ')];
  return characters.length > WIDEST_CELL
    ? `${characters.slice(0, WIDEST_CELL - 1).join('')}…`
    : characters.join('');
}
