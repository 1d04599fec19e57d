import { statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import type * as Dotenv from 'dotenv';
import type * as v from 'valibot';
import { UsageError } from '../errors.ts';
import { displayPath } from '../files.ts';
import { requirePackage } from '../require.ts';
import { MAX_SETTINGS_BYTES, readText } from '../text.ts';
import { formatPath, validate } from '../validate.ts';
import { isRecord } from '../values.ts';
import { nearest, suggest } from '../words.ts';
import { findConfigFile, readConfigFile } from './file.ts';

/** Each tool validates its own section when it needs it; `app` is the user's own. */
const SECTIONS = [
  'app',
  'auth',
  'cache',
  'dbi',
  'forms',
  'i18n',
  'mail',
  'middleware',
  'multilang',
  'paths',
  'router',
  'server',
  'uploads',
  'view',
  'warlock',
];

export interface ConfigOptions {
  /** Where to look. Default: the working folder. */
  cwd?: string | undefined;
  /** A file to read instead of looking for one. */
  file?: string | undefined;
  /** Default: `HZ_ENV`, `APPLICATION_ENV`, `NODE_ENV`, else `development`. */
  env?: string | undefined;
}

/** A project's configuration, with the environment's overrides applied. */
export interface Config {
  /** The folder that relative paths start from. */
  readonly root: string;
  readonly env: string;
  readonly file: string | undefined;
  /** As written: `${NAME}` is expanded only in the parts that are read. */
  readonly values: Readonly<Record<string, unknown>>;
}

/** Finds and reads the configuration, and adds `.env` to `process.env` without overriding anything. */
export async function loadConfig(options: ConfigOptions = {}): Promise<Config> {
  const cwd = resolve(options.cwd ?? '.');
  loadDotenv(cwd);
  const file = options.file ? await readConfigFile(resolve(cwd, options.file)) : await findConfigFile(cwd);
  const root = file && !options.file ? dirname(file.path) : cwd;
  if (root !== cwd) loadDotenv(root);

  const { HZ_ENV, APPLICATION_ENV, NODE_ENV } = process.env;
  const env = options.env || HZ_ENV || APPLICATION_ENV || NODE_ENV || 'development';
  const values = file ? forEnvironment(file.values, env, displayPath(file.path)) : {};
  return { root, env, file: file?.path, values };
}

function loadDotenv(folder: string): void {
  const path = join(folder, '.env');
  if (!statSync(path, { throwIfNoEntry: false })?.isFile()) return;
  const dotenv: typeof Dotenv = requirePackage('dotenv');
  const text = readText(path, { name: displayPath(path), maxBytes: MAX_SETTINGS_BYTES });
  for (const [name, value] of Object.entries(dotenv.parse(text))) {
    process.env[name] ??= expandVariables(value, (unset) => `\${${unset}}`);
  }
}

function forEnvironment(values: Record<string, unknown>, env: string, name: string): Record<string, unknown> {
  const shared: Record<string, unknown> = {};
  const environments: string[] = [];
  for (const [key, value] of Object.entries(values)) {
    if (SECTIONS.includes(key)) shared[key] = value;
    else if (key !== '$schema') {
      checkEnvironment(key, value, name);
      environments.push(key);
    }
  }
  if (environments.includes(env)) return merge(shared, values[env]) as Record<string, unknown>;

  // A misspelt environment would otherwise act on the default database.
  const meant = nearest(env, environments);
  if (meant && env !== 'development') {
    throw new UsageError('bad_config', `${name} has no environment "${env}". Did you mean "${meant}"?`);
  }
  return shared;
}

/** A top-level key that is no section must be an environment, which holds nothing but sections. */
function checkEnvironment(key: string, value: unknown, name: string): void {
  const keys = isRecord(value) ? Object.keys(value) : [];
  const stranger = keys.find((inner) => !SECTIONS.includes(inner));
  if (isRecord(value) && stranger === undefined) return;

  const isEnvironment = !nearest(key, SECTIONS) && keys.some((inner) => nearest(inner, SECTIONS));
  const [path, word] = isEnvironment && stranger ? [`${key}.${stranger}`, stranger] : [key, key];
  throw new UsageError('bad_config', `${name}: unknown key ${path}. ${suggest(word, SECTIONS)}`);
}

function merge(base: unknown, override: unknown): unknown {
  if (!isRecord(base) || !isRecord(override)) return override;
  const merged = Object.entries(override).map(([key, value]) => [key, merge(base[key], value)]);
  return { ...base, ...Object.fromEntries(merged) };
}

/** Expands `${NAME}` and `${NAME:-fallback}`; `$${NAME}` stands for the text itself. */
export function expandVariables(text: string, whenUnset: (name: string) => string): string {
  return text.replace(/(\$)?\$\{([A-Za-z_]\w*)(?::-([^}]*))?\}/g, (whole, escaped, name, fallback) => {
    if (escaped) return whole.slice(1);
    return process.env[name] || (fallback ?? process.env[name] ?? whenUnset(name));
  });
}

export function configError(config: Config, problem: string): UsageError {
  return new UsageError(
    'bad_config',
    `${config.file ? displayPath(config.file) : 'Configuration'}: ${problem}`,
  );
}

/** The part of the configuration at `path`, expanded and checked. A missing part reads as `{}`. */
export function readSection<Schema extends v.GenericSchema>(
  config: Config,
  path: readonly string[],
  schema: Schema,
): v.InferOutput<Schema> {
  let value: unknown = config.values;
  for (const key of path) value = isRecord(value) ? value[key] : undefined;
  return validate(schema, expand(value ?? {}, path, config), path, (problem) => configError(config, problem));
}

function expand(value: unknown, path: readonly unknown[], config: Config): unknown {
  if (Array.isArray(value)) return value.map((item, index) => expand(item, [...path, index], config));
  if (isRecord(value)) {
    const entries = Object.entries(value).map(([key, item]) => [key, expand(item, [...path, key], config)]);
    return Object.fromEntries(entries);
  }
  if (typeof value !== 'string') return value;
  return expandVariables(value, (name) => {
    throw configError(
      config,
      `${formatPath(path)} needs the environment variable ${name}, which is not set.`,
    );
  });
}
