import { accessSync, constants, existsSync } from 'node:fs';
import { connectPostgres } from '../../core/database/postgres.ts';
import { openSqlite } from '../../core/database/sqlite.ts';
import { type DatabaseTarget, describeTarget } from '../../core/database/target.ts';

/** Connects and reads, but makes and changes nothing. Gives a line that says what answered. */
export async function probeDatabase(target: DatabaseTarget): Promise<string> {
  const name = describeTarget(target);
  if (target.dialect === 'postgres') {
    const client = await connectPostgres(target);
    try {
      const { rows } = await client.query<{ server_version: string }>('SHOW server_version');
      return `${name}, PostgreSQL ${rows[0]?.server_version.split(' ')[0]}`;
    } finally {
      await client.end();
    }
  }
  const exists = existsSync(target.path);
  // Without a file, this still shows whether the driver's binary loads.
  const database = exists
    ? openSqlite(target, { readonly: true })
    : openSqlite({ ...target, path: ':memory:' });
  try {
    database.prepare('SELECT count(*) FROM sqlite_schema').get();
    if (exists) accessSync(target.path, constants.W_OK);
    return `${name}, SQLite ${database.prepare('SELECT sqlite_version()').pluck().get()}${exists ? '' : ', not made yet'}`;
  } finally {
    database.close();
  }
}

export async function probeJobRedis(address: string): Promise<string> {
  const { connectRedis, describeRedis } = await import('../../tools/warlock/store/redis-connection.ts');
  const redis = await connectRedis(address);
  try {
    return `${describeRedis(address)}, Redis ${/redis_version:(\S+)/.exec(await redis.info('server'))?.[1]}`;
  } finally {
    redis.disconnect();
  }
}
