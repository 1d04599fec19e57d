import { existsSync, realpathSync, statSync } from 'node:fs';
import { dirname, extname, join, resolve, sep } from 'node:path';
import { pathToFileURL } from 'node:url';
import type * as Jiti from 'jiti';
import { HzError } from './errors.ts';
import { readModuleText } from './module-text.ts';
import { requirePackage } from './require.ts';
import { readText } from './text.ts';
import { findTsconfig, transpile } from './transpile.ts';

export type Module = Record<string, unknown>;

export const MODULE_EXTENSIONS = ['.ts', '.mts', '.cts', '.tsx', '.js', '.mjs', '.cjs'];

const OWN_NAME = /^hz(\/|$)/;
const OWN_OR_RELATIVE_IMPORT = /(?<=\bjitiImport\()(["'])(hz|(?:hz|\.\.?)\/[^"'\\]*)\1(?=[,)])/g;

function isFile(path: string): boolean {
  try {
    return statSync(path, { throwIfNoEntry: false })?.isFile() ?? false;
  } catch {
    return false;
  }
}

/** The module that an import of `path` means: itself, the TypeScript behind a `.js`, or with an extension or index added. */
export function moduleAt(path: string): string | undefined {
  const written = MODULE_EXTENSIONS.includes(extname(path))
    ? [path, path.replace(/\.([cm]?)js$/, '.$1ts')]
    : [];
  const completed = (base: string) => MODULE_EXTENSIONS.map((extension) => base + extension);
  return written.find(isFile) ?? completed(path).find(isFile) ?? completed(join(path, 'index')).find(isFile);
}

/** jiti would find relative imports too, but takes milliseconds for each that lacks its real extension. */
function resolveImports(code: string, importer: string): string {
  return code.replace(OWN_OR_RELATIVE_IMPORT, (whole, _quote, name: string) => {
    const path = OWN_NAME.test(name) ? ownFile(name) : moduleAt(resolve(dirname(importer), name));
    return path ? JSON.stringify(pathToFileURL(realpathSync.native(path)).href) : whole;
  });
}

/** A package may import itself by name, so this finds the running hz wherever it is installed. */
function ownFile(name: string): string {
  try {
    return requirePackage.resolve(name);
  } catch (cause) {
    throw new HzError('module_not_found', `hz has no module "${name}".`, { cause });
  }
}

/** For `require('hz')`. Imports go by URL instead: Node cannot require a module that it is still importing. */
const ownModules = new Proxy<Module>(
  {},
  {
    has: (_, name) => OWN_NAME.test(String(name)),
    get: (_, name) => requirePackage(ownFile(String(name))),
  },
);

/** A broken tsconfig.json must not stop files that need nothing from it. */
function tsconfigWithPaths(path: string): string | false {
  try {
    const tsconfig = findTsconfig(dirname(path));
    return tsconfig?.config.compilerOptions?.paths ? tsconfig.path : false;
  } catch {
    return false;
  }
}

function loader(path: string, { moduleCache = false, runsOnce = false } = {}): Jiti.Jiti {
  const { createJiti }: typeof Jiti = requirePackage('jiti');
  const plain = createJiti(import.meta.url, { fsCache: false, interopDefault: false });
  return createJiti(import.meta.url, {
    moduleCache,
    interopDefault: false,
    // jiti's own cache may lie in a shared temporary folder, where another user could plant code.
    fsCache: false,
    tsconfigPaths: tsconfigWithPaths(path),
    // Users' files import these whether or not the project installed them, and must get hz's own copies.
    alias: { kysely: plain.esmResolve('kysely') },
    virtualModules: ownModules,
    transform: (options) => ({
      code: resolveImports(transpile(options, plain.transform, runsOnce), options.filename ?? path),
    }),
  });
}

/** Imports a user's JavaScript or TypeScript file, with no set-up on their side. */
export async function importModule(path: string, options: { fresh?: boolean } = {}): Promise<Module> {
  // Node itself would load these. It never reads a file twice, and replaces the bytes that are not UTF-8.
  if (['.js', '.mjs', '.cjs'].includes(extname(path)) && isFile(path)) {
    const text = readModuleText(path);
    if (options.fresh) return evaluateModule(text, path);
  }
  // Imports go by real path, and a module must be one instance whichever way it is reached.
  const real = existsSync(path) ? realpathSync.native(path) : path;
  return loader(real, { moduleCache: !options.fresh }).import<Module>(real);
}

/** Runs `source` as if it were the file at `path`, which need not exist. */
export async function evaluateModule(source: string, path: string): Promise<Module> {
  const jiti = loader(path);
  const options = { filename: path, ext: extname(path).toLowerCase(), async: true, forceTranspile: true };
  return (await jiti.evalModule(source, options)) as Module;
}

/** Runs a file and what it imports afresh, except that the modules in `standIns`, by real path, are not run at all. */
export async function importModuleWith(path: string, standIns: ReadonlyMap<string, Module>): Promise<Module> {
  const entries = [...standIns].map(([file, exports]) => [file.split(sep).join('/'), { exports }]);
  const options = { filename: path, async: true, forceTranspile: true, cache: Object.fromEntries(entries) };
  return (await loader(path, { runsOnce: true }).evalModule(readText(path), options)) as Module;
}
