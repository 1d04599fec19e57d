import { basename, sep } from 'node:path';
import { watch } from 'chokidar';
import type { Config } from '../../core/config/config.ts';
import { isOutside } from '../../core/files.ts';
import { Loader, moduleName } from '../../core/loader.ts';
import { toList } from '../../core/values.ts';

/** Editors, and the scaffold, write several times or several files in a row. */
const SETTLE_MILLISECONDS = 80;
const SETTINGS_FILE = /^(\.env|\.hzrc.*|hz\.config\..*|(package|tsconfig|routes)\.json)$/i;

/** Tells when a project's code or settings have changed. Data that the app writes does not count. Gives a way to stop. */
export async function watchProject(
  config: Config,
  onChange: (path: string) => void,
  onError: (error: unknown) => void,
): Promise<() => Promise<void>> {
  const loader = Loader.fromConfig(config);
  const within = (type: string, path: string) =>
    loader.get(type).some((folder) => `${path}${sep}`.startsWith(folder + sep));
  const routerFiles = toList((config.values.router as { file?: string | string[] } | undefined)?.file).map(
    (file) => basename(file),
  );
  const isSettings = (path: string) =>
    SETTINGS_FILE.test(basename(path)) || path === config.file || routerFiles.includes(basename(path));

  const folders = ['root', 'controller', 'middleware'].flatMap((type) => loader.get(type));
  const outside = [...folders, ...toList(config.file)].filter((path) => isOutside(config.root, path));
  const watcher = watch([config.root, ...outside], {
    ignoreInitial: true,
    ignored: (path) =>
      path !== config.root &&
      !isSettings(path) &&
      (/^(\.|node_modules$)/.test(basename(path)) || within('public', path)),
  });

  let timer: NodeJS.Timeout | undefined;
  watcher.on('error', onError).on('all', (event, path) => {
    // A view that comes or goes can be a route; one that is edited is read again without a restart.
    const changesViews = (event === 'add' || event === 'unlink') && within('view', path);
    if (!moduleName(basename(path)) && !isSettings(path) && !changesViews) return;
    clearTimeout(timer);
    timer = setTimeout(() => onChange(path), SETTLE_MILLISECONDS);
  });
  await new Promise<void>((resolve) => watcher.once('ready', resolve));
  return () => {
    clearTimeout(timer);
    return watcher.close();
  };
}
