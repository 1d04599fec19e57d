import { negotiateLocale } from '../../core/accept.ts';
import { isGlobalPath } from './localize.ts';
import type { Params, Route } from './route.ts';
import type { RouteTable } from './table.ts';

/** The current page in one language. */
export interface Alternate {
  language: string;
  hreflang: string;
  /** The language's name for itself. */
  name: string;
  url: string;
  current: boolean;
}

interface Visit {
  /** As in the URL. */
  path: string;
  route: Route | undefined;
  params: Params;
  /** What stands before every path, where the app is mounted below the root. */
  base: string;
  /** Asked only when the URL names no language. */
  acceptLanguage(): string | null;
}

const WITHOUT_LANGUAGES = { primary: 'en', locales: { en: ['en'] }, passthru: true, global: [] };

/** The languages of an application, as one request sees them. */
export class Multilang {
  readonly current: string;
  readonly primary: string;
  /** Whether the language comes from Accept-Language and not from the URL. */
  readonly auto: boolean;
  readonly passthru: boolean;
  readonly #table: RouteTable;
  readonly #visit: Visit;
  readonly #locales: Record<string, string[]>;

  constructor(table: RouteTable, visit: Visit) {
    const { primary, locales, passthru } = table.languages ?? WITHOUT_LANGUAGES;
    this.#table = table;
    this.#visit = visit;
    this.#locales = locales;
    this.primary = primary;
    this.passthru = passthru;
    const named = passthru ? primary : table.languageOf(visit.path);
    this.auto = named === undefined;
    this.current = named ?? this.#detect(visit.acceptLanguage());
  }

  languages(): string[] {
    return Object.keys(this.#locales);
  }

  locales(): Record<string, string[]> {
    return structuredClone(this.#locales);
  }

  /** A language's first locale. */
  locale(language = this.current): string {
    return this.#locales[language]?.[0] ?? language;
  }

  /** The locales to look for texts in: the current language's, then the primary's. */
  fallbacks(): string[] {
    return [...new Set([this.current, this.primary].flatMap((language) => this.#locales[language] ?? []))];
  }

  displayLanguage(code: string): string {
    return displayName('language', code, this.locale());
  }

  displayCountry(code: string): string {
    return displayName('region', code.toUpperCase(), this.locale());
  }

  /** The names of all routes, in whichever language they exist. */
  aliases(): string[] {
    return this.#table.names();
  }

  isLocalized(name: string, language = this.current): boolean {
    return this.#table.named(name).some((route) => route.localized?.language === language);
  }

  isGlobal(name: string): boolean {
    return this.#table.named(name).some((route) => !route.localized);
  }

  /** The path of a named route. */
  alias(name: string, params: Params | null = null, language = this.current): string {
    return this.#visit.base + this.#table.url(name, params ?? {}, { language });
  }

  /** Puts a path into the current language, unless it has a language or is global. */
  localize(path: string): string {
    const { base } = this.#visit;
    const { global } = this.#table.languages ?? WITHOUT_LANGUAGES;
    if (this.passthru || this.#table.languageOf(path) !== undefined) return base + path;
    const translated = this.#table.translate('GET', path, this.current);
    const isGlobal = isGlobalPath(path, global) || (path !== '/' && this.#table.match('GET', path));
    if (isGlobal) return base + path;
    return base + (translated ?? `/${encodeURIComponent(this.current)}${path === '/' ? '' : path}`);
  }

  /** This page in each language that has it, for hreflang links and a language switcher. */
  alternates(): Alternate[] {
    const { route, params, base } = this.#visit;
    if (!route?.localized) return [];
    return this.#table.translationsOf(route).map(([language, translation]) => ({
      language,
      hreflang: this.locale(language),
      name: displayName('language', this.#plainestLocale(language), this.locale(language)),
      url: base + this.#table.pathOf(translation, params),
      current: language === this.current,
    }));
  }

  /** "English" rather than "British English", where the language lists plain `en` too. */
  #plainestLocale(language: string): string {
    return this.#locales[language]?.find((locale) => !locale.includes('-')) ?? this.locale(language);
  }

  #detect(header: string | null): string {
    const locale = negotiateLocale(header, Object.values(this.#locales).flat());
    return (
      this.languages().find((language) => this.#locales[language]?.includes(locale ?? '')) ?? this.primary
    );
  }
}

function displayName(type: 'language' | 'region', code: string, locale: string): string {
  try {
    return new Intl.DisplayNames(locale, { type }).of(code.replaceAll('_', '-')) ?? code;
  } catch {
    return code;
  }
}
