import type { Config } from '../../core/config/config.ts';
import { currentConfigs } from '../../core/config/current.ts';
import { UsageError } from '../../core/errors.ts';
import { type CacheOptions, checkOptions, readCacheSettings, type StoreChoice } from './settings.ts';
import { Shelf } from './shelf.ts';
import { isKeyv } from './stores/keyv.ts';
import { openStore } from './stores/open.ts';

export type CacheArguments = [options?: CacheOptions] | [store: StoreChoice, options?: CacheOptions];

/** Checks the options at once, and reads the configuration only when the cache is used, as the app has then loaded it. */
export function lazyShelf([first, second]: CacheArguments): () => Promise<Shelf> {
  const isStore = typeof first === 'string' || isKeyv(first);
  const {
    config: givenConfig,
    onError,
    ...options
  }: CacheOptions = isStore ? { ...second, store: first } : (first ?? {});
  const given = checkOptions(options);
  const shelves = new WeakMap<Config, Shelf>();

  return async () => {
    const config = givenConfig ?? (await currentConfig());
    const known = shelves.get(config);
    if (known) return known;
    const settings = readCacheSettings(config, given);
    const shelf = new Shelf(await openStore(config, settings), settings, onError);
    shelves.set(config, shelf);
    return shelf;
  };
}

async function currentConfig(): Promise<Config> {
  const [config, ...others] = await currentConfigs();
  if (
    config &&
    others.every(({ root, env, file }) => root === config.root && env === config.env && file === config.file)
  )
    return config;
  throw new UsageError(
    'ambiguous_project',
    'This process runs several projects, and the cache is used outside their requests.',
    {
      hint: 'Give the cache the option config.',
    },
  );
}
