import type { Catalog } from './catalog/catalogs.ts';
import { sectionsOf } from './catalog/edit.ts';
import { baseOf } from './plurals.ts';
import { keepMatcher } from './usage/keep.ts';
import type { Scan } from './usage/scan.ts';
import type { Usage } from './usage/usage.ts';

/** The calls that could ask for any key at all, with no comment to say which they do. */
export function undeclaredCalls({ usages }: Scan): Usage[] {
  return usages.filter(({ text, isWhole, isDeclared }) => text === '' && !isWhole && !isDeclared);
}

/** The start of the keys that a usage reaches, if it reaches more than one. */
export function prefixOfUsage({ text, isWhole, role }: Usage): string | undefined {
  if (!isWhole) return text === '' ? undefined : text;
  if (role !== 't_all') return undefined;
  return text === '' || text.endsWith('.') ? text : `${text}.`;
}

/** Tells whether a text starts with any of `prefixes`, without trying each. */
function prefixMatcher(prefixes: ReadonlySet<string>): (text: string) => boolean {
  const lengths = [...new Set([...prefixes].map(({ length }) => length))];
  return (text) => lengths.some((length) => prefixes.has(text.slice(0, length)));
}

/** Tells whether the code can ask for a key of the catalogs. Every doubt ends in yes. */
export function livenessOf(scan: Scan, catalogs: readonly Catalog[]): (key: string) => boolean {
  const translated = new Set<string>();
  for (const { entries } of catalogs) {
    for (const [key, { text }] of entries) if (text !== '') translated.add(key).add(baseOf(key));
  }
  const keys = new Set<string>();
  const prefixes = new Set<string>();
  for (const usage of scan.usages) {
    const prefix = prefixOfUsage(usage);
    if (prefix !== undefined) prefixes.add(prefix);
    else if (usage.isWhole) keys.add(usage.text);
  }
  // What no catalog has may be a whole section, or be meant within a namespace, as other libraries allow.
  const dotted = (key: string) => key.replace(/^([\w-]+):(?=\S)/, '$1.');
  const loose = new Set([...keys].filter((key) => !translated.has(key)).map(dotted));
  const allTranslated = [...translated];
  const idle = [...prefixes].filter((prefix) => !allTranslated.some((key) => key.startsWith(prefix)));
  const hasPrefix = prefixMatcher(prefixes);
  const hasLoosePrefix = prefixMatcher(new Set(idle.map(dotted)));
  const isKept = keepMatcher(scan.keep);

  return (key) => {
    const base = baseOf(key);
    if (keys.has(key) || keys.has(base) || hasPrefix(key) || isKept(key) || isKept(base)) return true;
    const tails = [key, ...sectionsOf(key).map((section) => key.slice(section.length + 1))];
    const isLoose = (tail: string) =>
      [tail, baseOf(tail), ...sectionsOf(tail)].some((part) => loose.has(part));
    return tails.some((tail) => isLoose(tail) || hasLoosePrefix(tail));
  };
}
