import { type Command, examples } from '../../command.ts';
import { addCancel } from './cancel.ts';
import { addDelay } from './delay.ts';
import { addJobs } from './jobs.ts';
import { addLogs } from './logs.ts';
import { addRetry } from './retry.ts';
import { runDaemon } from './run.ts';
import { addSchedule } from './schedule.ts';
import { addStart } from './start.ts';
import { addStats } from './stats.ts';
import { addStatus } from './status.ts';
import { addStop } from './stop.ts';
import { addWhen } from './when.ts';

export function addWarlockCommands(program: Command): void {
  const warlock = program
    .command('warlock')
    .helpGroup('Jobs:')
    .summary('run delayed, scheduled and recurring jobs')
    .description(
      'Runs delayed, scheduled and recurring jobs. With no command, runs the daemon in the foreground.',
    )
    .addHelpText(
      'after',
      examples('hz warlock', 'hz warlock delay 5m jobs/mail.ts#send', 'hz warlock jobs --state failed'),
    )
    // So that a misspelt command reaches the action, which can name the nearest.
    .allowExcessArguments();

  const commands = [
    addStart,
    addStop,
    addStatus,
    addDelay,
    addSchedule,
    addJobs,
    addLogs,
    addCancel,
    addRetry,
    addStats,
    addWhen,
  ];
  for (const add of commands) add(warlock);
  for (const command of warlock.commands) command.allowExcessArguments(false);
  warlock.action(runDaemon(warlock));
}
