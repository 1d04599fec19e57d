import { statSync } from 'node:fs';
import { extname, join } from 'node:path';
import { HzError } from '../../core/errors.ts';
import { displayPath } from '../../core/files.ts';
import { Loader } from '../../core/loader.ts';
import { readText } from '../../core/text.ts';
import { nearest } from '../../core/words.ts';
import { type CompiledTemplate, compileTemplate } from './compile.ts';
import type { Source } from './errors.ts';

export const MAX_VIEW_BYTES = 4 * 1024 * 1024;
const MAX_REMEMBERED_NAMES = 10_000;

export const PAGE_EXTENSIONS = ['.html', '.htm', '.ts', '.mts', '.js', '.mjs', '.xml', '.txt'];
const TEXT_EXTENSIONS = [
  '.txt',
  '.text',
  '.md',
  '.csv',
  '.tsv',
  '.ics',
  '.ini',
  '.conf',
  '.yaml',
  '.yml',
  '.toml',
  '.json',
];

/** A view written in TypeScript. What it returns is printed as it is: build it with `html`. */
export type ViewFunction<Data = Record<string, unknown>> = (data: Data) => unknown;

export type View = { readonly path: string } & (
  | { readonly kind: 'template'; readonly run: CompiledTemplate }
  | { readonly kind: 'function'; load(): Promise<ViewFunction> }
);

/** Any other ending counts as HTML, so that a doubt ends in escaping. */
export function isTextFile(path: string): boolean {
  return TEXT_EXTENSIONS.includes(extname(path).toLowerCase());
}

export function readSource(path: string): Source {
  const name = displayPath(path);
  return { name, text: readText(path, { name, maxBytes: MAX_VIEW_BYTES }) };
}

/** A .js file without a default export is a script for the browser, which a page may include. */
export function isModule({ name, text }: Source): boolean {
  return (
    /\.m?ts$/.test(name) ||
    (/\.[cm]?js$/.test(name) && /^\s*(?:export default|module\.exports)\b/m.test(text))
  );
}

async function importView(path: string, fresh: boolean): Promise<ViewFunction> {
  const { importModule } = await import('../../core/modules.ts');
  const module = await importModule(path, { fresh });
  const view = typeof module === 'function' ? module : module.default;
  if (typeof view === 'function') return view as ViewFunction;
  throw new HzError('bad_view', `${displayPath(path)} must export a function as its default.`);
}

/** Finds views by name and keeps them compiled. */
export class ViewFiles {
  readonly folders: readonly string[];
  readonly #loader: Loader;
  readonly #reload: boolean;
  readonly #paths = new Map<string, string>();
  readonly #cache = new Map<string, { stamp: string; value: View }>();

  constructor(folders: readonly string[], theme: string, reload: boolean) {
    // The folder itself comes first, or its user/index.html would hide its index.html.
    const roots = folders.flatMap((folder) =>
      ['', 'user', join('themes', theme), 'system'].map((root) => join(folder, root)),
    );
    this.folders = folders;
    this.#loader = new Loader('.', { view: roots });
    this.#reload = reload;
  }

  find(name: string, extensions: readonly string[] = ['', ...PAGE_EXTENSIONS]): string | undefined {
    return this.#loader.find('view', name, { extensions });
  }

  /** Why there is no view of that name. */
  missing(name: string): HzError {
    const names = this.#loader
      .list('view')
      .map((file) => (extname(name) ? file.name : file.name.replace(/\.\w+$/, '')));
    const meant = nearest(name, names);
    const reason = name.split(/[\\/]/).includes('..') ? ' A name cannot lead out of the view folders.' : '';
    return new HzError(
      'view_not_found',
      `there is no view "${name}".${reason || (meant ? ` Did you mean "${meant}"?` : '')}`,
      {
        hint: `Looked in ${this.folders.map(displayPath).join(', ')}.`,
      },
    );
  }

  get(name: string): View {
    const path = this.#paths.get(name) ?? this.find(name);
    if (!path) throw this.missing(name);
    if (this.#paths.size >= MAX_REMEMBERED_NAMES) this.#paths.clear();
    if (!this.#reload) this.#paths.set(name, path);
    return this.at(path);
  }

  at(path: string): View {
    return this.#cached(path, (): View => {
      const source = readSource(path);
      if (!isModule(source)) return { kind: 'template', path, run: compileTemplate(source) };
      let loaded: ViewFunction | undefined;
      return { kind: 'function', path, load: async () => (loaded ??= await importView(path, this.#reload)) };
    });
  }

  #cached(path: string, make: () => View): View {
    const stats = this.#reload ? statSync(path, { throwIfNoEntry: false }) : undefined;
    const stamp = stats ? `${stats.ino} ${stats.size} ${stats.mtimeMs} ${stats.ctimeMs}` : '';
    const known = this.#cache.get(path);
    if (known?.stamp === stamp) return known.value;
    const value = make();
    this.#cache.set(path, { stamp, value });
    return value;
  }
}
