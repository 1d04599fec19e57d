import { type Dirent, readdirSync, realpathSync, type Stats, statSync } from 'node:fs';
import { join, resolve, sep } from 'node:path';
import * as v from 'valibot';
import { type Config, readSection } from './config/config.ts';
import { codeOf, HzError } from './errors.ts';
import { asSaved, displayPath } from './files.ts';
import { importModule, MODULE_EXTENSIONS } from './modules.ts';
import { unreadable } from './text.ts';
import { compareText, toList } from './values.ts';

export { MODULE_EXTENSIONS };

/** Names may come from requests, and each folder in one costs several looks at the disk. */
const LONGEST_RESPELT_NAME = 255;

const DEFAULT_PATHS = {
  root: ['.'],
  config: ['app/configs'],
  controller: ['app/controllers/user', 'app/controllers/system', 'app/controllers'],
  middleware: ['app/middleware'],
  model: ['app/models'],
  view: ['app/views'],
  form: ['app/forms'],
  job: ['app/jobs', 'jobs'],
  support: ['app/support'],
  public: ['public'],
};

/** One of hz's own kinds of file, or any name of yours. */
export type PathType = keyof typeof DEFAULT_PATHS | (string & {});

/** The folders to search for each kind of file, first to last. They replace that kind's default. */
export type PathsConfig = { [Type in PathType]?: string | readonly string[] };

export interface FindOptions {
  /** Endings to try, in order, such as `['', '.html']`. Default: the name as it is. */
  extensions?: readonly string[];
  /** Falls back on a name that differs only in letter case. */
  ignoreCase?: boolean;
}

export interface FoundFile {
  /** The path below its search folder, with `/` on every system. */
  name: string;
  path: string;
}

/** Finds a project's files by kind and name. No name, and no symbolic link, leads out of the search folders. */
export class Loader {
  readonly root: string;
  readonly #folders = new Map<string, string[]>();

  constructor(root: string, paths: PathsConfig = {}) {
    this.root = resolve(root);
    for (const [type, folders] of Object.entries({ ...DEFAULT_PATHS, ...paths })) {
      this.set(type, folders ?? []);
    }
  }

  /** The loader that the `paths` section describes. `controllers` may stand for `controller`, and so on. */
  static fromConfig(config: Config): Loader {
    const folder = v.pipe(v.string(), v.nonEmpty('must name a folder'));
    const paths = readSection(config, ['paths'], v.record(v.string(), v.union([folder, v.array(folder)])));
    const loader = new Loader(config.root);
    for (const [key, folders] of Object.entries(paths)) {
      const singular = key.replace(/s$/, '');
      loader.set(Object.hasOwn(DEFAULT_PATHS, singular) ? singular : key, folders);
    }
    return loader;
  }

  /** Adds folders after those that `type` has. */
  add(type: PathType, folders: string | readonly string[]): this {
    return this.set(type, [...this.get(type), ...toList(folders)]);
  }

  set(type: PathType, folders: string | readonly string[]): this {
    this.#folders.set(type, [
      ...new Set(toList(folders).map((folder) => folderAsSaved(resolve(this.root, folder)))),
    ]);
    return this;
  }

  /** The search folders as absolute paths, whether or not they exist. */
  get(type: PathType): string[] {
    return [...(this.#folders.get(type) ?? [])];
  }

  types(): string[] {
    return [...this.#folders.keys()];
  }

  /** The absolute path of the first file of that name in the folders of `type`. */
  find(type: PathType, name: string, options: FindOptions = {}): string | undefined {
    const { extensions = [''], ignoreCase = false } = options;
    const candidates = extensions.flatMap((extension) => {
      const segments = segmentsOf(name + extension);
      return segments ? [segments] : [];
    });
    for (const folder of this.get(type)) {
      for (const segments of candidates) {
        const exact = join(folder, ...segments);
        if (isFileWithin(folder, exact)) return exact;
        const similar = ignoreCase && findSimilar(folder, segments, (text) => text.toLowerCase());
        if (similar) return similar;
      }
    }
    // A URL names a public file exactly, and most requests name none.
    if (type === 'public' || name.length > LONGEST_RESPELT_NAME) return undefined;
    for (const folder of this.get(type)) {
      const twins = candidates.map((segments) => asSaved(join(folder, ...segments)));
      const twin = twins.find((path) => isFileWithin(folder, path));
      if (twin) return twin;
    }
    return undefined;
  }

  /** Like `find`, through the folders of every type. */
  resolve(name: string, options: FindOptions = {}): string | undefined {
    for (const type of this.types()) {
      const path = this.find(type, name, options);
      if (path) return path;
    }
    return undefined;
  }

  /**
   * Every file of `type`, sorted by name, without hidden files and node_modules. An earlier folder's file hides
   * a later one's of the same name, and a search folder inside another is no part of the outer one.
   */
  list(type: PathType, options: Pick<FindOptions, 'extensions'> = {}): FoundFile[] {
    const { extensions = [''] } = options;
    const folders = this.get(type);
    const files = new Map<string, FoundFile>();
    const walk = (top: string, folder: string, prefix: string): void => {
      for (const entry of entriesOf(folder)) {
        const file = { name: prefix + entry.name, path: join(folder, entry.name) };
        if (entry.name.startsWith('.') || entry.name === 'node_modules') continue;
        if (entry.isDirectory()) {
          if (!folders.includes(file.path)) walk(top, file.path, `${file.name}/`);
        } else if (!files.has(file.name) && extensions.some((ending) => hasEnding(file.name, ending))) {
          if (entry.isFile() || isFileWithin(top, file.path)) files.set(file.name, file);
        }
      }
    };
    for (const folder of folders) walk(folder, folder, '');
    return [...files.values()].sort((a, b) => compareText(a.name, b.name));
  }

  /**
   * The module for a class name. `Admin/UserRoleController` (or with `\` or `.`) is `admin/user-role.ts` in any
   * style of naming, with or without the type's name at its end, or `user-role.ts` or `index.ts` in a folder so named.
   */
  findModule(type: PathType, className: string): string | undefined {
    const segments = className.replace(/^\\/, '').split(/[\\/.]/);
    if (segments.includes('')) return undefined;
    if (isInNamespace(segments, type)) segments.splice(0, 2);
    const last = foldName(segments.pop() ?? '');
    const short = withoutSuffix(last, foldName(type));
    const places = [[last], [short], [short + foldName(type)], [short, short], [short, 'index']];
    const fold = (name: string, isFile: boolean) => foldName(isFile ? (moduleName(name) ?? '/') : name);

    for (const folder of this.get(type)) {
      for (const place of places) {
        const path = findSimilar(folder, `${[...segments, ...place].join('/')}.ts`.split('/'), fold);
        if (path) return path;
      }
    }
    return undefined;
  }

  /** The type that a class name gives away: by its namespace, else by its ending. Any other is `support`. */
  #typeOf(className: string): PathType {
    const segments = className.replace(/^\\/, '').split(/[\\/.]/);
    const types = this.types();
    const name = foldName(segments.at(-1) ?? '');
    const byEnding = types.find((type) => type !== 'root' && withoutSuffix(name, foldName(type)) !== name);
    return types.find((type) => isInNamespace(segments, type)) ?? byEnding ?? 'support';
  }

  /** Imports the module for `className`, and returns its export of that name, else its default export. */
  loadClass(className: string): Promise<unknown>;
  loadClass(type: PathType, className: string): Promise<unknown>;
  async loadClass(type: PathType, className?: string): Promise<unknown> {
    if (className === undefined) return this.loadClass(this.#typeOf(type), type);
    const path = this.findModule(type, className);
    if (!path) {
      throw new HzError('class_not_found', `There is no ${type} "${className}".`, {
        hint: `Looked in: ${this.get(type).map(displayPath).join(', ') || 'no folder'}.`,
      });
    }
    const module = await importModule(path);
    const plain = (name: string) => withoutSuffix(foldName(name), foldName(type));
    const wanted = className.split(/[\\/.]/).at(-1) ?? '';
    const names = Object.keys(module);
    const name = names.includes(wanted) ? wanted : names.find((key) => plain(key) === plain(wanted));
    const found = module[name ?? 'default'];
    if (found !== undefined) return found;
    throw new HzError('class_not_found', `${displayPath(path)} exports neither ${wanted} nor a default.`);
  }
}

/** Loaders are made often, so only a name with accents is worth a look at the disk. */
function folderAsSaved(path: string): string {
  return /\P{ASCII}/u.test(path) ? asSaved(path) : path;
}

function hasEnding(name: string, ending: string): boolean {
  return name.endsWith(ending) || name.endsWith(ending.toUpperCase());
}

/** Where a view is looked for below a views folder. The folder itself is first, or its user/a.html would hide its a.html. */
export function viewLayers(theme = 'default'): string[] {
  return ['', 'user/', `themes/${theme}/`, 'system/'];
}

/** A module's file name without its extension; nothing for declarations, tests and other files. */
export function moduleName(fileName: string): string | undefined {
  const extension = MODULE_EXTENSIONS.find((ending) => fileName.endsWith(ending));
  const name = extension && fileName.slice(0, -extension.length);
  return name && !/\.(d|test|spec)$/.test(name) ? name : undefined;
}

/** Makes `UserRole`, `user-role`, `user_role` and `user.role` equal. */
export function foldName(name: string): string {
  return name.replace(/(?<=.)[-_.]/g, '').toLowerCase();
}

/** PHP's names begin with a namespace, such as `Application\Model`, that stands for the search folder itself. */
function isInNamespace([application = '', kind = '', ...rest]: readonly string[], type: string): boolean {
  const isOfType = [foldName(type), `${foldName(type)}s`].includes(foldName(kind));
  return rest.length > 0 && /^app(lication)?$/i.test(application) && isOfType;
}

function withoutSuffix(name: string, suffix: string): string {
  return name !== suffix && name.endsWith(suffix) ? name.slice(0, -suffix.length) : name;
}

/** The steps from a search folder to `name`, or nothing if they would leave it. A leading slash is the folder. */
function segmentsOf(name: string): string[] | undefined {
  const segments: string[] = [];
  for (const segment of name.split(/[\\/]/)) {
    // On Windows a colon names a drive or a file's hidden stream.
    if (segment.includes('\0') || (sep === '\\' && segment.includes(':'))) return undefined;
    if (segment === '..') {
      if (segments.pop() === undefined) return undefined;
    } else if (segment !== '' && segment !== '.') segments.push(segment);
  }
  return segments.length > 0 ? segments : undefined;
}

function findSimilar(
  top: string,
  segments: readonly string[],
  fold: (name: string, isFile: boolean) => string,
  folder = top,
): string | undefined {
  const [first = '', ...rest] = segments;
  const isFile = rest.length === 0;
  const wanted = fold(first.normalize(), isFile);
  const names = entriesOf(folder)
    .map((entry) => entry.name)
    .filter((name) => fold(name.normalize(), isFile) === wanted);
  // In reverse, source.ts comes before the source.js that was compiled from it.
  for (const name of names.sort(compareText).reverse()) {
    const path = join(folder, name);
    const found = isFile ? isFileWithin(top, path) && path : findSimilar(top, rest, fold, path);
    if (found) return found;
  }
  return undefined;
}

const ABSENT = ['ENOENT', 'ENOTDIR', 'ENAMETOOLONG', 'ELOOP'];

function unlessAbsent<T>(path: string, read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (ABSENT.includes(codeOf(error) ?? '')) return undefined;
    throw unreadable(displayPath(path), error);
  }
}

function entriesOf(folder: string): Dirent[] {
  return unlessAbsent(folder, () => readdirSync(folder, { withFileTypes: true })) ?? [];
}

function isFileWithin(folder: string, path: string): boolean {
  const stats: Stats | undefined = unlessAbsent(path, () => statSync(path, { throwIfNoEntry: false }));
  if (!stats?.isFile()) return false;
  return realpathSync.native(path).startsWith(join(realpathSync.native(folder), sep));
}
