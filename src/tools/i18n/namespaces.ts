import { type Catalog, prefixOf } from './catalog/catalogs.ts';
import { KeySet, tailsOf } from './key-set.ts';
import { findLanguage } from './languages.ts';
import { baseOf, formsOf } from './plurals.ts';
import type { Settings } from './settings.ts';
import { type Scan, type ScanOptions, scanSources } from './usage/scan.ts';
import type { Usage } from './usage/usage.ts';

/** A usage whose `text` is a key of the catalogs. */
export interface Use extends Usage {
  /** Present for a call that goes to a library with namespaces. */
  readonly lookup?: {
    /** The key as the call has it. */
    readonly written: string;
    /** All the keys that the library may try. */
    readonly keys: readonly string[];
    /** If its namespace is not certain: how the key ends, in whichever it is. */
    readonly tail: string | undefined;
  };
}

export interface Uses extends Scan {
  readonly usages: readonly Use[];
}

const NAMESPACED = /^[\w/-]+:(?!\s|\/\/)/;
/** The default namespaces of i18next and of its bindings for Next.js. */
const USUAL_NAMESPACES = ['translation.', 'common.'];

/** `cart.title` for `cart:title`. */
export function dotted(key: string): string {
  const [namespace] = NAMESPACED.exec(key) ?? [];
  return namespace
    ? prefixOf(namespace.slice(0, -1)) + key.slice(namespace.length).replaceAll(':', '.')
    : key;
}

/** Turns keys as the code has them into keys as the catalogs have them. */
class Resolver {
  readonly #scan: Scan;
  readonly #languages: string[];
  readonly #stored: KeySet;
  readonly #translated: KeySet;
  #tails: KeySet | undefined;
  readonly #allKeys: string[];
  readonly #defaultPrefix: string;

  constructor(scan: Scan, catalogs: readonly Catalog[]) {
    const entries = catalogs.flatMap((catalog) => [...catalog.entries]);
    this.#scan = scan;
    this.#languages = catalogs.map(({ language }) => language);
    this.#allKeys = entries.map(([key]) => key);
    this.#stored = new KeySet(this.#allKeys);
    this.#translated = new KeySet(entries.flatMap(([key, { text }]) => (text === '' ? [] : [key])));
    this.#defaultPrefix = scan.signs.has('i18next') ? this.#findDefault(catalogs) : '';
  }

  resolve(usage: Usage): Use {
    if (usage.text === '') return usage;
    if (this.#scan.signs.has('namespaces') && !usage.isOwn) return this.#withRole(this.#qualify(usage));
    // A dictionary's variable may be a whole section.
    const isSection =
      usage.isWhole &&
      !usage.supplied &&
      !this.#stored.has(usage.text) &&
      this.#stored.hasPrefix(`${usage.text}.`);
    return isSection ? { ...usage, role: 't_all' } : usage;
  }

  /** The default namespace is the file that has the most keys of those calls that name none. */
  #findDefault(catalogs: readonly Catalog[]): string {
    const files = new Set(catalogs.flatMap((catalog) => catalog.files.map(({ stem }) => prefixOf(stem))));
    const bare = this.#scan.usages.filter(
      ({ isOwn, text, within }) => !isOwn && text !== '' && !within?.namespaces.length,
    );
    const keys = [...new Set(bare.map(({ text, within }) => prefixOf(within?.keyPrefix ?? '') + text))];
    const prefixes = [...new Set([...USUAL_NAMESPACES.filter((prefix) => files.has(prefix)), '', ...files])];
    const hits = prefixes.map((prefix) => keys.filter((key) => this.#translated.has(prefix + key)).length);
    return prefixes[hits.indexOf(Math.max(...hits))] ?? '';
  }

  /** The keys in the namespaces that a call names, and the key without any. */
  #spellings({ text, within }: Usage): { named: string[]; bare: string; isCertain: boolean } {
    const hasText = this.#translated.has(text) || this.#translated.has(this.#defaultPrefix + text);
    if (NAMESPACED.test(text) && !hasText) {
      const bare = dotted(text).slice(text.indexOf(':') + 1);
      return { named: [dotted(text)], bare, isCertain: !within || within.keyPrefix === '' };
    }
    const bare = within?.keyPrefix ? `${within.keyPrefix}.${text}` : text;
    const namespaces = within?.namespaces.filter((name) => this.#isNamespace(name)) ?? [];
    const isCertain = within?.isCertain === true && within.keyPrefix !== undefined;
    return { named: namespaces.map((name) => prefixOf(name) + bare), bare, isCertain };
  }

  #qualify(usage: Usage): Use {
    const { text: written, within } = usage;
    const { named, bare, isCertain } = this.#spellings(usage);
    const hasFallback = this.#scan.signs.has('fallbackNS');
    // The catalogs may have no file for each namespace, and then they have the key as it stands.
    const isAtHome =
      !hasFallback && named.some((key) => this.#stored.hasPrefix(key.slice(0, key.length - bare.length)));
    const keys = isAtHome ? named : [...new Set([...named, this.#defaultPrefix + bare, bare])];
    const translated = keys.find((key) => this.#translated.serves(key, usage));
    const found = translated ?? keys.find((key) => this.#stored.serves(key, usage));

    // A key that may belong elsewhere is not added.
    const isUnplaced = hasFallback || (named.length === 0 && !isCertain);
    const isAstray =
      found === undefined &&
      ((within && within.keyPrefix === undefined) || (isUnplaced && this.#endsAnyKey(bare)));
    const isExact = isCertain && isAtHome && translated !== undefined;
    const tail = isExact ? undefined : (bare.endsWith(written) ? written : bare) || written;
    return {
      ...usage,
      text: found ?? keys[0] ?? written,
      isDoubtful: usage.isDoubtful || isAstray,
      lookup: { written, keys, tail },
    };
  }

  /** A hook may take a language instead, and `translation` may be the whole of `en.json`. */
  #isNamespace(name: string): boolean {
    if (this.#stored.hasPrefix(prefixOf(name)) || prefixOf(name) === this.#defaultPrefix) return true;
    return name !== 'translation' && !findLanguage(name, this.#languages);
  }

  #endsAnyKey(tail: string): boolean {
    this.#tails ??= new KeySet([...new Set(this.#allKeys)].flatMap(tailsOf).map(baseOf));
    return this.#tails.has(baseOf(tail));
  }

  /** Other libraries have one function for texts, plurals, variants by context, and sections. */
  #withRole(use: Use): Use {
    const { text: key, supplied } = use;
    if (use.role !== 't' || !use.isWhole || this.#stored.has(key)) return use;
    if (this.#stored.hasPrefix(`${key}.`)) return { ...use, role: 't_all' };
    const names = supplied?.names;
    const isVaried = names?.includes('context') || names?.includes('ordinal');
    if (!isVaried && formsOf(key).some((form) => this.#stored.has(form))) return { ...use, role: 'tp' };
    if (isVaried || (!names && this.#stored.hasPrefix(`${key}_`))) return { ...use, isDoubtful: true };
    return this.#scan.signs.has('i18next') && names?.includes('count') ? { ...use, role: 'tp' } : use;
  }
}

/** Finds every use of a key in the project's sources, and the key of the catalogs that it means. */
export function findUses(settings: Settings, catalogs: readonly Catalog[], options: ScanOptions = {}): Uses {
  const scan = scanSources(settings, options);
  const resolver = new Resolver(scan, catalogs);
  return { ...scan, usages: scan.usages.map((usage) => resolver.resolve(usage)) };
}
