import { existsSync } from 'node:fs';
import { userInfo } from 'node:os';
import type { ConnectionOptions } from 'node:tls';
import type * as Pg from 'pg';
import { codeOf, HzError, messageOf, UsageError } from '../errors.ts';
import { requirePackage } from '../require.ts';
import { MAX_SETTINGS_BYTES, normalizeNewlines, readText } from '../text.ts';
import { watchDemands } from './postgres-demands.ts';
import { describeTarget, type PostgresParameters, type PostgresTarget, withEnvironment } from './target.ts';

const SSL_MODES = ['disable', 'allow', 'prefer', 'require', 'verify-ca', 'verify-full'];
const SOCKET_FOLDERS = ['/var/run/postgresql', '/tmp'];
const CONNECT_TIMEOUT_SECONDS = 15;
const REFUSED_BY_HOST_RULES = '28000';

/** Where there is no `navigator`, as on Node 20, pg loads all of `fetch` (20 ms) to learn that it is not on Cloudflare. */
export function loadPg(): typeof Pg {
  if ('navigator' in globalThis) return requirePackage('pg');
  Reflect.set(globalThis, 'navigator', { userAgent: 'Node.js' });
  try {
    return requirePackage('pg');
  } finally {
    Reflect.deleteProperty(globalThis, 'navigator');
  }
}

/** A connected client. Losing the connection fails its queries instead of crashing the process. */
export async function connectPostgres(target: PostgresTarget): Promise<Pg.Client> {
  return (await negotiate(target)).client;
}

/** A pool for a server that has just accepted a connection. */
export async function createPostgresPool(
  target: PostgresTarget,
  options: Pg.PoolConfig = {},
): Promise<Pg.Pool> {
  const { client, config } = await negotiate(target);
  await client.end();
  const pool = new (loadPg().Pool)({ ...config, ...options });
  pool.on('error', ignoreIdleError);
  pool.on('connect', (pooled) => pooled.on('error', ignoreIdleError));
  return pool;
}

/** The next query on a broken connection reports the failure to someone who can act on it. */
function ignoreIdleError(): void {}

/** pg reads `sslmode` its own way and never falls back, so libpq's rules are applied here. */
async function negotiate(target: PostgresTarget): Promise<{ client: Pg.Client; config: Pg.ClientConfig }> {
  refuseUnreadAddress(target.parameters);
  const parameters = withEnvironment(target.parameters);
  const base = clientConfig(parameters);
  let failure: unknown;
  for (const ssl of sslAttempts(parameters, base.host)) {
    const config = {
      ...base,
      ssl,
      enableChannelBinding: ssl !== false && parameters.channel_binding === 'require',
    };
    const client = new (loadPg().Client)(config);
    client.on('error', ignoreIdleError);
    const reportUnmetDemands = watchDemands(client, parameters, describeTarget(target));
    try {
      await client.connect();
      await reportUnmetDemands();
      return { client, config };
    } catch (error) {
      void client.end();
      failure = error;
      const otherModeMayWork = codeOf(error) === REFUSED_BY_HOST_RULES || /ssl|tls/i.test(messageOf(error));
      if (!otherModeMayWork) break;
    }
  }
  throw new HzError(
    'connection_failed',
    `Cannot connect to ${describeTarget(target)}: ${messageOf(failure)}`,
    {
      hint: 'Check that the server runs, and the address and credentials in the URL or the configuration.',
      cause: failure,
    },
  );
}

/** pg knows none of these, and would reach the default server or database in place of the one that is meant. */
function refuseUnreadAddress({ host, dbname, service, hostaddr, database }: PostgresParameters): void {
  const { PGSERVICE, PGHOSTADDR, PGHOST } = process.env;
  const unread = {
    service: !(host && dbname) && service,
    PGSERVICE: !(host && dbname) && PGSERVICE,
    hostaddr: !host && hostaddr,
    PGHOSTADDR: !(host || PGHOST) && PGHOSTADDR,
    database: !dbname && database,
  };
  const [name] = Object.entries(unread).find(([, value]) => value) ?? [];
  if (name === undefined) return;
  throw new UsageError(
    'bad_database_url',
    `hz does not read the setting "${name}", so it cannot tell which database is meant.`,
    {
      hint: 'Name the host and the database, as in postgres://user@host/database.',
    },
  );
}

function clientConfig(parameters: PostgresParameters): Pg.ClientConfig & { host: string } {
  const port = Number(parameters.port ?? 5432);
  const socketFolder = SOCKET_FOLDERS.find((folder) => existsSync(`${folder}/.s.PGSQL.${port}`));
  const searchPath =
    parameters.search_path && `-c search_path=${parameters.search_path.replace(/[\\ ]/g, '\\$&')}`;
  return {
    host: parameters.host ?? socketFolder ?? 'localhost',
    port,
    user: parameters.user ?? userInfo().username,
    password: parameters.password,
    database: parameters.dbname,
    options: [parameters.options, searchPath].filter(Boolean).join(' ') || undefined,
    application_name: parameters.application_name ?? 'hz',
    connectionTimeoutMillis: Number(parameters.connect_timeout ?? CONNECT_TIMEOUT_SECONDS) * 1000,
    keepAlive: true,
  };
}

function sslAttempts(parameters: PostgresParameters, host: string): (ConnectionOptions | false)[] {
  const mode = sslMode(parameters);
  if (mode === 'disable' || host.startsWith('/')) return [false];

  const ca = parameters.sslrootcert === 'system' ? undefined : readPem(parameters.sslrootcert);
  const verifies = mode.startsWith('verify') || (mode === 'require' && ca !== undefined);
  const tls: ConnectionOptions = {
    ca,
    cert: readPem(parameters.sslcert),
    key: readPem(parameters.sslkey),
    rejectUnauthorized: verifies,
    // Anyone can get a certificate from a public authority, so with those the name must match too.
    ...(mode !== 'verify-full' && ca ? { checkServerIdentity: () => undefined } : {}),
  };
  if (mode === 'allow') return [false, tls];
  return mode === 'prefer' ? [tls, false] : [tls];
}

function sslMode({ sslmode, ssl, sslrootcert }: PostgresParameters): string {
  if (sslmode === undefined) {
    if (sslrootcert === 'system') return 'verify-full';
    return ssl === 'true' || ssl === '1' ? 'require' : 'prefer';
  }
  if (sslmode === 'no-verify') return 'require';
  if (SSL_MODES.includes(sslmode)) return sslmode;
  throw new UsageError('bad_database_url', `sslmode must be one of ${SSL_MODES.join(', ')}.`);
}

function readPem(path: string | undefined): string | undefined {
  if (path === undefined) return undefined;
  // A key is ASCII, so any code page will do for the notes that a bundle has between its keys.
  return normalizeNewlines(readText(path, { encoding: 'windows-1252', maxBytes: MAX_SETTINGS_BYTES }));
}
