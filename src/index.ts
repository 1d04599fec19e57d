import type { DatabaseConfig } from './core/database/settings.ts';
import type { PathsConfig } from './core/loader.ts';
import type { I18nConfig } from './tools/i18n/index.ts';
import type { MiddlewareConfig, MultilangConfig, RouterConfig } from './tools/routes/index.ts';
import type { ViewConfig } from './tools/view/index.ts';
import type { WarlockConfig } from './tools/warlock/index.ts';
import type { AuthConfig } from './web/auth/index.ts';
import type { CacheConfig } from './web/cache/index.ts';
import type { FormsConfig } from './web/forms/index.ts';
import type { MailConfig } from './web/mail/index.ts';
import type { ServerConfig } from './web/server/index.ts';
import type { UploadsConfig } from './web/uploads/index.ts';

export { type Config, type ConfigOptions, loadConfig } from './core/config/config.ts';
export { HzError, UsageError } from './core/errors.ts';
export { Loader } from './core/loader.ts';
export { type CaptureOptions, type Capturing, captureErrors } from './core/wrappers/capture-errors.ts';
export { type Retrying, type RetryOptions, retry } from './core/wrappers/retry.ts';
export type { DatabaseConfig, PathsConfig };

export interface HzSections {
  /** Databases by name. `default` is the one that commands act on. */
  dbi?: Record<string, DatabaseConfig>;
  /** Where controllers, views and other files are looked for. */
  paths?: PathsConfig;
  router?: RouterConfig;
  middleware?: MiddlewareConfig;
  /** Localized URLs. */
  multilang?: MultilangConfig;
  server?: ServerConfig;
  /** Sign-in: keys, lifetimes, cookies and the user table. */
  auth?: AuthConfig;
  /** Background jobs: their store, limits and schedule. */
  warlock?: WarlockConfig;
  /** The theme, functions and limits of templates. */
  view?: ViewConfig;
  /** Translations: their folder, languages and extraction. */
  i18n?: I18nConfig;
  /** The secret of forms, and where their files go. */
  forms?: FormsConfig;
  /** How mail is sent. */
  mail?: MailConfig;
  /** Where cached values are kept, and for how long. */
  cache?: CacheConfig;
  /** The limits of uploads, and where they wait. */
  uploads?: UploadsConfig;
  /** Your own settings. hz does not look inside. */
  app?: Record<string, unknown>;
}

/** Any other key names an environment, whose sections override the rest. */
export type HzConfig<Environment extends string = never> = HzSections & {
  [Name in Environment]?: Name extends keyof HzSections ? HzSections[Name] : HzSections;
};

/** Gives hz.config.ts its types. */
export function defineConfig<Environment extends string>(
  config: HzConfig<Environment>,
): HzConfig<Environment> {
  return config;
}
