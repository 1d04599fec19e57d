import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

/** For `skipIf`: says why a test is skipped, and fails instead in CI. */
export function lacking(what: string): true {
  if (process.env.CI) throw new Error(`CI needs ${what}.`);
  console.warn(`Skipping the tests that need ${what}.`);
  return true;
}

/** For `describe.skipIf(lacksProgram('rrdtool'))`. */
export function lacksProgram(name: string): boolean {
  const folders = (process.env.PATH ?? '').split(delimiter);
  return folders.some((folder) => existsSync(join(folder, name))) ? false : lacking(`the program ${name}`);
}
