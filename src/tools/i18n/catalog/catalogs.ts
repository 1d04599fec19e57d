import { readdirSync, statSync } from 'node:fs';
import { extname, join } from 'node:path';
import { HzError } from '../../../core/errors.ts';
import { displayPath } from '../../../core/files.ts';
import { findLanguage, isLanguage, lineageOf } from '../languages.ts';
import type { Settings } from '../settings.ts';
import { readTextFile, type TextFile } from '../text-file.ts';
import { type Group, type Syntax, visitTexts } from './document.ts';
import { ini } from './ini.ts';
import { json } from './json.ts';
import { php } from './php.ts';

const MAX_FOLDER_DEPTH = 16;
/** Each overrides those before it. */
const SYNTAXES = [ini, php, json];

export interface CatalogFile extends TextFile {
  /** Its path below the language, without the ending: `content/post`. Empty for `<lang>.json`. */
  readonly stem: string;
  readonly syntax: Syntax;
  readonly root: Group;
}

export interface Entry {
  readonly text: string;
  readonly file: CatalogFile;
  readonly offset: number;
}

/** All the texts of one language. */
export interface Catalog {
  readonly language: string;
  readonly files: readonly CatalogFile[];
  readonly entries: ReadonlyMap<string, Entry>;
}

export type CatalogSettings = Pick<
  Settings,
  'dir' | 'enableJsonFiles' | 'supportedLanguages' | 'fallbackLang'
>;

/** What stands before each key of a file. macOS parts a name's accents from their letters, and code does not. */
export function prefixOf(stem: string): string {
  return stem === '' ? '' : `${stem.normalize().replaceAll('/', '.')}.`;
}

function syntaxOf(path: string): Syntax | undefined {
  return SYNTAXES.find(({ extension }) => extension === extname(path).toLowerCase());
}

export function parseCatalogFile(file: TextFile, stem: string, syntax: Syntax): CatalogFile {
  const text = file.text.trim() === '' ? syntax.empty : file.text;
  return { ...file, text, stem, syntax, root: syntax.parse(text, displayPath(file.path)) };
}

const isFolder = (path: string) => statSync(path, { throwIfNoEntry: false })?.isDirectory() ?? false;

function namesIn(folder: string): string[] {
  const names = isFolder(folder) ? readdirSync(folder) : [];
  return names.filter((name) => !name.startsWith('.')).sort();
}

const withoutEnding = (name: string) => name.slice(0, name.length - extname(name).length);

/** The languages that have a folder or a file, and those that the settings promise. The fallback comes first. */
export function listLanguages(settings: CatalogSettings): string[] {
  const { dir, fallbackLang, supportedLanguages } = settings;
  const stored = namesIn(dir).map((name) => (syntaxOf(name) ? withoutEnding(name) : name));
  const languages = [...new Set(stored.filter(isLanguage))];
  for (const language of supportedLanguages) if (!findLanguage(language, languages)) languages.push(language);
  const [first] = lineageOf(fallbackLang, languages);
  return first ? [first, ...languages.filter((language) => language !== first)] : languages;
}

function listFiles(folder: string, above: string[]): { path: string; stem: string }[] {
  if (above.length > MAX_FOLDER_DEPTH) {
    throw new HzError(
      'bad_catalog',
      `${displayPath(folder)} lies more than ${MAX_FOLDER_DEPTH} folders deep.`,
    );
  }
  return namesIn(folder).flatMap((name) => {
    const path = join(folder, name);
    if (isFolder(path)) return listFiles(path, [...above, name]);
    return [{ path, stem: [...above, withoutEnding(name)].join('/') }];
  });
}

export function catalogOf(language: string, files: readonly CatalogFile[]): Catalog {
  const entries = new Map<string, Entry>();
  // Of two texts for one key the later counts. An empty one hides nothing.
  for (const syntax of SYNTAXES) {
    for (const file of files.filter((candidate) => candidate.syntax.extension === syntax.extension)) {
      visitTexts(file.root, prefixOf(file.stem), (key, { value, start }) => {
        if (value !== '' || !entries.has(key)) entries.set(key, { text: value, file, offset: start });
      });
    }
  }
  return { language, files, entries };
}

export function readCatalog({ dir, enableJsonFiles }: CatalogSettings, language: string): Catalog {
  const dictionaries = namesIn(dir)
    .filter((name) => withoutEnding(name) === language)
    .map((name) => ({ path: join(dir, name), stem: '' }));
  const files = [...dictionaries, ...listFiles(join(dir, language), [])].flatMap(({ path, stem }) => {
    const syntax = syntaxOf(path);
    if (!syntax || (syntax === json && !enableJsonFiles)) return [];
    return [parseCatalogFile(readTextFile(path), stem, syntax)];
  });
  return catalogOf(language, files);
}

/** Every language's catalog. The first is the one that the others are translated from. */
export type Catalogs = readonly [Catalog, ...Catalog[]];

export function readCatalogs(settings: CatalogSettings): Catalogs {
  const [first = settings.fallbackLang, ...others] = listLanguages(settings);
  return [readCatalog(settings, first), ...others.map((language) => readCatalog(settings, language))];
}
