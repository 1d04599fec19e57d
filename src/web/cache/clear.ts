import type { Config } from '../../core/config/config.ts';
import { UsageError } from '../../core/errors.ts';
import { inStore } from './failures.ts';
import { type CacheConfig, checkOptions, readCacheSettings } from './settings.ts';
import { openStore } from './stores/open.ts';

export interface Clearing {
  store: string;
  /** Nothing stands for all prefixes. */
  prefix: string | undefined;
  /** Gives how many entries it removed, if the store can tell. */
  run(): Promise<number | undefined>;
}

interface Choice extends Pick<CacheConfig, 'store' | 'prefix' | 'dir' | 'db'> {
  url?: string | undefined;
  all?: boolean | undefined;
}

/** Finds what another process can clear: the given prefix, else the configuration's, else all. */
export async function planClearing(config: Config, { url, all, ...choice }: Choice): Promise<Clearing> {
  const implied = choice.dir ? 'file' : (url ?? choice.db) && 'database';
  const settings = readCacheSettings(config, checkOptions({ ...choice, store: choice.store ?? implied }));
  const isLocal = (store: unknown) => store instanceof Map || Object(store).store instanceof Map;
  if (settings.store === 'memory' || isLocal(settings.store)) {
    throw new UsageError(
      'cache_in_memory',
      "Nothing was cleared: the cache is in the memory of the app's own process.",
      {
        hint: 'Restart the app, or call clear() in it. If its code names another store, give that with --store.',
      },
    );
  }
  const store = await openStore(config, { ...settings, url });
  const prefix = all ? undefined : (choice.prefix ?? (settings.prefix || undefined));
  return { store: store.name, prefix, run: () => inStore(store, store.clear(prefix)) };
}
