import { HzError, maskSecrets, messageOf } from '../../core/errors.ts';
import type { Store } from './stores/store.ts';

const QUIET_MILLISECONDS = 60_000;

const recentWarnings = new Set<string>();

/** A store that is down fails for every request, and must not flood the log. */
export function warnSparingly(error: unknown): void {
  const kind = messageOf(error).replace(/[\da-f]{16,}|\d+/g, '');
  if (recentWarnings.has(kind)) return;
  recentWarnings.add(kind);
  setTimeout(() => recentWarnings.delete(kind), QUIET_MILLISECONDS).unref();
  console.warn(messageOf(error));
}

/** Names the store in what `work` throws. */
export function inStore<Result>(store: Store, work: Promise<Result>): Promise<Result> {
  return work.catch((cause) => {
    throw new HzError('cache_failed', `The cache in ${store.name} failed: ${maskSecrets(messageOf(cause))}`, {
      cause,
    });
  });
}
