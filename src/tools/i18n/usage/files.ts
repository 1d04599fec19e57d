import { existsSync, readdirSync, realpathSync, statSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';
import type Ignore from 'ignore';
import { UsageError } from '../../../core/errors.ts';
import { displayPath } from '../../../core/files.ts';
import { readGitignore } from '../../../core/gitignore.ts';
import { requirePackage } from '../../../core/require.ts';
import { unreadable } from '../../../core/text.ts';
import { compareText } from '../../../core/values.ts';
import type { Settings } from '../settings.ts';

const NEVER_SOURCE = new Set(['node_modules', '.git', '.hz']);

/** The rules of one .gitignore, and the folder that they start from, with its separator. */
interface Layer {
  readonly base: string;
  readonly rules: Ignore.Ignore;
}

function layerOf(folder: string, patterns: string | readonly string[]): Layer {
  const ignore: typeof Ignore = requirePackage('ignore');
  return {
    base: join(folder, sep),
    rules: ignore({ ignorecase: false, allowRelativePaths: true }).add(patterns),
  };
}

function withGitignore(layers: readonly Layer[], folder: string): readonly Layer[] {
  const path = join(folder, '.gitignore');
  return existsSync(path) ? [layerOf(folder, readGitignore(path).text), ...layers] : layers;
}

/** The innermost layer that has an opinion decides. */
function isIgnored(layers: readonly Layer[], path: string, isFolder: boolean): boolean {
  for (const { base, rules } of layers) {
    if (!path.startsWith(base) || path === base) continue;
    const name = path.slice(base.length).split(sep).join('/');
    const { ignored, unignored } = rules.test(isFolder ? `${name}/` : name);
    if (ignored || unignored) return ignored;
  }
  return false;
}

/** The .gitignore files above `folder`, up to the top of the repository, or of the project if there is none. */
function layersAbove(folder: string, root: string): readonly Layer[] {
  const above: string[] = [];
  let current = folder;
  while (!existsSync(join(current, '.git')) && dirname(current) !== current) {
    current = dirname(current);
    above.unshift(current);
  }
  const isInRepository = existsSync(join(current, '.git'));
  const folders = above.filter((path) => isInRepository || join(path, sep).startsWith(join(root, sep)));
  return folders.reduce(withGitignore, []);
}

export interface SourceTree {
  readonly files: string[];
  readonly folders: string[];
}

/** What lies in `paths`, without what .gitignore and the settings leave out. A path that is named is never left out. */
export function listSources(settings: Settings, paths: readonly string[]): SourceTree {
  const files = new Set<string>();
  const folders: string[] = [];
  const visited = new Set<string>();

  function walk(folder: string, outer: readonly Layer[], own: readonly Layer[]): void {
    const real = realpathSync.native(folder);
    if (visited.has(real)) return;
    visited.add(real);
    folders.push(folder);
    const layers = withGitignore(outer, folder);
    const all = [...own, ...layers];
    const base = join(folder, sep);
    for (const entry of entriesOf(folder)) {
      const path = base + entry.name;
      if (NEVER_SOURCE.has(entry.name)) continue;
      const stats = entry.isSymbolicLink() ? existsSync(path) && statSync(path) : entry;
      if (!stats || isIgnored(all, path, stats.isDirectory())) continue;
      if (stats.isDirectory()) walk(path, layers, own);
      else if (stats.isFile()) files.add(path);
    }
  }

  const configured = settings.ignore.length > 0 ? [layerOf(settings.root, settings.ignore)] : [];
  for (const path of paths) {
    const stats = statSync(path, { throwIfNoEntry: false });
    if (!stats) throw new UsageError('file_not_found', `${displayPath(path)} does not exist.`);
    const sparing = (layers: readonly Layer[]) => layers.filter((layer) => !isIgnored([layer], path, true));
    if (stats.isDirectory()) walk(path, sparing(layersAbove(path, settings.root)), sparing(configured));
    else files.add(path);
  }
  return { files: [...files], folders };
}

function entriesOf(folder: string) {
  try {
    return readdirSync(folder, { withFileTypes: true }).sort((a, b) => compareText(a.name, b.name));
  } catch (error) {
    throw unreadable(displayPath(folder), error);
  }
}
