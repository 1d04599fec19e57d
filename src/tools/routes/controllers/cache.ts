import { statSync } from 'node:fs';
import { deserialize, serialize } from 'node:v8';
import { cacheEntry } from '../../../core/code-cache.ts';
import type { Catalog } from './catalog.ts';

interface Stored {
  fingerprint: string;
  /** The modules that were read. */
  inputs: string[];
  known: Catalog['known'];
}

/**
 * Gives a catalog what an earlier command learnt, if no source has changed: hashing controllers takes a fraction of
 * the time of parsing them. The result keeps what the catalog has learnt since. Each `purpose` has its own entry.
 */
export function recallClasses(catalog: Catalog, purpose: string): () => void {
  const thisBuild = String(statSync(new URL(import.meta.url)).mtimeMs);
  const entry = cacheEntry(`controllers of ${catalog.loader.root} for ${purpose}`, thisBuild);
  const fingerprintOf = (inputs: string[]) => catalog.sources.fingerprint(catalog.everyFile(), inputs);

  const text = entry.read();
  const stored = text === undefined ? undefined : (deserialize(Buffer.from(text, 'base64')) as Stored);
  const current = stored && stored.fingerprint === fingerprintOf(stored.inputs) ? stored : undefined;
  for (const [key, classes] of current?.known ?? []) catalog.known.set(key, classes);
  const recalled = catalog.known.size;

  return () => {
    if (catalog.known.size === recalled) return;
    const inputs = [...new Set([...(current?.inputs ?? []), ...catalog.sources.names()])];
    const learnt: Stored = { fingerprint: fingerprintOf(inputs), inputs, known: catalog.known };
    entry.write(serialize(learnt).toString('base64'));
  };
}
