import { resolve } from 'node:path';
import { HzError } from '../../core/errors.ts';
import { importModule } from '../../core/modules.ts';
import type { Code } from '../../tools/routes/index.ts';

/** Its callers know what it takes and gives. */
export type Loaded = ((...args: unknown[]) => unknown) &
  (new (
    ...args: unknown[]
  ) => Record<string | symbol, unknown>);

let lastImport: Promise<unknown> = Promise.resolve();

export async function loadCode(code: Code, root: string): Promise<Loaded> {
  if ('value' in code) return code.value as Loaded;
  // Imports take turns: two at once would each run a module that both need, and so open two database pools.
  const importing = lastImport.then(() => importModule(resolve(root, code.file)));
  lastImport = importing.catch(() => {});
  const module: unknown = await importing;
  // A CommonJS module is its own default export.
  const value = typeof module === 'function' ? module : (module as Record<string, unknown>)[code.export];
  if (typeof value === 'function') return value as Loaded;
  throw new HzError('bad_route', `The export ${code.export} of ${code.file} is no function or class.`);
}
