import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import pg from 'pg';
import { inject, onTestFinished } from 'vitest';
import { temporaryFolder } from './project.ts';

async function onServer(url, sql) {
  const client = new pg.Client(url);
  await client.connect();
  try {
    return await client.query(sql);
  } finally {
    await client.end();
  }
}

/** An empty PostgreSQL database that is dropped when the test ends. */
export async function postgresDatabase(serverUrl = inject('postgresUrl')) {
  const name = `test_${randomBytes(6).toString('hex')}`;
  await onServer(serverUrl, `CREATE DATABASE ${name}`);
  onTestFinished(async () => {
    await onServer(serverUrl, `DROP DATABASE ${name} WITH (FORCE)`);
  });
  const address = new URL(serverUrl);
  address.pathname = `/${name}`;
  const url = address.href;
  return {
    dialect: 'postgres',
    name,
    url,
    async exec(sql) {
      await onServer(url, sql);
    },
    async rows(sql) {
      return (await onServer(url, sql)).rows;
    },
    /** A session that stays open until the test ends, for holding locks. */
    async session() {
      const client = new pg.Client(url);
      client.on('error', () => {});
      await client.connect();
      onTestFinished(() => client.end());
      return client;
    },
  };
}

/** A SQLite database that does not exist yet, with the same `exec` and `rows`. */
export async function sqliteDatabase() {
  const path = join(temporaryFolder(), 'test.sqlite');
  function use(work) {
    const database = new Sqlite(path);
    try {
      database.pragma('foreign_keys = OFF');
      return work(database);
    } finally {
      database.close();
    }
  }
  return {
    dialect: 'sqlite',
    path,
    url: `sqlite:${path}`,
    async exec(sql) {
      use((database) => database.exec(sql));
    },
    async rows(sql) {
      return use((database) => database.prepare(sql).all());
    },
  };
}

/** For `describe.each(DATABASES)('on $name', ({ create }) => …)`. */
export const DATABASES = [
  { name: 'PostgreSQL', create: () => postgresDatabase() },
  { name: 'SQLite', create: sqliteDatabase },
];
