import { HzError } from '../../core/errors.ts';
import type { Catalogs } from './catalog/catalogs.ts';
import { listed } from './extract.ts';
import { tailsOf } from './key-set.ts';
import { keptBy, linksIn, prefixOfUsage } from './liveness.ts';
import type { Use, Uses } from './namespaces.ts';
import { formatLocation, type Usage } from './usage/usage.ts';

export interface Move {
  from: string;
  to: string;
}

/** Gives a key's new name, or nothing if it stays. */
export type Mapping = (key: string) => string | undefined;

export function refuse(problem: string, usages: readonly Usage[]): never {
  const places = [...new Set(usages.map(({ location }) => formatLocation(location)))];
  throw new HzError('unsafe_rename', `${problem}${listed(places)}`, {
    hint: 'Nothing was changed. Spell the key out there, or rename it by hand.',
  });
}

/** What a call must say after the renaming. A key cannot follow out of the namespace that the call is within. */
export function respelt(use: Use, mapping: Mapping): string {
  const written = use.lookup?.written ?? use.text;
  const target = mapping(use.text);
  if (target === undefined || written === use.text) return target ?? written;
  const namespace = use.text.endsWith(written) ? '' : written.slice(0, written.indexOf(':') + 1);
  const head = use.text.slice(0, use.text.length - written.length + namespace.length);
  if (!target.startsWith(head))
    refuse(`The new key is not within "${head.slice(0, -1)}", as this call is:`, [use]);
  return namespace + target.slice(head.length);
}

/** Whether a call that may be in any namespace, or in several, can come to one of `keys`. */
function mayReach({ lookup, isWhole }: Use, keys: readonly Move[]): boolean {
  const fits = (key: string, text: string) =>
    isWhole ? key === text || key.startsWith(`${text}.`) || key.startsWith(`${text}_`) : key.startsWith(text);
  const { tail, keys: tried = [] } = lookup ?? {};
  return keys.some(
    ({ from }) =>
      tried.some((text) => fits(from, text)) ||
      (tail !== undefined && tailsOf(from).some((key) => fits(key, tail))),
  );
}

/** A variant such as `friend_male`, or a link from another text, would be left behind. */
export function requireSelfContained(
  scan: Uses,
  catalogs: Catalogs,
  keys: readonly Move[],
  mapping: Mapping,
): void {
  const tails = new Set(keys.flatMap(({ from }) => tailsOf(from)));
  const varied = scan.usages.filter(
    (use) => mapping(use.text) !== undefined && use.supplied?.names?.includes('context') && use.lookup,
  );
  if (varied.length > 0) refuse('These calls choose a variant of the key by their context:', varied);
  for (const { language, entries } of catalogs) {
    for (const [key, { text }] of entries) {
      if (!linksIn(text).some((link) => tails.has(link.text))) continue;
      throw new HzError('unsafe_rename', `The text of "${key}" in ${language} links to the old key.`, {
        hint: 'Nothing was changed. Rename it by hand.',
      });
    }
  }
}

/** Refuses if a key would leave the reach of a call or a pattern that cannot follow it. */
export function requireReachable(
  scan: Uses,
  catalogs: Catalogs,
  keys: readonly Move[],
  mapping: Mapping,
): void {
  const stranded = scan.usages.filter((usage) => {
    if (mapping(usage.text) !== undefined) return usage.isDoubtful;
    if (usage.lookup) return mayReach(usage, keys);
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
  const isCovered = keptBy(scan);
  const kept = keys.find(({ from, to }) => isCovered(from) && !isCovered(to));
  if (!kept) return;
  throw new HzError(
    'unsafe_rename',
    `A keep pattern says that "${kept.from}" is used where hz cannot see it.`,
    {
      hint: `Nothing was changed. Change that use, and let the pattern cover "${kept.to}".`,
    },
  );
}
