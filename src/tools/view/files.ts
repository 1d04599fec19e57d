import { statSync } from 'node:fs';
import { extname, join } from 'node:path';
import { HzError } from '../../core/errors.ts';
import { displayPath } from '../../core/files.ts';
import { Loader, viewLayers } from '../../core/loader.ts';
import { readText } from '../../core/text.ts';
import { nearest } from '../../core/words.ts';
import { type CompiledTemplate, compileTemplate } from './compile.ts';
import type { Source } from './errors.ts';

const MAX_VIEW_BYTES = 4 * 1024 * 1024;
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
    /\.m?ts$/i.test(name) ||
    (/\.[cm]?js$/i.test(name) && /^\s*(?:export default|module\.exports)\b/m.test(text))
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
  readonly #paths = new Map<string, string | undefined>();
  readonly #cache = new Map<string, { stamp: string; view: View }>();

  constructor(folders: readonly string[], theme: string | undefined, reload: boolean) {
    const roots = folders.flatMap((folder) => viewLayers(theme).map((layer) => join(folder, layer)));
    this.folders = folders;
    this.#loader = new Loader('.', { view: roots });
    this.#reload = reload;
  }

  find(name: string): string | undefined {
    if (this.#paths.has(name)) return this.#paths.get(name);
    const path = this.#loader.find('view', name, { extensions: ['', ...PAGE_EXTENSIONS] });
    // Names may come from requests.
    if (this.#paths.size >= MAX_REMEMBERED_NAMES) this.#paths.clear();
    if (!this.#reload) this.#paths.set(name, path);
    return path;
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
    const path = this.find(name);
    if (!path) throw this.missing(name);
    return this.at(path);
  }

  at(path: string): View {
    const stats = this.#reload ? statSync(path, { throwIfNoEntry: false }) : undefined;
    const stamp = stats ? `${stats.ino} ${stats.size} ${stats.mtimeMs} ${stats.ctimeMs}` : '';
    const known = this.#cache.get(path);
    if (known?.stamp === stamp) return known.view;
    const view = this.#read(path, known !== undefined);
    this.#cache.set(path, { stamp, view });
    return view;
  }

  #read(path: string, hasChanged: boolean): View {
    const source = readSource(path);
    if (!isModule(source)) return { kind: 'template', path, run: compileTemplate(source) };
    let loading: Promise<ViewFunction> | undefined;
    const load = () => {
      loading ??= importView(path, hasChanged).catch((error: unknown) => {
        // The fault may lie in a file that it imports, which can be mended without touching this one.
        loading = undefined;
        throw error;
      });
      return loading;
    };
    return { kind: 'function', path, load };
  }
}
