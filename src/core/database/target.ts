import { existsSync } from 'node:fs';
import { resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { UsageError } from '../errors.ts';
import { displayPath } from '../files.ts';

export interface SqliteTarget {
  dialect: 'sqlite';
  path: string;
}

/** libpq's connection parameters, such as `host`, `dbname` and `sslmode`. The `PG*` variables fill the gaps. */
export type PostgresParameters = Readonly<Record<string, string | undefined>>;

export interface PostgresTarget {
  dialect: 'postgres';
  parameters: PostgresParameters;
}

/** Which database to connect to. */
export type DatabaseTarget = SqliteTarget | PostgresTarget;

const VARIABLES: Record<string, string> = {
  host: 'PGHOST',
  port: 'PGPORT',
  dbname: 'PGDATABASE',
  user: 'PGUSER',
  password: 'PGPASSWORD',
  options: 'PGOPTIONS',
  application_name: 'PGAPPNAME',
  connect_timeout: 'PGCONNECT_TIMEOUT',
  sslmode: 'PGSSLMODE',
  sslcert: 'PGSSLCERT',
  sslkey: 'PGSSLKEY',
  sslrootcert: 'PGSSLROOTCERT',
  channel_binding: 'PGCHANNELBINDING',
  target_session_attrs: 'PGTARGETSESSIONATTRS',
};

export function withEnvironment(parameters: PostgresParameters): PostgresParameters {
  const filled = Object.entries(VARIABLES).map(([name, variable]) => [
    name,
    parameters[name] || process.env[variable] || undefined,
  ]);
  return { ...parameters, ...Object.fromEntries(filled) };
}

/** Reads `postgres://…` or `sqlite:PATH`. `source` names where the URL came from, for errors. */
export function parseDatabaseUrl(url: string, root: string, source: string): DatabaseTarget {
  const text = url.trim();
  if (/^postgres(ql)?:\/\//i.test(text))
    return { dialect: 'postgres', parameters: parsePostgres(text, source) };
  if (/^file:\/\//i.test(text)) return sqliteTarget(fileURLToPath(text), root);

  const path = /^(?:sqlite3?|file):(?:\/\/)?(.+)$/is.exec(text)?.[1];
  // Other tools read options there. As part of the name they would make a new, empty database beside the real one.
  if (path && /\?\w+=/.test(path) && !existsSync(resolve(root, path))) {
    throw new UsageError(
      'bad_database_url',
      `${source} has options after "?", which hz does not take for SQLite.`,
      {
        hint: 'Give only the path, as in sqlite:db/app.sqlite.',
      },
    );
  }
  // In sqlite:///C:/app.sqlite, the last slash before the drive is the URL's and not the path's.
  if (path) return sqliteTarget(sep === '\\' ? path.replace(/^\/(?=[a-z]:)/i, '') : path, root);
  throw new UsageError('bad_database_url', `${source} is not a PostgreSQL or SQLite URL.`, {
    hint: 'Write postgres://user:password@host/database or sqlite:PATH.',
  });
}

export function sqliteTarget(path: string, root: string): SqliteTarget {
  return { dialect: 'sqlite', path: path === ':memory:' ? path : resolve(root, path) };
}

// `new URL` refuses forms that libpq takes, such as a user with no host.
const POSTGRES_URL =
  /^\w+:\/\/(?:(?<user>[^:/?]*)(?::(?<password>[^/]*))?@)?(?<host>\[[^\]]*\]|[^:/?@,]*)(?::(?<port>\d*))?(?:\/(?<dbname>[^?@]*))?(?:\?(?<query>.*))?$/;

function parsePostgres(url: string, source: string): PostgresParameters {
  try {
    const groups = POSTGRES_URL.exec(url)?.groups;
    if (!groups) throw new URIError();
    const { query = '', ...parts } = groups;
    const pairs = query.split('&').map((pair) => pair.split(/=(.*)/s));
    const given = [...Object.entries(parts), ...pairs].filter(([name, value]) => name && value);
    const parameters = Object.fromEntries(
      given.map(([name, value]) => [name, decodeURIComponent(value ?? '')]),
    );
    if (parameters.host) parameters.host = parameters.host.replace(/^\[(.*)\]$/, '$1');
    return parameters;
  } catch {
    throw new UsageError('bad_database_url', `${source} is not a valid PostgreSQL URL.`, {
      hint: 'Name one host, and percent-encode special characters in the password: / is %2F, % is %25.',
    });
  }
}

/** Names a database without its password. */
export function describeTarget(target: DatabaseTarget): string {
  if (target.dialect === 'sqlite') {
    return `sqlite:${target.path === ':memory:' ? target.path : displayPath(target.path)}`;
  }
  const { user, host = 'localhost', port = '5432', dbname = user ?? '' } = withEnvironment(target.parameters);
  const login = user ? `${user}@` : '';
  if (host.startsWith('/')) return `postgres://${login}/${dbname}?host=${host}&port=${port}`;
  return `postgres://${login}${host.includes(':') ? `[${host}]` : host}:${port}/${dbname}`;
}
