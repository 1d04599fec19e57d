import type { Catalog } from './catalog/catalogs.ts';
import { KeySet, tailsOf } from './key-set.ts';
import { dotted, type Use, type Uses } from './namespaces.ts';
import { baseOf } from './plurals.ts';
import { keepMatcher } from './usage/keep.ts';
import type { Scan } from './usage/scan.ts';
import type { Usage, Value } from './usage/usage.ts';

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

/** i18next's `$t(key)` and vue-i18n's `@:key`, by which one text takes in another. */
const LINK =
  /\$t\(\s*['"]?([^\s,'"(){]*)(\{)?|@(?:\.\w+)?:(?:\(|\{\s*')?([\p{L}\p{N}_.-]*[\p{L}\p{N}_]|(?=\{))(\{)?/gu;

const OTHER_SEPARATOR = /[:/|>[\]'"]+\.?/g;

export function linksIn(text: string): Value[] {
  return [...text.matchAll(LINK)].map(([, nested, nestedRest, linked, linkedRest]) => ({
    text: dotted(nested ?? linked ?? ''),
    isWhole: !(nestedRest ?? linkedRest),
  }));
}

/** Whole keys, each with its plural forms, and starts of keys. */
class Reach {
  readonly keys = new Set<string>();
  readonly #prefixes = new Set<string>();
  readonly #lengths = new Set<number>();

  addPrefix(prefix: string): void {
    this.#prefixes.add(prefix);
    this.#lengths.add(prefix.length);
  }

  /** As other libraries read a key: it may be a section, or have variants such as `key_male`. */
  add({ text, isWhole }: Value, hasVariants: boolean): void {
    if (isWhole) this.keys.add(text);
    this.addPrefix(isWhole ? `${text}.` : text);
    if (isWhole && hasVariants) this.addPrefix(`${text}_`);
  }

  has(key: string): boolean {
    if (this.keys.has(key) || this.keys.has(baseOf(key))) return true;
    for (const length of this.#lengths) if (this.#prefixes.has(key.slice(0, length))) return true;
    return false;
  }
}

function mayVary({ supplied, lookup }: Use): boolean {
  if (!supplied?.names) return lookup !== undefined;
  return supplied.names.some(
    (name) => name === 'context' || name === 'ordinal' || (name === 'count' && lookup),
  );
}

/** Tells whether a keep pattern covers a key. Where there are namespaces, it may be written within one. */
export function keptBy({ keep, signs }: Scan): (key: string) => boolean {
  const matches = keepMatcher([...keep, ...keep.map(dotted)]);
  return (key) =>
    (signs.has('namespaces') ? tailsOf(key) : [key]).some((tail) => matches(tail) || matches(baseOf(tail)));
}

/** Tells whether the code can ask for a key of the catalogs. Every doubt ends in yes. */
export function livenessOf(scan: Uses, catalogs: readonly Catalog[]): (key: string) => boolean {
  const texts = catalogs.flatMap(({ entries }) => [...entries].filter(([, { text }]) => text !== ''));
  const translated = new KeySet(texts.flatMap(([key]) => [key, baseOf(key)]));
  const exact = new Reach();
  /** What may be meant within any namespace. */
  const loose = new Reach();
  for (const use of scan.usages) {
    const { text, isWhole, lookup } = use;
    const prefix = prefixOfUsage(use);
    if (prefix !== undefined) exact.addPrefix(prefix);
    else if (isWhole) exact.keys.add(text);
    else continue;

    // Libraries also take `list[0]`, and separators of the project's choice.
    const plain = (lookup?.written ?? text).replace(OTHER_SEPARATOR, '.');
    if (plain !== (lookup?.written ?? text) && !use.isOwn && !translated.serves(text, use)) {
      loose.add({ text: isWhole ? plain.replace(/\.$/, '') : plain, isWhole }, true);
    }
    if (lookup) {
      for (const key of lookup.keys) exact.add({ text: key, isWhole }, mayVary(use));
      if (lookup.tail !== undefined) loose.add({ text: lookup.tail, isWhole }, mayVary(use));
    } else if (prefix === undefined ? !translated.has(text) : !translated.hasPrefix(prefix)) {
      // What no catalog has may be meant for a library that was not recognised.
      loose.add({ text: dotted(prefix ?? text), isWhole: prefix === undefined }, mayVary(use));
    } else if (isWhole && !use.isOwn && mayVary(use)) exact.addPrefix(`${text}_`);
  }

  const isKept = keptBy(scan);
  const isLive = (key: string) =>
    exact.has(key) || isKept(key) || tailsOf(key).some((tail) => loose.has(tail));

  const linking = new Set(texts.filter(([, { text }]) => text.includes('$t(') || text.includes('@')));
  for (let before = Infinity; linking.size < before; ) {
    before = linking.size;
    for (const entry of linking) {
      if (!isLive(entry[0])) continue;
      linking.delete(entry);
      for (const link of linksIn(entry[1].text)) loose.add(link, true);
    }
  }
  return isLive;
}
