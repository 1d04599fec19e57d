import { statSync } from 'node:fs';
import { messageOf } from '../../../core/errors.ts';
import { type Rbac, readPolicyFile } from './rbac.ts';

/** Gives the rules as the file has them now. If it breaks or goes, the last good ones stay in force. */
export function followPolicyFile(path: string, warn: (message: string) => void): () => Rbac {
  function stampOf(): string {
    const stats = statSync(path, { throwIfNoEntry: false });
    return `${stats?.ino} ${stats?.size} ${stats?.mtimeMs}`;
  }
  let stamp = stampOf();
  let rbac = readPolicyFile(path);
  return () => {
    const now = stampOf();
    if (now === stamp) return rbac;
    stamp = now;
    try {
      rbac = readPolicyFile(path);
    } catch (error) {
      warn(`${messageOf(error)} The rules from before stay in force.`);
    }
    return rbac;
  };
}
