import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Config } from '../../../core/config/config.ts';
import { Loader } from '../../../core/loader.ts';
import { readText } from '../../../core/text.ts';
import { readRouterSettings } from '../settings.ts';

export interface PlannedFile {
  path: string;
  action: 'create' | 'update';
  content: string | Uint8Array;
  mode?: number;
}

export function readManifest(root: string): string {
  const path = join(root, 'package.json');
  return existsSync(path) ? readText(path) : '';
}

/** New files are TypeScript, unless the routes file or all of the controllers are JavaScript. */
export function usesTypeScript(config: Config): boolean {
  const { types, files } = readRouterSettings(config);
  if (types[0] === 'file' && /js$/.test(files.file)) return false;
  const loader = Loader.fromConfig(config);
  const count = (extensions: string[]) => loader.list('controller', { extensions }).length;
  return count(['.js', '.mjs', '.cjs']) === 0 || count(['.ts', '.mts']) > 0;
}

export function extensionFor(root: string, typescript: boolean): string {
  if (typescript) return '.ts';
  return /"type"\s*:\s*"module"/.test(readManifest(root)) ? '.js' : '.mjs';
}
