import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

/** For `skipIf`: says why a test is skipped, and fails instead in CI. */
export function lacking(what: string): true {
  if (process.env.CI) throw new Error(`CI needs ${what}.`);
  console.warn(`Skipping the tests that need ${what}.`);
  return true;
}

export function programPath(name: string): string | undefined {
  const folders = (process.env.PATH ?? '').split(delimiter);
  return folders.map((folder) => join(folder, name)).find(existsSync);
}

/** For `describe.skipIf(lacksProgram('rrdtool'))`. */
export function lacksProgram(name: string): boolean {
  return programPath(name) ? false : lacking(`the program ${name}`);
}
