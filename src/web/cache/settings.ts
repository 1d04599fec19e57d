import * as v from 'valibot';
import { type Config, readSection } from '../../core/config/config.ts';
import { UsageError } from '../../core/errors.ts';
import { type Duration, durationSetting, parseDuration } from '../../core/time/duration.ts';
import { booleanSetting, integerSetting, validate } from '../../core/validate.ts';
import { isKeyv, type KeyvLike } from './stores/keyv.ts';

export type StoreChoice =
  'memory' | 'file' | 'database' | `redis://${string}` | `rediss://${string}` | KeyvLike;

/** The `cache` section of the configuration. */
export interface CacheConfig {
  /** `memory`, `file`, `database`, a Redis URL, or a Keyv adapter. Default: `memory`. */
  store?: StoreChoice | (string & {}) | undefined;
  /** How long an entry lasts unless it is given a timeout. 0 is for ever. Default: 2 hours. */
  lifetime?: Duration | undefined;
  /** Another name for `lifetime`. */
  ttl?: Duration | undefined;
  /** Keeps these entries apart from others in the same store. */
  prefix?: string | null | undefined;
  /** Whether a request with `Pragma: no-cache` misses. Default: true. */
  usePragma?: boolean | undefined;
  use_pragma?: boolean | undefined;
  /** Changes nothing, as values are always serialized. */
  serialize?: boolean | undefined;
  /** The file store's folder. Default: `.hz/cache`. */
  dir?: string | undefined;
  /** The database store's entry of `dbi`. */
  db?: string | undefined;
  /** The memory store's size. Default: 64 MiB. */
  maxBytes?: number | string | undefined;
  /** Whether functions on neither list are cached. Default: true. */
  cacheByDefault?: boolean | undefined;
  cache_by_default?: boolean | undefined;
  cachedFunctions?: readonly string[] | null | undefined;
  cached_functions?: readonly string[] | null | undefined;
  nonCachedFunctions?: readonly string[] | null | undefined;
  non_cached_functions?: readonly string[] | null | undefined;
}

export interface CacheOptions extends CacheConfig {
  /** Default: the running app's, else the one that is found from the working folder. */
  config?: Config | undefined;
  /** Hears of the failures that the cache works around. Default: a warning, at most once a minute for each. */
  onError?: ((error: unknown) => void) | undefined;
}

/** In milliseconds. Only 0 itself means for ever, so a moment must not be rounded to it. */
export function readTimeout(timeout: Duration): number {
  return parseDuration(timeout) || (/[1-9]/.test(String(timeout)) ? 1 : 0);
}

const flag = v.optional(booleanSetting);
const names = v.nullish(v.array(v.string()));
const lifetime = v.optional(
  v.pipe(
    v.custom<Duration>(
      (value) => v.is(durationSetting, value),
      'must be seconds, or a duration such as 30s or 5m',
    ),
    v.transform(readTimeout),
  ),
);

const isStore = (store: unknown) =>
  typeof store === 'string' ? /^(memory$|file$|database$|rediss?:\/\/)/.test(store) : isKeyv(store);

const schema = v.pipe(
  v.strictObject({
    store: v.optional(
      v.custom<StoreChoice>(isStore, 'must be memory, file, database, a Redis URL or a Keyv adapter'),
    ),
    lifetime,
    ttl: lifetime,
    prefix: v.nullish(
      v.pipe(v.string(), v.regex(/^[^\p{Cc}\p{Cs}]{0,200}$/u, 'must be at most 200 printable characters')),
    ),
    usePragma: flag,
    use_pragma: flag,
    serialize: flag,
    dir: v.optional(v.pipe(v.string(), v.nonEmpty('must name a folder'))),
    db: v.optional(v.string()),
    maxBytes: v.optional(integerSetting(1)),
    cacheByDefault: flag,
    cache_by_default: flag,
    cachedFunctions: names,
    cached_functions: names,
    nonCachedFunctions: names,
    non_cached_functions: names,
  }),
  v.transform((given) => ({
    ...given,
    lifetime: given.lifetime ?? given.ttl,
    prefix: given.prefix === null ? '' : given.prefix,
    usePragma: given.usePragma ?? given.use_pragma,
    cacheByDefault: given.cacheByDefault ?? given.cache_by_default,
    cachedFunctions: given.cachedFunctions ?? given.cached_functions,
    nonCachedFunctions: given.nonCachedFunctions ?? given.non_cached_functions,
  })),
);

export type GivenSettings = v.InferOutput<typeof schema>;
export type CacheSettings = ReturnType<typeof readCacheSettings>;

export function checkOptions(options: CacheConfig): GivenSettings {
  return validate(
    schema,
    options,
    [],
    (problem) => new UsageError('bad_option', `Cache options: ${problem}`),
  );
}

export function readCacheSettings(config: Config, given: GivenSettings) {
  const section = readSection(config, ['cache'], schema);
  return {
    store: given.store ?? section.store ?? 'memory',
    lifetime: given.lifetime ?? section.lifetime ?? 7_200_000,
    prefix: given.prefix ?? section.prefix ?? '',
    usePragma: given.usePragma ?? section.usePragma ?? true,
    dir: given.dir ?? section.dir,
    db: given.db ?? section.db,
    maxBytes: given.maxBytes ?? section.maxBytes ?? 64 * 2 ** 20,
    cacheByDefault: given.cacheByDefault ?? section.cacheByDefault ?? true,
    cachedFunctions: given.cachedFunctions ?? section.cachedFunctions ?? [],
    nonCachedFunctions: given.nonCachedFunctions ?? section.nonCachedFunctions ?? [],
  };
}
