import type { Jiti } from 'jiti';

export type Module = Record<string, unknown>;

async function loader(moduleCache: boolean): Promise<Jiti> {
  const { createJiti } = await import('jiti');
  const resolver = createJiti(import.meta.url);
  return createJiti(import.meta.url, {
    moduleCache,
    interopDefault: false,
    // jiti's default is a shared temporary folder, where another user could plant code.
    fsCache: false,
    // Users' files import these whether or not the project installed them, and must get hz's own copies.
    alias: { kysely: resolver.esmResolve('kysely') },
  });
}

/** Imports a user's JavaScript or TypeScript file, with no set-up on their side. */
export async function importModule(path: string, options: { fresh?: boolean } = {}): Promise<Module> {
  return (await loader(!options.fresh)).import<Module>(path);
}

/** Runs `source` as if it were the file at `path`, which need not exist. */
export async function evaluateModule(source: string, path: string): Promise<Module> {
  const jiti = await loader(false);
  return (await jiti.evalModule(source, { filename: path, async: true, forceTranspile: true })) as Module;
}
