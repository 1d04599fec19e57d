import { followRequests } from '../../core/current-request.ts';

export { Cache } from './cache.ts';
export { type CachedFunction, FunctionCache } from './function-cache.ts';
export { OutputCache } from './output-cache.ts';
export type { PageOptions } from './page.ts';
export type { CacheConfig, CacheOptions, StoreChoice } from './settings.ts';

followRequests();
