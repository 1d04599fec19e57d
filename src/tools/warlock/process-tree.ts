import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { codeOf } from '../../core/errors.ts';
import { append } from '../../core/values.ts';

function send(target: number, signal: NodeJS.Signals): void {
  try {
    process.kill(target, signal);
  } catch {
    // It has gone by itself.
  }
}

export function isAlive(pid: number): boolean {
  try {
    process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) === 'EPERM';
  }
  return statusOf(pid)?.[0] !== 'Z';
}

/** Kills what a runner that has ended left in its process group. */
export function killGroup(pid: number): void {
  if (process.platform !== 'win32') send(-pid, 'SIGKILL');
}

/** Kills runners and all that descends from them, even what has left their process groups. */
export function killTrees(pids: readonly number[]): void {
  if (process.platform === 'win32') {
    for (const pid of pids) spawnSync('taskkill', ['/pid', String(pid), '/t', '/f'], { windowsHide: true });
    return;
  }
  // What stands still cannot start anything new while it is being listed.
  for (const pid of pids) if (pid !== process.pid) send(-pid, 'SIGSTOP');
  const children = childrenByParent();
  const family = new Set(pids);
  for (const member of family) for (const child of children.get(member) ?? []) family.add(child);
  for (const member of [...family].reverse()) {
    killGroup(member);
    send(member, 'SIGKILL');
  }
}

/** The fields of Linux's /proc/PID/stat that follow the name, from the state on. */
function statusOf(pid: number): string[] | undefined {
  const stat = readProc(pid, 'stat');
  return stat?.slice(stat.lastIndexOf(')') + 2).split(' ');
}

function readProc(pid: number, file: string): string | undefined {
  if (process.platform !== 'linux') return undefined;
  try {
    return readFileSync(`/proc/${pid}/${file}`, 'latin1');
  } catch {
    return undefined;
  }
}

/** Known on Linux only. */
export function residentMegabytes(pid: number): number | undefined {
  const kilobytes = /^VmRSS:\s*(\d+)/m.exec(readProc(pid, 'status') ?? '')?.[1];
  return kilobytes === undefined ? undefined : Number(kilobytes) / 1024;
}

function childrenByParent(): Map<number, number[]> {
  const children = new Map<number, number[]>();
  if (process.platform === 'linux') {
    for (const pid of readdirSync('/proc').map(Number)) {
      if (pid > 0) append(children, Number(statusOf(pid)?.[1]), pid);
    }
  } else {
    const listing = spawnSync('ps', ['-A', '-o', 'pid=', '-o', 'ppid='], { encoding: 'utf8' }).stdout ?? '';
    for (const [, pid, parent] of listing.matchAll(/(\d+)\s+(\d+)/g))
      append(children, Number(parent), Number(pid));
  }
  return children;
}
