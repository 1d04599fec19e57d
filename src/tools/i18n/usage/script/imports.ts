import { statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import type * as GetTsconfig from 'get-tsconfig';
import { requirePackage } from '../../../../core/require.ts';
import { findTsconfig } from '../../../../core/transpile.ts';
import type { Module } from './module.ts';
import { readModule } from './parse.ts';
import type { Import, Place } from './scope.ts';

export const SCRIPT_ENDINGS = ['.ts', '.tsx', '.mts', '.cts', '.js', '.jsx', '.mjs', '.cjs'];
const MAX_KEPT_MODULES = 200;

function findFile(path: string): string | undefined {
  const stem = path.replace(/\.[cm]?[jt]sx?$/, '');
  const candidates = [stem, join(path, 'index')].flatMap((base) =>
    SCRIPT_ENDINGS.map((ending) => base + ending),
  );
  return [...(stem === path ? [] : [path]), ...candidates].find((file) =>
    statSync(file, { throwIfNoEntry: false })?.isFile(),
  );
}

function pathsFor(specifier: string, importer: string): string[] {
  if (specifier.startsWith('.')) return [resolve(dirname(importer), specifier)];
  const { createPathsMatcher }: typeof GetTsconfig = requirePackage('get-tsconfig');
  const tsconfig = findTsconfig(dirname(importer));
  return (tsconfig && createPathsMatcher(tsconfig)?.(specifier).map((path) => resolve(path))) ?? [];
}

/** Follows imports into the project's own modules, which are parsed again when one is asked for. */
export class Imports {
  readonly #read: (path: string) => string;
  readonly #modules = new Map<string, Module>();

  constructor(read: (path: string) => string) {
    this.#read = read;
  }

  /** The module that `importer` means by `specifier`, if it is one of the project's and can be read. */
  module(specifier: string, importer: Module): Module | undefined {
    try {
      const path = pathsFor(specifier, importer.code.path).map(findFile).find(Boolean);
      if (!path) return undefined;
      let module = this.#modules.get(path);
      if (!module) {
        module = readModule({ path, text: this.#read(path), isComponent: false, toFile: (offset) => offset });
        if (this.#modules.size >= MAX_KEPT_MODULES) this.#modules.clear();
        this.#modules.set(path, module);
      }
      return module;
    } catch {
      // What cannot be followed counts as unknown, which is the safe side. A broken source is reported on its own turn.
      return undefined;
    }
  }

  /** The expression behind an import, or else the last import on the way to it. */
  follow(wanted: Import, importer: Module, seen = new Set<string>()): Place | Import {
    const module = this.module(wanted.from, importer);
    const step = `${wanted.name} ${module?.code.path}`;
    if (!module || seen.has(step)) return wanted;
    seen.add(step);
    const target = module.exports.get(wanted.name);
    if (target) return 'node' in target ? target : this.follow(target, module, seen);
    const found = module.stars.map((from) => this.follow({ from, name: wanted.name }, module, seen));
    return found.find((result) => 'node' in result || result.name !== wanted.name) ?? wanted;
  }
}
