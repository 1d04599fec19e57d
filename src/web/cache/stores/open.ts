import { resolve } from 'node:path';
import type { Config } from '../../../core/config/config.ts';
import { chooseDatabase } from '../../../core/database/settings.ts';
import { stateFolder } from '../../../core/files.ts';
import { canonicalJson, ensure } from '../../../core/values.ts';
import { FileStore } from './file.ts';
import { type KeyvLike, KeyvStore } from './keyv.ts';
import { MemoryStore } from './memory.ts';
import { redisStore } from './redis.ts';
import type { Store } from './store.ts';

interface StoreSettings {
  store: string | KeyvLike;
  dir: string | undefined;
  db: string | undefined;
  maxBytes: number;
  /** A database to use instead of the configuration's. */
  url?: string | undefined;
}

const named = new Map<string, Store>();
const adapted = new WeakMap<KeyvLike, Store>();

/** All caches that name the same place share one store, so a controller may make its own for each request. */
export async function openStore(
  config: Config,
  { store, dir, db, url, maxBytes }: StoreSettings,
): Promise<Store> {
  if (typeof store !== 'string') {
    const opened = adapted.get(store) ?? new KeyvStore(store);
    adapted.set(store, opened);
    return opened;
  }
  if (store === 'memory')
    return ensure(named, `memory ${maxBytes} ${config.root}`, () => new MemoryStore(maxBytes));
  if (store === 'file') {
    const folder = resolve(config.root, dir ?? '.hz/cache');
    return ensure(
      named,
      `file ${folder}`,
      () => new FileStore(folder, () => dir ?? stateFolder(config.root)),
    );
  }
  if (store === 'database') {
    const { target } = chooseDatabase(config, { db, url });
    const { DatabaseStore } = await import('./database.ts');
    return ensure(named, canonicalJson(target), () => new DatabaseStore(target));
  }
  return ensure(named, store, () => redisStore(store));
}
