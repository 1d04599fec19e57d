import { relative } from 'node:path';
import { UsageError } from '../../../core/errors.ts';
import { suggest } from '../../../core/words.ts';
import {
  type Catalog,
  type Catalogs,
  catalogOf,
  parseCatalogFile,
  readCatalogs,
} from '../catalog/catalogs.ts';
import { editCatalogFile } from '../catalog/edit.ts';
import { php } from '../catalog/php.ts';
import { planUpdate } from '../catalog/update.ts';
import { findLanguage } from '../languages.ts';
import { rowsOf } from '../needs.ts';
import type { Settings } from '../settings.ts';
import { writeCsv } from './csv.ts';
import type { Format } from './formats.ts';
import { writePo } from './po.ts';
import type { Unit } from './texts.ts';
import { writeXliff } from './xliff.ts';

export interface ExportedFile {
  /** Its path in a folder of exports. */
  readonly name: string;
  readonly text: string;
}

const textsOf = ({ entries }: Catalog) => new Map([...entries].map(([key, { text }]) => [key, text]));

function choose(catalogs: Catalogs, wanted: readonly string[]): Catalog[] {
  const languages = catalogs.map(({ language }) => language);
  const chosen = wanted.map((language) => {
    const found = findLanguage(language, languages);
    if (found) return found;
    throw new UsageError(
      'unknown_language',
      `There is no language "${language}". ${suggest(language, languages)}`,
      {
        hint: 'To start one, make its folder or add it to i18n.supportedLanguages.',
      },
    );
  });
  return catalogs.filter(({ language }) => chosen.length === 0 || chosen.includes(language));
}

/** A whole language as one PHP file. */
export function exportDictionary(settings: Settings, language: string): ExportedFile {
  const [catalog] = choose(readCatalogs(settings), [language]) as [Catalog];
  const file = parseCatalogFile({ path: `${catalog.language}.php`, text: '', bytes: undefined }, '', php);
  return { name: file.path, text: editCatalogFile(file, new Map(), [...textsOf(catalog)], new Map()) };
}

/** The catalogs in another format. Each language gets the keys that it has, and those that it needs. */
export function exportCatalogs(
  settings: Settings,
  format: Format,
  languages: readonly string[] = [],
): ExportedFile[] {
  const catalogs = readCatalogs(settings);
  const chosen = choose(catalogs, languages);
  if (catalogs.every(({ entries }) => entries.size === 0))
    throw new UsageError('no_catalogs', 'There are no keys to export.');
  if (format === 'php') {
    return chosen.flatMap((catalog) => {
      const rewrites = planUpdate(settings, catalogOf(catalog.language, []), textsOf(catalog), [catalog], {
        syntax: php,
      });
      return rewrites.map(({ file, text }) => ({ name: relative(settings.dir, file.path), text }));
    });
  }
  const [source] = catalogs;
  const rows = rowsOf(catalogs);
  if (format === 'csv') {
    const columns = [...new Set([source, ...chosen])];
    const keys = rows
      .filter((row) => columns.some((catalog) => row.catalogs.has(catalog)))
      .map(({ key }) => key);
    const text = writeCsv(
      keys,
      columns.map((catalog) => ({ language: catalog.language, texts: textsOf(catalog) })),
    );
    return [{ name: 'translations.csv', text }];
  }
  return chosen.map((catalog) => {
    const { language, entries } = catalog;
    const units = rows
      .filter((row) => row.catalogs.has(catalog))
      .map(({ key, source: text }): Unit => ({ key, source: text, target: entries.get(key)?.text }));
    if (format === 'po') return { name: `${language}.po`, text: writePo(language, units) };
    return { name: `${language}.xlf`, text: writeXliff(language, units, source.language) };
  });
}
