import { existsSync } from 'node:fs';
import { negotiateLocale } from '../../../core/accept.ts';
import type { Config } from '../../../core/config/config.ts';
import { messageOf } from '../../../core/errors.ts';
import { type Catalog, listLanguages, readCatalog } from '../catalog/catalogs.ts';
import { lineageOf } from '../languages.ts';
import { formsFor } from '../plurals.ts';
import { type I18nConfig, readSettings, type Settings, settingsFrom } from '../settings.ts';
import { fill } from './fill.ts';
import type { Translator } from './messages.ts';
import { nested } from './variables.ts';

/** Keys and languages may come from requests, so what is remembered about them is bounded. */
const MAX_REMEMBERED = 10_000;

export interface I18nOptions extends I18nConfig {
  /** Hears of missing texts, and of catalogs that can no longer be read. Default: `console.warn`. */
  onWarning?: (message: string) => void;
}

type Texts = ReadonlyMap<string, string>;
type Chain = readonly { language: string; texts: Texts; isOwn: boolean }[];

function textsOf({ entries }: Catalog): Texts {
  return new Map([...entries].flatMap(([key, { text }]) => (text === '' ? [] : [[key, text]])));
}

/** A project's catalogs, read when a language is first needed. */
export class I18n {
  #settings: Settings;
  readonly #warn: (message: string) => void;
  readonly #texts = new Map<string, Texts>();
  readonly #chains = new Map<string, Chain>();
  readonly #reported = new Set<string>();
  #stored: string[] = [];
  #expires = 0;

  constructor({ onWarning, ...settings }: I18nOptions = {}) {
    this.#settings = settingsFrom(settings);
    this.#warn = onWarning ?? ((message) => console.warn(message));
  }

  static fromConfig(config: Config, options: Pick<I18nOptions, 'onWarning'> = {}): I18n {
    const i18n = new I18n(options);
    i18n.#settings = readSettings(config);
    return i18n;
  }

  /** Whether a project has an `i18n` section, or catalogs in the usual place. */
  static isUsedBy(config: Config): boolean {
    return config.values.i18n !== undefined || existsSync(readSettings(config).dir);
  }

  /** The languages that a request may ask for. */
  get languages(): string[] {
    this.#refresh();
    const { supportedLanguages } = this.#settings;
    return [...(supportedLanguages.length > 0 ? supportedLanguages : this.#stored)];
  }

  /** The language that suits an Accept-Language header, or else the default one. */
  negotiate(acceptLanguage: string | null | undefined): string {
    const { lang } = this.#settings;
    return negotiateLocale(acceptLanguage, [...new Set([lang, ...this.languages])]) ?? lang;
  }

  /** Reads the catalogs again now. */
  reload(): void {
    this.#expires = 0;
    this.#refresh();
  }

  translator(language = this.#settings.lang): Translator {
    return {
      language,
      t: (key, ...args) => this.#say(key, language, args),
      tp: (key, count, ...args) => this.#say(key, language, args, count),
      tExists: (key, other = language) => (this.#find(key, other) ?? this.#find(key, other, 2)) !== undefined,
      tFallback: (key, fallback, ...args) =>
        fill(this.#find(key, language)?.text ?? String(fallback), language, args),
      tAll: (section, other = language) => {
        const prefix = section === '' || section.endsWith('.') ? section : `${section}.`;
        const below = this.#all(other).filter(([key]) => key.startsWith(prefix));
        return Object.fromEntries(below.map(([key, text]) => [key.slice(prefix.length), text]));
      },
    };
  }

  /** The functions and variables that a view gets in a language, which is asked for only if it matters. */
  forViews(translator: () => Translator) {
    const { variablePrefix } = this.#settings;
    const lazy =
      (name: Exclude<keyof Translator, 'language'>) =>
      (...args: unknown[]) =>
        Reflect.apply(translator()[name], undefined, args);
    const [tExists, tFallback, tAll] = [lazy('tExists'), lazy('tFallback'), lazy('tAll')];
    const twins = { t_exists: tExists, t_fallback: tFallback, t_all: tAll };
    const texts = variablePrefix === undefined ? [] : this.#all(translator().language);
    return {
      functions: { t: lazy('t'), tp: lazy('tp'), tExists, tFallback, tAll, ...twins },
      data: nested(texts.map(([key, text]) => [variablePrefix + key, text])),
    };
  }

  /** Later pairs override earlier ones. */
  #all(language: string): [key: string, text: string][] {
    return this.#chain(language)
      .toReversed()
      .flatMap(({ texts }) => [...texts]);
  }

  #say(key: string, language: string, args: unknown[], count?: number): string {
    const found = this.#find(key, language, count);
    if (!found?.isOwn && this.#settings.logMissingTranslations) {
      this.#warnOnce(`Missing translation: ${key} for language: ${language}`);
    }
    if (found) return fill(found.text, found.isOwn ? language : this.#settings.fallbackLang, args, count);
    const values = [key, language];
    return this.#settings.missingTranslationFormat.replace(/%s/g, () => String(values.shift() ?? ''));
  }

  #find(key: string, wanted: string, count?: number): { text: string; isOwn: boolean } | undefined {
    const counts = count !== undefined && this.#settings.enablePluralization;
    for (const { language, texts, isOwn } of this.#chain(wanted)) {
      const form = counts
        ? formsFor(key, language, Number(count)).find((candidate) => texts.has(candidate))
        : key;
      const text = form === undefined ? undefined : texts.get(form);
      if (text !== undefined) return { text, isOwn };
    }
    return undefined;
  }

  #chain(wanted: string): Chain {
    this.#refresh();
    let chain = this.#chains.get(wanted);
    if (!chain) {
      const own = lineageOf(wanted, this.#stored);
      const languages = new Set([...own, ...lineageOf(this.#settings.fallbackLang, this.#stored)]);
      chain = [...languages].map((language) => {
        const texts = this.#texts.get(language) ?? textsOf(readCatalog(this.#settings, language));
        this.#texts.set(language, texts);
        return { language, texts, isOwn: own.includes(language) };
      });
      if (this.#chains.size < MAX_REMEMBERED) this.#chains.set(wanted, chain);
    }
    return chain;
  }

  #refresh(): void {
    if (Date.now() < this.#expires) return;
    this.#stored = listLanguages(this.#settings);
    this.#chains.clear();
    for (const language of this.#texts.keys()) {
      try {
        this.#texts.set(language, textsOf(readCatalog(this.#settings, language)));
      } catch (error) {
        this.#warnOnce(`${messageOf(error)} The texts that were read before stay in use.`);
      }
    }
    this.#expires = Date.now() + this.#settings.translationCacheDuration * 1000;
  }

  #warnOnce(message: string): void {
    const line = message.slice(0, 500).replace(/\p{Cc}/gu, ' ');
    if (this.#reported.has(line) || this.#reported.size >= MAX_REMEMBERED) return;
    this.#reported.add(line);
    this.#warn(line);
  }
}
