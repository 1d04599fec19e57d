import { existsSync } from 'node:fs';
import { join } from 'node:path';
import * as v from 'valibot';
import { type Config, configError, readSection } from '../../core/config/config.ts';
import type { UserFunction } from '../../core/expression/boundary.ts';
import { displayPath } from '../../core/files.ts';
import { Loader } from '../../core/loader.ts';
import { booleanSetting, integerSetting } from '../../core/validate.ts';

/** The `view` section of the configuration. */
export interface ViewConfig {
  /** The folder under `themes/` to use. Default: `default`. */
  theme?: string | undefined;
  /** Your own functions. Each is a filter too: `money(@a)`, `@a | money`. */
  functions?: Readonly<Record<string, UserFunction>> | undefined;
  /** Variables that every view gets. */
  data?: Readonly<Record<string, unknown>> | undefined;
  /** For the `format` filter, such as `de-CH`. */
  locale?: string | undefined;
  /** Makes an undefined variable or key an error. Default: except in production. */
  strict?: boolean | undefined;
  /** How often all loops and includes of one render may run together. Default: 1,000,000. */
  maxIterations?: number | undefined;
}

export interface ViewsOptions extends ViewConfig {
  /** The view folders, first to last. Default: `app/views`. */
  root?: string | readonly string[] | undefined;
  /** Compiles each view once, prints nothing for what is undefined, and ignores `?_bare=1`. */
  production?: boolean | undefined;
}

function isLocale(tag: string): boolean {
  try {
    return Intl.getCanonicalLocales(tag).length > 0;
  } catch {
    return false;
  }
}

export function readViewOptions(config: Config): ViewsOptions {
  const isFunction = (value: unknown) => typeof value === 'function';
  const schema = v.strictObject({
    theme: v.optional(
      v.pipe(v.string(), v.regex(/^[^./\\][^/\\]*$/, 'must be the name of a folder in themes/')),
    ),
    functions: v.optional(v.record(v.string(), v.custom<UserFunction>(isFunction, 'must be a function'))),
    data: v.optional(v.record(v.string(), v.unknown())),
    locale: v.optional(v.pipe(v.string(), v.check(isLocale, 'must be a language tag, such as en-GB'))),
    strict: v.optional(booleanSetting),
    maxIterations: v.optional(integerSetting(1)),
  });
  const settings = readSection(config, ['view'], schema);
  const root = Loader.fromConfig(config).get('view');
  const themes =
    settings.theme === undefined ? [] : root.map((folder) => join(folder, 'themes', settings.theme ?? ''));
  if (themes.length > 0 && !themes.some((folder) => existsSync(folder))) {
    throw configError(
      config,
      `view.theme needs the folder ${themes.map(displayPath).join(' or ')}, which does not exist.`,
    );
  }
  return { ...settings, root, production: config.env === 'production' };
}
