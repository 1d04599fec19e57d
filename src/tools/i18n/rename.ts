import { resolve } from 'node:path';
import { HzError, UsageError } from '../../core/errors.ts';
import { append } from '../../core/values.ts';
import { nearest } from '../../core/words.ts';
import { type Catalogs, readCatalogs } from './catalog/catalogs.ts';
import { planUpdate } from './catalog/update.ts';
import { entriesOf } from './check.ts';
import { listed, requireWholeScan } from './extract.ts';
import { prefixOfUsage, undeclaredCalls } from './liveness.ts';
import { messagesInUse, withStoredMessages } from './needs.ts';
import { baseOf } from './plurals.ts';
import type { Settings } from './settings.ts';
import { applySplices, type Rewrite, readTextFile, type Splice, type TextFile } from './text-file.ts';
import { keepMatcher } from './usage/keep.ts';
import { type Scan, scanSources } from './usage/scan.ts';
import { formatLocation, type Usage } from './usage/usage.ts';

export interface RenamePlan {
  readonly keys: { from: string; to: string }[];
  readonly calls: number;
  readonly rewrites: Rewrite[];
  readonly warnings: string[];
}

/** Gives a key's new name, or nothing if it stays. */
type Mapping = (key: string) => string | undefined;

function refuse(problem: string, usages: readonly Usage[]): never {
  const places = [...new Set(usages.map(({ location }) => formatLocation(location)))];
  throw new HzError('unsafe_rename', `${problem}${listed(places)}`, {
    hint: 'Nothing was changed. Spell the key out there, or rename it by hand.',
  });
}

/** Refuses if a key would leave the reach of a call or a pattern that cannot follow it. */
function requireReachable(scan: Scan, catalogs: Catalogs, keys: RenamePlan['keys'], mapping: Mapping): void {
  const stranded = scan.usages.filter((usage) => {
    if (mapping(usage.text) !== undefined) return usage.isDoubtful;
    const prefix = prefixOfUsage(usage);
    if (prefix === undefined) {
      // A key without a text may be meant within a namespace, as other libraries allow.
      const ending = `.${usage.text.replace(':', '.')}`;
      const isLoose = !catalogs.some(({ entries }) => entries.get(usage.text)?.text);
      return usage.isWhole && isLoose && keys.some(({ from }) => `.${from}`.endsWith(ending));
    }
    return keys.some(
      ({ from, to }) => from.startsWith(prefix) && (usage.role !== 't_all' || !to.startsWith(prefix)),
    );
  });
  if (stranded.length > 0) refuse('These calls may ask for the old key, and cannot be rewritten:', stranded);
  const isKept = keepMatcher(scan.keep);
  const kept = keys.find(({ from, to }) => isKept(from) && !isKept(to));
  if (!kept) return;
  throw new HzError(
    'unsafe_rename',
    `A keep pattern says that "${kept.from}" is used where hz cannot see it.`,
    {
      hint: `Nothing was changed. Change that use, and let the pattern cover "${kept.to}".`,
    },
  );
}

function rewriteSources(
  settings: Settings,
  usages: Usage[],
  from: string,
  to: string,
  mapping: Mapping,
): Rewrite[] {
  const files = new Map<string, TextFile>();
  const open = (path: string) =>
    files.get(path) ?? (files.set(path, readTextFile(path)).get(path) as TextFile);
  const splices = new Map<TextFile, Splice[]>();
  const done = new Set<string>();
  const add = (file: TextFile, splice: Splice) => {
    if (!done.has(`${splice.start} ${file.path}`)) append(splices, file, splice);
    done.add(`${splice.start} ${file.path}`);
  };
  for (const usage of usages) {
    const { origin, argument } = usage;
    if (origin && open(origin.path).text.startsWith(from, origin.offset)) {
      add(open(origin.path), { start: origin.offset, end: origin.offset + from.length, text: to });
    } else if (argument && usage.isWhole) {
      const file = open(resolve(settings.root, usage.location.file));
      const quote = /['"]/.exec(file.text.slice(argument.start, argument.end))?.[0] ?? "'";
      add(file, { start: argument.start, end: argument.end, text: quote + mapping(usage.text) + quote });
    } else refuse('The key is put together in a way that cannot be rewritten:', [usage]);
  }
  return [...splices].map(([file, changes]) => ({ file, text: applySplices(file.text, changes) }));
}

/** Reads the sources as they would be. A constant may also serve other keys, which must not change with it. */
function verifySources(settings: Settings, before: Scan, rewrites: Rewrite[], mapping: Mapping): void {
  const after = scanSources(settings, {
    overlay: new Map(rewrites.map(({ file, text }) => [file.path, text])),
  });
  requireWholeScan(after, 'unsafe_rename', 'rename');
  const changed = before.usages.find(
    ({ text }, index) => after.usages[index]?.text !== (mapping(text) ?? text),
  );
  if (changed) refuse('Rewriting the key would also change this one:', [changed]);
}

function rewriteCatalogs(settings: Settings, catalogs: Catalogs, mapping: Mapping): Rewrite[] {
  return catalogs.flatMap((catalog) => {
    const moves = [...catalog.entries].flatMap(([key, { text }]) => {
      const target = mapping(key);
      return target === undefined ? [] : [{ key, target, text }];
    });
    const changes = new Map([
      ...moves.map(({ key }) => [key, undefined] as const),
      ...moves.map(({ target, text }) => [target, text] as const),
    ]);
    const renames = new Map(moves.map(({ key, target }) => [key, target]));
    return planUpdate(settings, catalog, changes, catalogs, { renames });
  });
}

/** Works out how to rename a key with its plural forms, or a whole section, in code and catalogs. Nothing is written. */
export function planRename(settings: Settings, from: string, to: string): RenamePlan {
  if (!/^[^\s.'"`\\$@{}<>&]+(\.[^\s.'"`\\$@{}<>&]+)*$/.test(to)) {
    throw new UsageError('bad_key', `"${to}" cannot be the new key: use words with dots between them.`);
  }
  if (to === from) throw new UsageError('bad_key', 'The old and the new key are the same.');
  const catalogs = readCatalogs(settings);
  const scan = scanSources(settings);
  requireWholeScan(scan, 'unsafe_rename', 'rename');
  const messages = withStoredMessages(catalogs, messagesInUse(scan.usages, settings));
  const isPluralKey = (key: string) => messages.get(key)?.isPlural ?? false;
  const mapping: Mapping = (key) =>
    key === from || key.startsWith(`${from}.`) || (isPluralKey(from) && baseOf(key) === from)
      ? to + key.slice(from.length)
      : undefined;

  const keys = [...messages.keys()].flatMap((key) => {
    const target = mapping(key);
    return target === undefined ? [] : [{ from: key, to: target }];
  });
  if (keys.length === 0) {
    const meant = nearest(from, messages.keys());
    throw new UsageError(
      'unknown_key',
      `There is no key "${from}".${meant ? ` Did you mean "${meant}"?` : ''}`,
    );
  }
  const taken = keys.find((key) =>
    catalogs.some(
      (catalog) =>
        entriesOf({ key: key.to, isPlural: isPluralKey(key.from) || isPluralKey(key.to) }, catalog).length >
        0,
    ),
  );
  if (taken)
    throw new HzError('key_exists', `"${taken.to}" already has a text.`, { hint: 'Nothing was changed.' });
  requireReachable(scan, catalogs, keys, mapping);

  const usages = scan.usages.filter(({ text }) => mapping(text) !== undefined);
  const sources = rewriteSources(settings, usages, from, to, mapping);
  verifySources(settings, scan, sources, mapping);
  const warnings = undeclaredCalls(scan).map(
    ({ location }) =>
      `The key at ${formatLocation(location)} is wholly dynamic. See that it is never "${from}".`,
  );
  return {
    keys,
    calls: usages.length,
    rewrites: [...rewriteCatalogs(settings, catalogs, mapping), ...sources],
    warnings,
  };
}
