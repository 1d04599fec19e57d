import { setTimeout as sleep } from 'node:timers/promises';
import { backoffDelay } from '../../../core/backoff.ts';
import { HzError } from '../../../core/errors.ts';
import { formatDuration } from '../../../core/time/duration.ts';
import { type Session, StatementError } from '../model/dialect.ts';
import type { Workspace } from '../workspace.ts';

const POLLING = { initial: 20, max: 500 };
const RETRYING = { initial: 250, max: 10_000 };
const MORE_TIME = 'Try again later, or allow more time with --lock-wait or manager.lockWait.';

/** Polls, since a session that waits inside a statement would hold up the other's concurrent index build. */
export async function takeMigrationLock(session: Session, { settings, log }: Workspace): Promise<void> {
  const deadline = performance.now() + settings.lockWait;
  for (let failures = 1; ; failures++) {
    const busy = await session.tryLock();
    if (!busy) return;
    const left = deadline - performance.now();
    if (left <= 0) {
      const waited = formatDuration(settings.lockWait);
      throw new HzError(
        'lock_timeout',
        `Gave up after ${waited}: the migration lock is held by ${busy.holder}.`,
        {
          hint: MORE_TIME,
        },
      );
    }
    if (failures === 1) log('info', `Waiting for the migration lock, held by ${busy.holder}`);
    await sleep(Math.min(left, backoffDelay(failures, POLLING)));
  }
}

/** Tries `work` again while it fails for want of a table lock. The pauses let other queries through. */
export async function retryWhileBlocked(
  session: Session,
  { settings, log }: Workspace,
  work: () => Promise<void>,
): Promise<void> {
  const deadline = performance.now() + settings.lockWait;
  for (let failures = 1; ; failures++) {
    try {
      return await work();
    } catch (error) {
      const blocker = session.blockerOf(error instanceof StatementError ? error.cause : error);
      if (blocker === undefined) throw error;
      const place = error instanceof StatementError ? error.statement.place : 'The migration';
      const pause = backoffDelay(failures, RETRYING);
      if (performance.now() + pause > deadline) {
        const waited = formatDuration(settings.lockWait);
        throw new HzError('lock_timeout', `${place}: gave up after ${waited}, blocked by ${blocker}.`, {
          hint: MORE_TIME,
          cause: error,
        });
      }
      log('warn', `${place} is blocked by ${blocker}. Trying again in ${formatDuration(pause)}.`);
      await sleep(pause);
    }
  }
}
