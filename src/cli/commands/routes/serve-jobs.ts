import { codeOf, messageOf } from '../../../core/errors.ts';
import { readServerSettings } from '../../../web/server/settings.ts';
import type { Context } from '../../command.ts';
import { startLogging } from '../warlock/run.ts';

/** Whether `server.jobs` is on. A wrong schedule throws now, while `--watch` still has the previous process. */
export async function wantsJobs(context: Context<unknown>): Promise<boolean> {
  const config = await context.config();
  if (!readServerSettings(config).jobs) return false;
  const { readSettings } = await import('../../../tools/warlock/settings.ts');
  const { readSchedule } = await import('../../../tools/warlock/daemon/schedule.ts');
  readSchedule(config, readSettings(config));
  return true;
}

/** Runs the job daemon in the server's process, and gives a way to stop it. */
export async function startJobs(context: Context<unknown>): Promise<(() => Promise<void>) | undefined> {
  const { starting, log } = await startLogging(context);
  try {
    const daemon = await starting;
    return () => daemon.stop().finally(() => log.flush());
  } catch (error) {
    if (codeOf(error) !== 'already_running') throw error;
    context.out.warn(`${messageOf(error)} This server leaves the jobs to it.`);
    return undefined;
  } finally {
    log.flush();
  }
}
