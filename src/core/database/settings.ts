import * as v from 'valibot';
import { type Config, configError, readSection } from '../config/config.ts';
import { UsageError } from '../errors.ts';
import { durationSetting } from '../time/duration.ts';
import { booleanSetting, integerSetting } from '../validate.ts';
import { isRecord } from '../values.ts';
import { suggest } from '../words.ts';
import { type DatabaseTarget, parseDatabaseUrl, sqliteTarget } from './target.ts';

const text = v.optional(v.string());

const connectionEntries = {
  url: text,
  host: text,
  port: v.optional(integerSetting(1, 65_535)),
  dbname: text,
  user: text,
  password: v.optional(v.pipe(v.union([v.string(), v.number()]), v.transform(String))),
  sslmode: text,
  sslrootcert: text,
  sslcert: text,
  sslkey: text,
};

const managerSchema = v.strictObject({
  ...connectionEntries,
  schema: v.optional(v.union([v.string(), v.array(v.string())])),
  dir: text,
  data: text,
  types: text,
  table: text,
  shadowUrl: text,
  grants: v.optional(booleanSetting),
  lockTimeout: v.optional(durationSetting),
  lockWait: v.optional(durationSetting),
});

export const databaseSchema = v.strictObject({
  driver: v.optional(v.picklist(['pgsql', 'postgres', 'postgresql', 'sqlite'])),
  ...connectionEntries,
  /** SQLite's file. */
  file: text,
  manager: v.optional(managerSchema),
});

/** One entry of the `dbi` section. */
export type DatabaseConfig = v.InferInput<typeof databaseSchema>;
export type ManagerSettings = v.InferOutput<typeof managerSchema>;
type Entry = v.InferOutput<typeof databaseSchema>;

export interface DatabaseChoice {
  url?: string | undefined;
  /** An entry of `dbi`. */
  db?: string | undefined;
}

export interface ChosenDatabase {
  /** As the application connects. */
  target: DatabaseTarget;
  /** As migrations connect: with the credentials of `manager`. */
  managerTarget: DatabaseTarget;
  manager: ManagerSettings;
}

/** `url` or `db`, else `DATABASE_URL`, else `dbi.default`, else SQLite at db/app.sqlite. */
export function chooseDatabase(config: Config, choice: DatabaseChoice = {}): ChosenDatabase {
  const name = choice.db ?? 'default';
  const url = choice.url ?? (choice.db ? undefined : process.env.DATABASE_URL || undefined);
  checkEntryName(config, choice.db, url !== undefined);

  if (url !== undefined) {
    // The entry's credentials belong to another server, so they are neither read nor sent.
    const manager = readSection(withoutConnection(config, name), ['dbi', name], databaseSchema).manager ?? {};
    const target = parseDatabaseUrl(url, config.root, choice.url === undefined ? 'DATABASE_URL' : 'The URL');
    return { target, managerTarget: target, manager };
  }

  const entry = readSection(config, ['dbi', name], databaseSchema);
  const manager = entry.manager ?? {};
  const target = entryTarget(entry, config, `dbi.${name}`);
  const base = manager.url ? parseDatabaseUrl(manager.url, config.root, `dbi.${name}.manager.url`) : target;
  return { target, managerTarget: override(base, manager), manager };
}

function checkEntryName(config: Config, chosen: string | undefined, hasUrl: boolean): void {
  const { dbi = {} } = config.values;
  if (!isRecord(dbi)) throw configError(config, 'dbi must be an object of named databases.');
  const names = Object.keys(dbi);
  const stray = names.find((name) => !isRecord(dbi[name]));
  if (stray) throw configError(config, `dbi.${stray} must be an object. Did you mean dbi.default.${stray}?`);

  if (chosen === undefined && (hasUrl || names.length === 0)) return;
  const name = chosen ?? 'default';
  if (!names.includes(name)) {
    throw new UsageError(
      'unknown_database',
      `The configuration has no dbi.${name}. ${suggest(name, names)}`,
      {
        hint: 'Choose an entry with --db NAME.',
      },
    );
  }
}

function withoutConnection(config: Config, name: string): Config {
  const strip = (value: unknown) =>
    isRecord(value)
      ? Object.fromEntries(Object.entries(value).filter(([key]) => !Object.hasOwn(connectionEntries, key)))
      : undefined;
  const entry = isRecord(config.values.dbi) ? strip(config.values.dbi[name]) : undefined;
  return { ...config, values: { dbi: { [name]: { ...entry, manager: strip(entry?.manager) } } } };
}

function entryTarget(entry: Entry, config: Config, path: string): DatabaseTarget {
  if (entry.url !== undefined)
    return override(parseDatabaseUrl(entry.url, config.root, `${path}.url`), entry);
  const isPostgres = entry.driver ? entry.driver !== 'sqlite' : (entry.host ?? entry.dbname) !== undefined;
  if (isPostgres) return override({ dialect: 'postgres', parameters: {} }, entry);
  return sqliteTarget(entry.file ?? entry.dbname ?? 'db/app.sqlite', config.root);
}

function override(target: DatabaseTarget, settings: Record<string, unknown>): DatabaseTarget {
  if (target.dialect === 'sqlite') return target;
  const given = Object.keys(connectionEntries).filter((key) => key !== 'url' && settings[key] !== undefined);
  const parameters = Object.fromEntries(given.map((key) => [key, String(settings[key])]));
  return { ...target, parameters: { ...target.parameters, ...parameters } };
}
