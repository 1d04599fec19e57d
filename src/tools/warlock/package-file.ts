import { dirname, join } from 'node:path';
import { requirePackage } from '../../core/require.ts';

/** A file of the installed hz, such as a program to start. */
export function packageFile(...segments: string[]): string {
  return join(dirname(requirePackage.resolve('hz/package.json')), ...segments);
}
