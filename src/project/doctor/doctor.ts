import { join } from 'node:path';
import manifest from '../../../package.json' with { type: 'json' };
import { type Config, configError } from '../../core/config/config.ts';
import { chooseDatabase } from '../../core/database/settings.ts';
import { describeTarget, parseDatabaseUrl } from '../../core/database/target.ts';
import { Loader } from '../../core/loader.ts';
import { isRecord } from '../../core/values.ts';
import { plural } from '../../core/words.ts';
import { databasesOf } from '../databases.ts';
import { describeFailure } from '../failure.ts';
import { probeDatabase, probeJobRedis } from './connections.ts';
import { maskedConfig, maskedVariables, maskText } from './masked.ts';

export interface Finding {
  name: string;
  ok: boolean;
  detail: string;
}

export interface Diagnosis {
  hz: string;
  node: string;
  root: string;
  env: string;
  file: string | null;
  variables: Record<string, string>;
  config: Record<string, unknown>;
  checks: Finding[];
}

/** Says what it found, or nothing if the project has no such thing. It throws if that does not work. */
type Examination = (config: Config) => Promise<string | undefined>;

/** The sections that no other examination reads. */
const settings: Examination = async (config) => {
  Loader.fromConfig(config);
  (await import('../../tools/routes/settings.ts')).readRouterSettings(config);
  (await import('../../tools/view/settings.ts')).readViewOptions(config);
  (await import('../../tools/i18n/settings.ts')).readSettings(config);
  (await import('../../web/server/settings.ts')).readServerSettings(config);
  (await import('../../web/uploads/settings.ts')).readUploadSettings(config, {});
  return 'paths, routes, views, translations, server and uploads';
};

function databaseExaminations(config: Config): [string, Examination][] {
  return databasesOf(config).map(({ name, choice }) => [
    name === 'default' ? 'database' : `database ${name}`,
    async () => {
      const { target, managerTarget, manager } = chooseDatabase(config, choice);
      const lines = [await probeDatabase(target)];
      if (describeTarget(managerTarget) !== describeTarget(target))
        lines.push(`migrations: ${await probeDatabase(managerTarget)}`);
      if (manager.shadowUrl)
        lines.push(
          `shadow: ${await probeDatabase(parseDatabaseUrl(manager.shadowUrl, config.root, 'manager.shadowUrl'))}`,
        );
      return lines.join('; ');
    },
  ]);
}

const jobs: Examination = async (config) => {
  const { databaseAt, isRedisAddress, storeAddress } = await import('../../tools/warlock/store/open.ts');
  const settings = (await import('../../tools/warlock/settings.ts')).readSettings(config);
  const schedule = (await import('../../tools/warlock/daemon/schedule.ts')).readSchedule(config, settings);
  const address = storeAddress(undefined, settings.store) ?? join(config.root, '.hz', 'warlock.sqlite');
  const store = await (isRedisAddress(address)
    ? probeJobRedis(address)
    : probeDatabase(databaseAt(address, config.root)));
  return schedule.length > 0 ? `${store}; ${plural(schedule.length, 'recurring job')}` : store;
};

const cache: Examination = async (config) => {
  if (config.values.cache === undefined) return undefined;
  const { checkOptions, readCacheSettings } = await import('../../web/cache/settings.ts');
  const { store, db } = readCacheSettings(config, checkOptions({}));
  if (store === 'memory' || store === 'file') return store;
  if (store === 'database') return probeDatabase(chooseDatabase(config, { db }).target);
  const failures: unknown[] = [];
  const { Cache } = await import('../../web/cache/index.ts');
  await new Cache({ config, onError: (error) => failures.push(error) }).has('hz doctor');
  if (failures.length > 0) throw failures[0];
  return typeof store === 'string' ? maskText(store.replace(/\/\/.*@/, '//')) : 'a Keyv adapter';
};

const mail: Examination = async (config) => {
  if (config.values.mail === undefined) return undefined;
  const { deliver, transport } = (await import('../../web/mail/settings.ts')).readMailConfig(config);
  if (!deliver) return 'written to .hz/mail/, not sent';
  if (!transport) throw configError(config, `mail.transport is missing, and mail is sent in ${config.env}.`);
  const client = (await import('nodemailer')).createTransport(transport);
  try {
    const host = isRecord(transport) ? transport.host : new URL(String(transport)).host;
    return (await client.verify()) ? `${host ?? 'the server'} is ready` : 'a transport that cannot be tested';
  } finally {
    client.close();
  }
};

const signIn: Examination = async (config) => {
  const { Auth } = await import('../../web/auth/index.ts');
  if (!Auth.isUsedBy(config)) return undefined;
  const { settings, jwt, rbac, accounts } = (await import('../../web/auth/services.ts')).createServices(
    config,
  );
  await accounts.check();
  const rules = rbac ? plural(rbac().rules().size, 'permission') : 'no rules of access';
  return `${settings.alg}, ${plural(jwt.keys.checking.length, 'key')}, ${rules}`;
};

const forms: Examination = async (config) => {
  if (config.values.forms === undefined && Loader.fromConfig(config).list('form').length === 0)
    return undefined;
  (await import('../../web/forms/settings.ts')).readFormSettings(config);
  return 'a secret to sign them with';
};

async function examine(name: string, examination: Examination, config: Config): Promise<Finding[]> {
  try {
    const detail = await examination(config);
    return detail === undefined ? [] : [{ name, ok: true, detail }];
  } catch (error) {
    return [{ name, ok: false, detail: describeFailure(error) }];
  }
}

/** Reads every setting and tries every connection. It makes and changes nothing. */
export async function diagnose(config: Config): Promise<Diagnosis> {
  const examinations = [
    ['settings', settings],
    ...databaseExaminations(config),
    ...Object.entries({ jobs, cache, mail, 'sign-in': signIn, forms }),
  ] as const;
  const checks = await Promise.all(
    examinations.map(([name, examination]) => examine(name, examination, config)),
  );
  return {
    hz: manifest.version,
    node: process.versions.node,
    root: config.root,
    env: config.env,
    file: config.file ?? null,
    variables: maskedVariables(),
    config: maskedConfig(config),
    checks: checks.flat(),
  };
}
