import { spawn } from 'node:child_process';
import { closeSync, openSync, readFileSync, renameSync, statSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Config } from '../../core/config/config.ts';
import { HzError, UsageError } from '../../core/errors.ts';
import { tryLockFile } from '../../core/file-lock.ts';
import { displayPath, stateFolder } from '../../core/files.ts';
import { packageFile } from './package-file.ts';
import { isAlive } from './process-tree.ts';
import type { DaemonInfo, Store } from './store/store.ts';

const POLL = 50;
const USAGE_STATUS = 2;
const EXIT_PATIENCE = 2000;
const ROTATE_LOG_ABOVE = 10 * 1024 * 1024;

/** The daemons that run, less those on this host that have died within their lease. */
export async function liveDaemons(store: Store): Promise<DaemonInfo[]> {
  const live = (await store.daemons()).filter(({ host, pid }) => host !== hostname() || isAlive(pid));
  return live.map(({ schedule: _schedule, loadedAt: _loadedAt, ...info }) => info);
}

export function isLocal(daemon: DaemonInfo): boolean {
  return daemon.host === hostname();
}

/** Starts a daemon in the background unless `isRunning`, and says whether it did. Rivals take turns. */
export async function launchUnless(
  isRunning: () => Promise<boolean>,
  config: Config,
  address: string | undefined,
): Promise<boolean> {
  if (await isRunning()) return false;
  const lock = openSync(join(stateFolder(config.root), 'warlock-start.lock'), 'a');
  try {
    while (!tryLockFile(lock)) await sleep(POLL);
    if (await isRunning()) return false;
    await launch(config, address);
    return true;
  } catch (error) {
    // One that was started by hand may have come in between.
    if (await isRunning()) return false;
    throw error;
  } finally {
    closeSync(lock);
  }
}

export function logFile(root: string): string {
  return join(stateFolder(root), 'warlock.log');
}

function launch({ root, env, file }: Config, address: string | undefined): Promise<void> {
  const path = logFile(root);
  const sizeOfLog = () => statSync(path, { throwIfNoEntry: false })?.size ?? 0;
  if (sizeOfLog() > ROTATE_LOG_ABOVE) renameSync(path, `${path}.1`);
  const start = sizeOfLog();
  const log = openSync(path, 'a', 0o600);

  const args = [
    packageFile('bin', 'hz.js'),
    'warlock',
    `--env=${env}`,
    ...(file ? [`--config=${file}`] : []),
  ];
  const child = spawn(process.execPath, args, {
    cwd: root,
    env: { ...process.env, HZ_WARLOCK_STORE: address ?? '' },
    stdio: ['ignore', log, log, 'ipc'],
    detached: true,
    windowsHide: true,
  });
  closeSync(log);

  return new Promise((resolve, reject) => {
    const fail = (status: number | null) => {
      const Failure = status === USAGE_STATUS ? UsageError : HzError;
      const [, reason = 'it gave no reason.'] =
        /^error: (.*)/m.exec(readFileSync(path).subarray(start).toString()) ?? [];
      reject(
        new Failure('start_failed', `The daemon did not start: ${reason}`, {
          hint: `See ${displayPath(path)}.`,
        }),
      );
    };
    child.once('error', reject).once('exit', fail);
    child.once('message', () => {
      child.off('exit', fail).disconnect();
      child.unref();
      resolve();
    });
  });
}

/** Asks daemons to drain and stop, and waits until they have. */
export async function stopDaemons(store: Store, daemons: readonly DaemonInfo[]): Promise<void> {
  for (const { id } of daemons) await store.requestStop(id);
  for (const { id } of daemons) {
    while ((await liveDaemons(store)).some((daemon) => daemon.id === id)) await sleep(POLL);
  }
  const hasEnded = (daemon: DaemonInfo) => isLocal(daemon) && !isAlive(daemon.pid);
  for (const daemon of daemons) {
    // A daemon that is a process of its own needs a moment more to end.
    const isWorthWaiting = () => isLocal(daemon) && daemon.pid !== process.pid && !hasEnded(daemon);
    for (let waited = 0; waited < EXIT_PATIENCE && isWorthWaiting(); waited += POLL) await sleep(POLL);
    if (hasEnded(daemon) || !(await store.isStopRequested(daemon.id))) continue;
    throw new HzError('no_answer', `The daemon with pid ${daemon.pid} on ${daemon.host} does not answer.`, {
      hint: 'It is dead, frozen or cut off from the store. If it comes back, it will stop.',
    });
  }
}
