import { join } from 'node:path';
import { HzError } from '../../../core/errors.ts';
import { lineEndOf } from '../../../core/text.ts';
import { append } from '../../../core/values.ts';
import type { Rewrite } from '../text-file.ts';
import {
  type Catalog,
  type CatalogFile,
  type CatalogSettings,
  catalogOf,
  parseCatalogFile,
  prefixOf,
} from './catalogs.ts';
import type { Changes, Group, Syntax } from './document.ts';
import { editCatalogFile, sectionsOf } from './edit.ts';
import { ini } from './ini.ts';
import { json } from './json.ts';
import { php } from './php.ts';

/** The start of a key that can name a file on every system. */
const FILE_NAME = /^(?!(?:con|prn|aux|nul|com\d|lpt\d)\.)([\p{L}\p{N}_-]{1,60})\.(?=\S+$)/iu;

function namesOfGroups(group: Group, prefix: string): string[] {
  return group.members.flatMap(({ name, value }) =>
    value.kind === 'text' ? [] : [prefix + name, ...namesOfGroups(value, `${prefix}${name}.`)],
  );
}

/** The keys that hold further keys, and so cannot take a text. */
export function groupsIn({ files }: Catalog): Set<string> {
  return new Set(files.flatMap(({ root, stem }) => namesOfGroups(root, prefixOf(stem))));
}

/** Whether the two keys differ only in their last part, and that is a name in a map. */
function canStay({ entries }: Catalog, from: string, to: string): boolean {
  const section = (key: string) => key.slice(0, key.lastIndexOf('.') + 1);
  return entries.has(from) && section(from) === section(to) && !/(^|\.)\d+$/.test(from);
}

/** Decides which file takes a new key: the closest that the language has, or else one like another language's. */
function fileChooser(
  settings: CatalogSettings,
  catalog: Catalog,
  models: readonly Catalog[],
  forced?: Syntax,
) {
  const files = new Map(catalog.files.toReversed().map((file) => [prefixOf(file.stem), file]));
  const examples = models.flatMap((model) => model.files);
  const stems = new Map([...examples, ...catalog.files].map(({ stem }) => [prefixOf(stem), stem]));
  const usesPhp = catalog.files.length > 0 && catalog.files.every((file) => file.syntax === php);
  const peers = catalog.files.length > 0 ? catalog.files : examples;
  const usesIni = peers.length > 0 && peers.every((file) => file.syntax === ini);
  const syntax = forced ?? (usesIni ? ini : undefined) ?? (usesPhp || !settings.enableJsonFiles ? php : json);
  const hasOnlyDictionaries = stems.size === 1 && stems.has('');
  const spellings = new Map([...stems.values()].map((stem) => [stem.toLowerCase(), stem]));

  function stemFor(key: string): string {
    const section = sectionsOf(key).findLast((candidate) => stems.has(`${candidate}.`));
    if (section !== undefined) return stems.get(`${section}.`) ?? '';
    const name = (!hasOnlyDictionaries && FILE_NAME.exec(key)?.[1]) || '';
    // Some systems cannot tell Common.json from common.json.
    if (!spellings.has(name.toLowerCase())) spellings.set(name.toLowerCase(), name);
    return spellings.get(name.toLowerCase()) === name ? name : '';
  }

  return (key: string): CatalogFile => {
    const stem = stemFor(key);
    let file = files.get(prefixOf(stem));
    if (!file) {
      const path = join(settings.dir, catalog.language, stem) + syntax.extension;
      const sibling = [...catalog.files, ...examples].find((other) => other.syntax === syntax)?.text ?? '';
      const text = syntax.empty.replaceAll('\n', lineEndOf(sibling));
      const indent = /^[ \t]+(?=["'])/m.exec(sibling)?.[0] ?? syntax.indent;
      file = parseCatalogFile({ path, text, bytes: undefined }, stem, { ...syntax, indent });
      files.set(prefixOf(stem), file);
    }
    return file;
  };
}

export interface UpdateOptions {
  /** For new files. Default: INI or PHP if the language has nothing else, or else JSON. */
  syntax?: Syntax;
  /** Which of the removed keys come back under which name. One that stays among its neighbours keeps its place. */
  renames?: ReadonlyMap<string, string>;
}

/** What to write so that a language has `changes`. New files are modelled on those of `models`. */
export function planUpdate(
  settings: CatalogSettings,
  catalog: Catalog,
  changes: Changes,
  models: readonly Catalog[],
  options: UpdateOptions = {},
): Rewrite[] {
  if (changes.size === 0) return [];
  const fileFor = fileChooser(settings, catalog, models, options.syntax);
  const additions = new Map<CatalogFile, [string, string][]>(catalog.files.map((file) => [file, []]));
  const groups = groupsIn(catalog);
  const inPlace = new Map(
    [...(options.renames ?? [])].filter(
      ([from, to]) => !catalog.entries.has(to) && !groups.has(to) && canStay(catalog, from, to),
    ),
  );
  const placed = new Set(inPlace.values());
  for (const [key, text] of changes) {
    if (text === undefined || catalog.entries.has(key) || placed.has(key)) continue;
    if (groups.has(key)) {
      throw new HzError(
        'key_conflict',
        `"${key}" holds other keys in ${catalog.language}, so it cannot take a text.`,
      );
    }
    append(additions, fileFor(key), [key, text]);
  }
  const rewrites = [...additions].map(([file, added]) => ({
    file,
    text: editCatalogFile(file, changes, added, inPlace),
  }));
  const results = rewrites.map(({ file, text }) =>
    text === file.text ? file : parseCatalogFile({ ...file, text }, file.stem, file.syntax),
  );
  verify(catalog, catalogOf(catalog.language, results), changes);
  return rewrites.filter(({ file, text }) => text !== file.text);
}

/** Reads the result back before anything is written, so that a fault in editing cannot cost a text. */
function verify(before: Catalog, after: Catalog, changes: Changes): void {
  for (const keys of [before.entries.keys(), changes.keys()]) {
    for (const key of keys) {
      const wanted = changes.has(key) ? changes.get(key) : before.entries.get(key)?.text;
      const found = after.entries.get(key)?.text;
      if (found === wanted || (wanted === undefined && found === '')) continue;
      throw new HzError('bad_catalog', `Cannot change ${before.language} without harming "${key}".`, {
        hint: 'Nothing was written.',
      });
    }
  }
}
