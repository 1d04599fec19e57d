import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import * as v from 'valibot';
import { type Config, readSection } from '../../core/config/config.ts';
import { UsageError } from '../../core/errors.ts';
import { asSaved } from '../../core/files.ts';
import { Loader } from '../../core/loader.ts';
import { booleanSetting, integerSetting, validate } from '../../core/validate.ts';
import { isLanguage } from './languages.ts';

/** The `i18n` section of the configuration. Each name may also be written in snake_case. */
export interface I18nConfig {
  /** The folder of the catalogs. Default: `app/i18n/trans`. */
  dir?: string;
  /** The language when nothing names another. Default: `en`. */
  lang?: string;
  /** Where a missing text is looked for last, and what translators work from. Default: `lang`. */
  fallbackLang?: string;
  /** The languages that requests may ask for. Default: all that have a catalog. */
  supportedLanguages?: string | readonly string[];
  /** Seconds until catalogs are read again. Default: 3600 in production, else 1. */
  translationCacheDuration?: number;
  /** Default: true. */
  logMissingTranslations?: boolean;
  /** What stands for a missing text; each `%s` is the key, then the language. Default: `{{%s:%s}}`. */
  missingTranslationFormat?: string;
  /** Default: true. */
  enablePluralization?: boolean;
  /** With false, only PHP catalogs count. Default: true. */
  enableJsonFiles?: boolean;
  /** Gives views each key as a variable, with this before its name, as Fat-Free's PREFIX does. */
  variablePrefix?: string;
  /** The files and folders to find keys in. Default: the whole project. */
  sources?: string | readonly string[];
  /** What to leave out of them, written as in .gitignore. */
  ignore?: string | readonly string[];
  /** Keys that are in use though no call names them, such as `errors.*`. */
  keep?: string | readonly string[];
  /** Where `hz i18n types` writes. Default: `i18n-keys.d.ts`. */
  types?: string;
  /** Your own translation functions: names that act as `t`, or what each acts as. */
  functions?: string | readonly string[] | Readonly<Record<string, Role>>;
}

const ROLES = ['t', 'tp', 't_exists', 't_fallback', 't_all'] as const;
export type Role = (typeof ROLES)[number];

const camelCase = (name: string) => name.replace(/_(.)/g, (_, letter: string) => letter.toUpperCase());
const snakeCase = (name: string) => name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);

const language = v.pipe(v.string(), v.check(isLanguage, 'must be a language tag, such as pt-BR'));
const list = v.pipe(
  v.union([v.array(v.string()), v.string()]),
  v.transform((value) =>
    (typeof value === 'string' ? value.split(',') : value).map((item) => item.trim()).filter(Boolean),
  ),
);

const section = v.partial(
  v.object({
    dir: v.pipe(v.string(), v.nonEmpty('must name a folder')),
    lang: language,
    fallbackLang: language,
    supportedLanguages: v.pipe(list, v.array(language)),
    translationCacheDuration: integerSetting(0),
    logMissingTranslations: booleanSetting,
    missingTranslationFormat: v.string(),
    enablePluralization: booleanSetting,
    enableJsonFiles: booleanSetting,
    variablePrefix: v.string(),
    sources: list,
    ignore: list,
    keep: list,
    types: v.pipe(v.string(), v.nonEmpty('must name a file')),
    functions: v.union([list, v.record(v.string(), v.picklist(ROLES))]),
  }),
);
const eitherSpelling = v.strictObject({
  ...Object.fromEntries(Object.entries(section.entries).map(([name, entry]) => [snakeCase(name), entry])),
  ...section.entries,
});

export type Settings = ReturnType<typeof withDefaults>;

function withDefaults(spelt: object, root: string, env: string | undefined, views: readonly string[]) {
  const entries = Object.entries(spelt).map(([name, value]) => [camelCase(name), value]);
  const given: v.InferOutput<typeof section> = Object.fromEntries(entries);
  const { lang = 'en', functions = [] } = given;
  return {
    root,
    /** The folders in which every text file is a template. */
    views,
    dir: asSaved(resolve(root, given.dir ?? 'app/i18n/trans')),
    lang,
    fallbackLang: given.fallbackLang ?? lang,
    supportedLanguages: given.supportedLanguages ?? [],
    translationCacheDuration: given.translationCacheDuration ?? (env === 'production' ? 3600 : 1),
    logMissingTranslations: given.logMissingTranslations ?? true,
    missingTranslationFormat: given.missingTranslationFormat ?? '{{%s:%s}}',
    enablePluralization: given.enablePluralization ?? true,
    enableJsonFiles: given.enableJsonFiles ?? true,
    variablePrefix: given.variablePrefix,
    sources: (given.sources ?? ['.']).map((path) => resolve(root, path)),
    ignore: given.ignore ?? [],
    keep: given.keep ?? [],
    /** The starts of keys that are their own text in the first language. */
    selfWorded: [] as string[],
    typesFile: resolve(root, given.types ?? 'i18n-keys.d.ts'),
    functions: new Map<string, Role>([
      ...ROLES.flatMap((role) => [[role, role] as const, [camelCase(role), role] as const]),
      ...(Array.isArray(functions)
        ? functions.map((name) => [name, 't'] as const)
        : Object.entries(functions)),
    ]),
  };
}

export function readSettings(config: Config): Settings {
  const loader = Loader.fromConfig(config);
  const views = loader.get('view');
  const settings = withDefaults(
    readSection(config, ['i18n'], eitherSpelling),
    config.root,
    config.env,
    views,
  );
  // Forms ask for their texts at run time, so no call in the sources names them.
  const hasForms = loader.get('form').some((folder) => existsSync(folder));
  return hasForms ? { ...settings, keep: [...settings.keep, 'forms'], selfWorded: ['forms.'] } : settings;
}

export function settingsFrom(options: I18nConfig): Settings {
  const given = validate(
    eitherSpelling,
    options,
    ['i18n'],
    (problem) => new UsageError('bad_config', problem),
  );
  return withDefaults(given, process.cwd(), process.env.NODE_ENV, []);
}
