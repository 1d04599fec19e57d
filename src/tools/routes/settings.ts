import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import * as v from 'valibot';
import { type Config, configError, readSection } from '../../core/config/config.ts';
import { asSaved } from '../../core/files.ts';
import { booleanSetting } from '../../core/validate.ts';
import { toList } from '../../core/values.ts';
import { suggest } from '../../core/words.ts';
import { ROUTER_TYPES, type RouterType } from './route.ts';

export interface RouterConfig {
  /** Where routes come from. Default: routes.ts, else routes.json, else `convention`. */
  type?: RouterType | readonly RouterType[];
  /** The routes file, or one each for `file` and `json`. */
  file?: string | readonly string[];
  /** The controller for `/`. Default: `index`. */
  controller?: string;
  /** The action that runs when only a controller is named. Default: `index`. */
  action?: string;
  /** Where `hz routes build` writes. Default: `.hz`. */
  out?: string;
}

export interface MultilangConfig {
  /** Each URL prefix with its locales, as in `{ en: 'en-GB, en' }`. The first is the primary language. */
  languages: Record<string, string | readonly string[]> | readonly string[];
  /** By language and route name: another path, or `false` to leave the route out. */
  rules?: Record<string, Record<string, string | false>>;
  /** Route names, and path prefixes, that stay without a language. */
  global?: string | readonly string[];
  /** A handler for `/`, such as `Splash::index`, in place of the redirect. */
  root?: string;
  /** Redirects paths without a language to the primary one. */
  migrate?: boolean;
  /** Refuses rules that give two routes the same path. Default: true. */
  strict?: boolean;
  /** Leaves the routes as they are. */
  passthru?: boolean;
}

export interface Languages {
  locales: Record<string, string[]>;
  primary: string;
  rules: Record<string, Record<string, string | false>>;
  global: string[];
  root?: string | undefined;
  migrate: boolean;
  strict: boolean;
  passthru: boolean;
}

export interface RouterSettings {
  types: RouterType[];
  files: { file: string; json: string };
  controller: string | undefined;
  action: string;
  out: string;
  /** `view.theme`, whose pages the convention router serves. */
  theme: string | undefined;
  middleware: { global: unknown[]; aliases: Record<string, unknown> };
  languages: Languages | undefined;
}

export const AUTOMATIC_TYPES: RouterType[] = ['basic', 'advanced', 'convention'];
const ROUTE_MODULES = ['routes.ts', 'routes.mts', 'routes.js', 'routes.mjs'];

/** A list, also as text with commas, which is all that INI files have. */
const listSetting = v.pipe(
  v.union([v.string(), v.array(v.string())]),
  v.transform((value) => (typeof value === 'string' ? value.split(',') : value)),
  v.transform((items) => items.map((item) => item.trim()).filter(Boolean)),
);

const routerSchema = v.strictObject({
  type: v.optional(listSetting),
  file: v.optional(v.union([v.string(), v.array(v.string())])),
  controller: v.optional(v.string()),
  action: v.optional(v.string(), 'index'),
  out: v.optional(v.string(), '.hz'),
});

const middlewareSetting = v.union([v.string(), v.function()]);
const middlewareSchema = v.strictObject({
  global: v.optional(v.union([v.array(middlewareSetting), listSetting]), []),
  aliases: v.optional(v.record(v.string(), middlewareSetting), {}),
});

const ruleSetting = v.pipe(
  v.union([v.string(), v.literal(false)]),
  v.transform((rule) => (rule === false || /^false$/i.test(rule) ? false : rule)),
);
const multilangSchema = v.strictObject({
  languages: v.union([listSetting, v.record(v.string(), listSetting)]),
  rules: v.optional(v.record(v.string(), v.record(v.string(), ruleSetting)), {}),
  global: v.optional(listSetting, []),
  root: v.optional(v.string()),
  migrate: v.optional(booleanSetting, false),
  strict: v.optional(booleanSetting, true),
  passthru: v.optional(booleanSetting, false),
});

export function readRouterSettings(config: Config): RouterSettings {
  const { type, file, controller, action, out } = readSection(config, ['router'], routerSchema);
  const exists = (name: string) => existsSync(asSaved(join(config.root, name)));
  const json = toList(file).find((name) => /\.jsonc?$/i.test(name));
  const module = toList(file).find((name) => name !== json);
  const found = ROUTE_MODULES.find(exists);

  const named = [module && 'file', json && 'json'].filter((name) => typeof name === 'string');
  const detected = found ? 'file' : exists('routes.json') ? 'json' : 'convention';
  const types = (type ?? (named.length > 0 ? named : [detected])).map((name) => {
    const known = ROUTER_TYPES.find((candidate) => candidate === name.toLowerCase());
    if (known) return known;
    throw configError(config, `router.type cannot be "${name}". ${suggest(name, ROUTER_TYPES)}`);
  });
  // Otherwise an action that declares itself POST-only would be open to every method, at another path.
  if (types.some((name) => AUTOMATIC_TYPES.includes(name))) types.push('attribute', 'annotated');

  return {
    types: [...new Set(types)],
    files: {
      file: asSaved(resolve(config.root, module ?? found ?? 'routes.ts')),
      json: asSaved(resolve(config.root, json ?? 'routes.json')),
    },
    controller,
    action,
    out: resolve(config.root, out),
    theme: readSection(config, ['view'], v.object({ theme: v.optional(v.string()) })).theme,
    middleware: readSection(config, ['middleware'], middlewareSchema),
    languages: config.values.multilang === undefined ? undefined : readLanguages(config),
  };
}

function readLanguages(config: Config): Languages {
  const { languages, ...rest } = readSection(config, ['multilang'], multilangSchema);
  const locales = Array.isArray(languages)
    ? Object.fromEntries(languages.map((id) => [id, [id]]))
    : languages;
  const ids = Object.keys(locales);
  const [primary] = ids;
  if (primary === undefined) throw configError(config, 'multilang.languages names no language.');

  for (const [id, tags] of Object.entries(locales)) {
    if (!/^[\p{L}\p{N}_-]+$/u.test(id)) {
      throw configError(config, `multilang.languages: "${id}" cannot be a URL prefix.`);
    }
    try {
      locales[id] = Intl.getCanonicalLocales(
        (tags.length > 0 ? tags : [id]).map((tag) => tag.replaceAll('_', '-')),
      );
    } catch {
      throw configError(config, `multilang.languages.${id} must list locales, such as "en-GB, en".`);
    }
  }
  const stranger = Object.keys(rest.rules).find((id) => !ids.includes(id));
  if (stranger)
    throw configError(config, `multilang.rules.${stranger} is no language. ${suggest(stranger, ids)}`);
  return { ...rest, locales, primary };
}
