import { join } from 'node:path';
import { HzError } from '../../core/errors.ts';
import { stateFolder, writeFileAtomic } from '../../core/files.ts';
import { compareText, groupBy } from '../../core/values.ts';
import { type Catalogs, readCatalogs } from './catalog/catalogs.ts';
import { groupsIn, planUpdate } from './catalog/update.ts';
import { writeCsv } from './exchange/csv.ts';
import { livenessOf, undeclaredCalls } from './liveness.ts';
import { findUses } from './namespaces.ts';
import { messagesInUse, neededKeys } from './needs.ts';
import type { Settings } from './settings.ts';
import { commit, type Rewrite } from './text-file.ts';
import type { Failure, Scan } from './usage/scan.ts';
import { formatLocation, type Location, type Usage } from './usage/usage.ts';

const MAX_LISTED = 10;

export interface Extraction {
  readonly files: number;
  readonly keys: { key: string; locations: Location[] }[];
  readonly dynamic: { prefix: string; locations: Location[] }[];
  /** The keys that each language gains and loses. */
  readonly languages: { language: string; added: string[]; removed: string[] }[];
  readonly failures: readonly Failure[];
}

export interface ExtractionPlan {
  readonly result: Extraction;
  readonly warnings: string[];
  readonly rewrites: readonly Rewrite[];
  readonly catalogs: Catalogs;
}

export function listed(lines: readonly string[]): string {
  const more = lines.length > MAX_LISTED ? [`and ${lines.length - MAX_LISTED} more`] : [];
  return [...lines.slice(0, MAX_LISTED), ...more].map((line) => `\n  ${line}`).join('');
}

/** Throws unless every source was read, as a call in an unread one would be missed. */
export function requireWholeScan({ failures, files }: Scan, code: string, verb: string): void {
  if (failures.length > 0) {
    const lines = failures.map((failure) => `${formatLocation(failure)}: ${failure.message}`);
    throw new HzError(code, `Cannot ${verb}, as these files failed to parse:${listed(lines)}`, {
      hint: 'Nothing was changed. Mend them, or list them in i18n.ignore.',
    });
  }
  if (files === 0) {
    throw new HzError(code, `Cannot ${verb}, as there are no source files.`, {
      hint: 'Nothing was changed. Check the working folder, i18n.sources and .gitignore.',
    });
  }
}

function requireSafePrune(scan: Scan): void {
  requireWholeScan(scan, 'unsafe_prune', 'prune');
  const places = undeclaredCalls(scan).map(({ location }) => formatLocation(location));
  if (places.length === 0) return;
  throw new HzError(
    'unsafe_prune',
    `Cannot prune, as these calls have a wholly dynamic key:${listed(places)}`,
    {
      hint: 'Nothing was changed. Say above each which keys it uses: // hz-i18n-keep errors.*',
    },
  );
}

/** One call can come to a key in two ways, and then its usages stand together. */
function locationsOf(usages: readonly Usage[]): Location[] {
  return usages.map(({ location }) => location).filter((location, index, all) => location !== all[index - 1]);
}

function locationsByText(usages: Usage[]): [string, Location[]][] {
  return [...groupBy(usages, ({ text }) => text)]
    .sort(([a], [b]) => compareText(a, b))
    .map(([text, group]) => [text, locationsOf(group)]);
}

/** Finds the keys in `paths`, and works out what the catalogs need. Nothing is written. */
export function planExtraction(
  settings: Settings,
  options: { paths?: string[] | undefined; prune?: boolean | undefined },
): ExtractionPlan {
  const { paths, prune } = options;
  const catalogs = readCatalogs(settings);
  const scan = findUses(settings, catalogs, { paths });
  // A key that these paths do not use may be used elsewhere.
  const whole =
    prune && paths ? findUses(settings, catalogs, { paths: [...paths, ...settings.sources] }) : scan;
  if (prune) requireSafePrune(whole);
  const isLive = prune ? livenessOf(whole, catalogs) : undefined;
  const messages = [...messagesInUse(scan.usages, settings).values()].sort((a, b) =>
    compareText(a.key, b.key),
  );

  const sections = new Set(catalogs.flatMap((catalog) => [...groupsIn(catalog)]));
  const blocked = new Set<string>();
  const rewrites: Rewrite[] = [];
  const languages = catalogs.map((catalog) => {
    const changes = new Map<string, string | undefined>();
    for (const message of messages) {
      for (const key of neededKeys(message, catalog, catalogs)) {
        if (catalog.entries.has(key)) continue;
        if (sections.has(key)) blocked.add(key);
        else changes.set(key, '');
      }
    }
    const added = [...changes.keys()];
    const dead = isLive ? [...catalog.entries.keys()].filter((key) => !isLive(key)) : [];
    for (const key of dead) changes.set(key, undefined);
    const update = planUpdate(settings, catalog, changes, catalogs);
    rewrites.push(...update);
    // An item of a list is emptied and stays, so that the others keep their numbers.
    const removed = dead.filter((key) => update.some(({ file }) => file === catalog.entries.get(key)?.file));
    return { language: catalog.language, added, removed };
  });

  const dynamic = scan.usages.filter(({ isDoubtful, isWhole }) => !isDoubtful && !isWhole);
  const result: Extraction = {
    keys: messages.map(({ key, usages }) => ({ key, locations: locationsOf(usages) })),
    dynamic: locationsByText(dynamic).map(([prefix, locations]) => ({
      prefix,
      locations,
    })),
    files: scan.files,
    languages,
    failures: scan.failures,
  };
  const warnings = [...blocked].map(
    (key) => `"${key}" is used as a key, but holds other keys. It was not added.`,
  );
  return { result, warnings, rewrites, catalogs };
}

/** Writes the catalogs. The texts that go are first saved in a file that `import` reads, whose path it gives. */
export function applyExtraction(
  { result, rewrites, catalogs }: ExtractionPlan,
  settings: Settings,
): string | undefined {
  const lost = result.languages.map(({ language, removed }, index) => ({
    language,
    texts: new Map(removed.map((key) => [key, catalogs[index]?.entries.get(key)?.text ?? ''])),
  }));
  let backup: string | undefined;
  if (lost.some(({ texts }) => [...texts.values()].some(Boolean))) {
    const time = new Date().toISOString().replace(/[-:.]/g, '');
    backup = join(stateFolder(settings.root), 'i18n', `pruned-${time}.csv`);
    writeFileAtomic(backup, writeCsv([...new Set(lost.flatMap(({ texts }) => [...texts.keys()]))], lost));
  }
  commit(rewrites);
  return backup;
}
