import { basename, dirname, join, sep } from 'node:path';
import { watch } from 'chokidar';
import type { Settings } from './settings.ts';
import { listSources } from './usage/files.ts';
import { kindOf } from './usage/read-file.ts';

/** Editors write several times in a row. */
const SETTLE_MILLISECONDS = 100;

/** Tells when a source has changed, or a language has come. Gives a way to stop. */
export async function watchSources(
  settings: Settings,
  paths: readonly string[],
  onChange: () => void,
  onError: (error: unknown) => void,
): Promise<() => Promise<void>> {
  // Each folder is watched on its own, so that ignored ones cost nothing.
  const targets = () => [...paths, ...listSources(settings, paths).folders];
  const watcher = watch(targets(), { ignoreInitial: true, depth: 0 });
  let timer: NodeJS.Timeout | undefined;
  const settle = () => {
    try {
      watcher.add(targets());
      onChange();
    } catch (error) {
      onError(error);
    }
  };
  watcher.on('error', onError).on('all', (event, path) => {
    const isView = settings.views.some((folder) => path.startsWith(join(folder, sep)));
    const isNewLanguage = event === 'add' && dirname(path) === settings.dir;
    if (!event.endsWith('Dir') && !kindOf(path, isView) && basename(path) !== '.gitignore' && !isNewLanguage)
      return;
    clearTimeout(timer);
    timer = setTimeout(settle, SETTLE_MILLISECONDS);
  });
  await new Promise<void>((resolve) => watcher.once('ready', resolve));
  return () => {
    clearTimeout(timer);
    return watcher.close();
  };
}
