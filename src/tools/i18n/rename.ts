import { resolve } from 'node:path';
import { HzError, UsageError } from '../../core/errors.ts';
import { append } from '../../core/values.ts';
import { nearest } from '../../core/words.ts';
import { type Catalogs, readCatalogs } from './catalog/catalogs.ts';
import { planUpdate } from './catalog/update.ts';
import { entriesOf } from './check.ts';
import { requireWholeScan } from './extract.ts';
import { undeclaredCalls } from './liveness.ts';
import { findUses, type Use, type Uses } from './namespaces.ts';
import { messagesInUse, withStoredMessages } from './needs.ts';
import { baseOf } from './plurals.ts';
import {
  type Mapping,
  type Move,
  refuse,
  requireReachable,
  requireSelfContained,
  respelt,
} from './rename-guards.ts';
import type { Settings } from './settings.ts';
import { applySplices, type Rewrite, readTextFile, type Splice, type TextFile } from './text-file.ts';
import { scanSources } from './usage/scan.ts';
import { formatLocation } from './usage/usage.ts';

export interface RenamePlan {
  readonly keys: Move[];
  readonly calls: number;
  readonly rewrites: Rewrite[];
  readonly warnings: string[];
}

function rewriteSources(settings: Settings, usages: Use[], from: string, mapping: Mapping): Rewrite[] {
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
    const written = usage.lookup?.written ?? usage.text;
    const respelling = respelt(usage, mapping);
    // Only the part up to the end of the old key changes.
    const rest = usage.text.length - from.length;
    const old = written.slice(0, Math.max(0, written.length - rest));
    if (origin && open(origin.path).text.startsWith(old, origin.offset)) {
      const text = respelling.slice(0, respelling.length - rest);
      add(open(origin.path), { start: origin.offset, end: origin.offset + old.length, text });
    } else if (argument && usage.isWhole) {
      const file = open(resolve(settings.root, usage.location.file));
      const quote = /['"]/.exec(file.text.slice(argument.start, argument.end))?.[0] ?? "'";
      add(file, { start: argument.start, end: argument.end, text: quote + respelling + quote });
    } else refuse('The key is put together in a way that cannot be rewritten:', [usage]);
  }
  return [...splices].map(([file, changes]) => ({ file, text: applySplices(file.text, changes) }));
}

/** Reads the sources as they would be. A constant may also serve other keys, which must not change with it. */
function verifySources(settings: Settings, before: Uses, rewrites: Rewrite[], mapping: Mapping): void {
  const after = scanSources(settings, {
    overlay: new Map(rewrites.map(({ file, text }) => [file.path, text])),
  });
  requireWholeScan(after, 'unsafe_rename', 'rename');
  const changed = before.usages.find((use, index) => after.usages[index]?.text !== respelt(use, mapping));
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
  const scan = findUses(settings, catalogs);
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
  requireSelfContained(scan, catalogs, keys, mapping);

  const usages = scan.usages.filter(({ text }) => mapping(text) !== undefined);
  const sources = rewriteSources(settings, usages, from, mapping);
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
