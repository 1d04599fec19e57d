import { Retries } from '../../../core/backoff.ts';
import { HzError } from '../../../core/errors.ts';
import { formatDuration } from '../../../core/time/duration.ts';
import { type Session, StatementError } from '../model/dialect.ts';
import type { Workspace } from '../workspace.ts';

const POLLING = { initial: 20, max: 500 };
const RETRYING = { initial: 250, max: 10_000 };
const MORE_TIME = 'Try again later, or allow more time with --lock-wait or manager.lockWait.';

/** Polls, since a session that waits inside a statement would hold up the other's concurrent index build. */
export async function takeMigrationLock(session: Session, { settings, log }: Workspace): Promise<void> {
  const retries = new Retries(POLLING, { patience: settings.lockWait });
  for (let busy = await session.tryLock(); busy; busy = await session.tryLock()) {
    const { holder } = busy;
    const announce = (_pause: number, failures: number) => {
      if (failures === 1) log('info', `Waiting for the migration lock, held by ${holder}`);
    };
    if (await retries.again(announce)) continue;
    const waited = formatDuration(settings.lockWait);
    throw new HzError('lock_timeout', `Gave up after ${waited}: the migration lock is held by ${holder}.`, {
      hint: MORE_TIME,
    });
  }
}

/** Tries `work` again while it fails for want of a table lock. The pauses let other queries through. */
export async function retryWhileBlocked(
  session: Session,
  { settings, log }: Workspace,
  work: () => Promise<void>,
): Promise<void> {
  const retries = new Retries(RETRYING, { patience: settings.lockWait });
  for (;;) {
    try {
      return await work();
    } catch (error) {
      const blocker = session.blockerOf(error instanceof StatementError ? error.cause : error);
      if (blocker === undefined) throw error;
      const place = error instanceof StatementError ? error.statement.place : 'The migration';
      const announce = (pause: number) =>
        log('warn', `${place} is blocked by ${blocker}. Trying again in ${formatDuration(pause)}.`);
      if (await retries.again(announce)) continue;
      const waited = formatDuration(settings.lockWait);
      throw new HzError('lock_timeout', `${place}: gave up after ${waited}, blocked by ${blocker}.`, {
        hint: MORE_TIME,
        cause: error,
      });
    }
  }
}
