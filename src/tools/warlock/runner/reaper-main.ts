// A runner in an endless loop cannot notice that its daemon has died. This program does it for all of them:
// the daemon writes "+PID" and "-PID" to it, and the system closes the pipe however the daemon ends.
import { killTrees } from '../process-tree.ts';
import { onLines } from './protocol.ts';

const runners = new Set<number>();

onLines(process.stdin, (line) => {
  const pid = Number(line.slice(1));
  if (line.startsWith('+') && pid > 1) runners.add(pid);
  else runners.delete(pid);
});
process.stdin.on('error', () => {}).on('close', () => killTrees([...runners]));
