import { readdirSync, statSync } from 'node:fs';
import { basename, dirname, extname, join, resolve } from 'node:path';
import { codeOf, HzError, messageOf, UsageError } from '../../../core/errors.ts';
import { displayPath } from '../../../core/files.ts';
import { decodeText, normalizeNewlines } from '../../../core/text.ts';
import {
  type Catalog,
  catalogOf,
  listLanguages,
  parseCatalogFile,
  readCatalog,
  readCatalogs,
} from '../catalog/catalogs.ts';
import { php } from '../catalog/php.ts';
import { planUpdate } from '../catalog/update.ts';
import { findLanguage, isLanguage } from '../languages.ts';
import type { Settings } from '../settings.ts';
import { type Rewrite, readFileBytes } from '../text-file.ts';
import { readCsv } from './csv.ts';
import { type Format, formatOf } from './formats.ts';
import { readPo } from './po.ts';
import type { Incoming } from './texts.ts';
import { readXliff } from './xliff.ts';

export interface ImportOptions {
  format?: Format | undefined;
  /** The language of a file that has one; of several, the one to take. */
  lang?: string | undefined;
  encoding?: string | undefined;
}

export interface ImportPlan {
  readonly languages: { language: string; added: number; changed: number; unchanged: number }[];
  readonly rewrites: Rewrite[];
  readonly warnings: string[];
}

interface Delivery extends Incoming {
  readonly name: string;
  /** The files that the texts came in, if new catalog files should be like them. */
  readonly model?: Catalog;
}

function deliveryOf(model: Catalog, name: string): Delivery {
  return {
    name,
    model,
    language: model.language,
    texts: new Map([...model.entries].map(([key, { text }]) => [key, text])),
  };
}

/** PO and XML files declare their own encoding. */
function decode(path: string, name: string, encoding: string | undefined): string {
  const bytes = readFileBytes(path);
  const start = bytes.toString('latin1', 0, 4000);
  const declared = /^<\?xml[^>]*encoding=["']([\w-]+)|^"Content-Type:[^\n]*charset=(?!CHARSET)([\w-]+)/m.exec(
    start,
  );
  try {
    return decodeText(bytes, name, encoding ?? declared?.[1] ?? declared?.[2]);
  } catch (cause) {
    if (codeOf(cause) !== 'bad_encoding') throw cause;
    const hint =
      'Save it as UTF-8 ("CSV UTF-8" in Excel), or name its code page, as in --encoding windows-1252.';
    throw new HzError('bad_encoding', messageOf(cause), { hint, cause });
  }
}

/** `de/cart.php`, or the dictionary `de.php`. */
function readPhpFile(path: string, text: string, lang: string | undefined): Delivery {
  const [folder, stem] = [basename(dirname(path)), basename(path, extname(path))];
  const isDictionary = lang
    ? findLanguage(lang, [stem]) !== undefined
    : isLanguage(stem) && !/^[a-z]{2}([-_]|$)/.test(folder);
  const language = lang ?? (isDictionary ? stem : folder);
  const file = parseCatalogFile({ path, text, bytes: undefined }, isDictionary ? '' : stem, php);
  return deliveryOf(catalogOf(language, [file]), displayPath(path));
}

function readFile(
  path: string,
  settings: Settings,
  options: ImportOptions,
  warn: (message: string) => void,
): Delivery[] {
  const name = displayPath(path);
  const format = options.format ?? formatOf(path);
  if (!format)
    throw new UsageError('unknown_format', `Cannot tell the format of ${name}. Name it with --format.`);
  const text = decode(path, name, options.encoding);
  if (format === 'php') return [readPhpFile(path, text, options.lang)];
  if (format === 'csv')
    return readCsv(text, name, listLanguages(settings), warn).map((incoming) => ({ ...incoming, name }));
  const found = format === 'po' ? readPo(text, name, options.lang) : readXliff(text, name);
  const stem = basename(path, extname(path));
  const unnamed = options.lang ?? (isLanguage(stem) ? stem : undefined);
  return found.map((incoming) => ({ ...incoming, name, language: incoming.language ?? unnamed }));
}

/** The exchange files in a folder, and the catalogs that lie in it as they do in a project. */
function readFolder(
  dir: string,
  settings: Settings,
  options: ImportOptions,
  warn: (message: string) => void,
): Delivery[] {
  const files = readdirSync(dir)
    .sort()
    .filter((name) => ![undefined, 'php'].includes(formatOf(name)));
  const tree = { ...settings, dir, enableJsonFiles: true, supportedLanguages: [] };
  const catalogs = listLanguages(tree).map((language) => readCatalog(tree, language));
  return [
    ...files.flatMap((name) => readFile(join(dir, name), settings, { ...options, lang: undefined }, warn)),
    ...catalogs
      .filter((catalog) => catalog.files.length > 0)
      .map((catalog) => deliveryOf(catalog, displayPath(dir))),
  ];
}

function readPath(
  path: string,
  settings: Settings,
  options: ImportOptions,
  warn: (message: string) => void,
): Delivery[] {
  const isFolder = statSync(path, { throwIfNoEntry: false })?.isDirectory();
  const found = isFolder
    ? readFolder(path, settings, options, warn)
    : readFile(path, settings, options, warn);
  const { lang } = options;
  const wanted = found.filter(({ language }) => !lang || findLanguage(lang, [language ?? '']));
  if (wanted.length > 0) return wanted;
  const has =
    found.length > 0
      ? `is for ${found.map(({ language }) => language).join(', ')}, not ${lang}`
      : 'holds no translations';
  throw new UsageError('bad_import', `${displayPath(path)} ${has}.`);
}

/** The texts of all files by the project's name for their language. Two files must not disagree. */
function merge(deliveries: readonly Delivery[], known: readonly string[]): Map<string, Map<string, string>> {
  const merged = new Map<string, Map<string, string>>();
  for (const { name, language: given, texts } of deliveries) {
    if (given === undefined || !isLanguage(given)) {
      throw new UsageError(
        'unknown_language',
        `${name} does not say which language it is. Name it with --lang.`,
      );
    }
    const language = findLanguage(given, [...known, ...merged.keys()]) ?? given;
    const all = merged.get(language) ?? new Map<string, string>();
    merged.set(language, all);
    for (const [key, text] of texts) {
      const other = all.get(key);
      if (other && text && other !== text) {
        throw new HzError(
          'bad_import',
          `${name} and an earlier file have different texts for "${key}" in ${language}.`,
        );
      }
      all.set(key, other || text);
    }
  }
  return merged;
}

/** Works out how the catalogs take the texts of some files. No key is removed, and no text emptied. Nothing is written. */
export function planImport(
  settings: Settings,
  paths: readonly string[],
  options: ImportOptions = {},
): ImportPlan {
  const warnings: string[] = [];
  const deliveries = paths.flatMap((path) =>
    readPath(resolve(path), settings, options, (message) => warnings.push(message)),
  );
  for (const { name, drafts } of deliveries)
    if (drafts) warnings.push(`${name}: left out ${drafts} marked as fuzzy.`);
  const catalogs = readCatalogs(settings);
  const models = [...deliveries.flatMap(({ model }) => model ?? []), ...catalogs];
  const rewrites: Rewrite[] = [];

  const merged = merge(
    deliveries,
    catalogs.map(({ language }) => language),
  );
  const languages = [...merged].map(([language, texts]) => {
    const catalog = catalogs.find((candidate) => candidate.language === language) ?? catalogOf(language, []);
    const current = (key: string) => catalog.entries.get(key)?.text;
    // Spreadsheets change the line breaks inside a cell.
    const isNews = ([key, text]: [string, string]) =>
      current(key) === undefined ||
      (text !== '' && normalizeNewlines(text) !== normalizeNewlines(current(key) ?? ''));
    const changes = new Map([...texts].filter(isNews));
    rewrites.push(...planUpdate(settings, catalog, changes, models));
    const changed = [...changes.keys()].filter(current).length;
    return { language, added: changes.size - changed, changed, unchanged: texts.size - changes.size };
  });
  return { languages, rewrites, warnings };
}
