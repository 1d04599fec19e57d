import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import pg from 'pg';
import { startPostgres } from '../support/postgres-server.ts';
import { HZ, inTemporaryFolder, type Result, race, timeCommand } from './measure.ts';

const ROWS = 100_000;
const ROUNDS = 3;
const TABLE = `CREATE TABLE products (
  id integer PRIMARY KEY, code text NOT NULL UNIQUE, name text NOT NULL, price numeric(10, 2), stock integer)`;
const UPSERT = `INSERT INTO products VALUES ($1, $2, $3, $4, $5)
  ON CONFLICT (id) DO UPDATE SET code = excluded.code, name = excluded.name, price = excluded.price, stock = excluded.stock`;

const rows = Array.from({ length: ROWS }, (_, index) => [
  index + 1,
  `P${index}`,
  `Product number ${index}`,
  ((index % 9973) / 100).toFixed(2),
  index % 50,
]);

/** What a seed script does: one prepared upsert a row, all in one transaction. Its time has no start-up or CSV in it. */
async function upsertEach(client): Promise<number> {
  const start = performance.now();
  await client.query('BEGIN');
  for (const values of rows) await client.query({ name: 'upsert', text: UPSERT, values });
  await client.query('COMMIT');
  return performance.now() - start;
}

async function onPostgres(root, sync): Promise<Result[]> {
  const server = await startPostgres({ settings: {} });
  const client = new pg.Client(server.url);
  try {
    await client.connect();
    await client.query(TABLE);
    const fromEmpty = (fill) => async () => {
      await client.query('TRUNCATE products');
      const time = await fill();
      const { rowCount } = await client.query('SELECT FROM products');
      if (rowCount !== ROWS) throw new Error(`The table has ${rowCount} rows`);
      return time;
    };
    const copy = ['-X', server.url, '-c', "\\copy products FROM 'db/products.csv' CSV HEADER"];
    const times = await race(ROUNDS, {
      hz: fromEmpty(() => sync(server.url)),
      again: () => sync(server.url),
      upsert: fromEmpty(() => upsertEach(client)),
      copy: fromEmpty(() => timeCommand('psql', copy, { cwd: root })),
    });
    const name = '100,000 CSV rows into PostgreSQL';
    return [
      { name, unit: 'ms', hz: times.hz, peer: ['an upsert a row', times.upsert] },
      { name, unit: 'ms', hz: times.hz, peer: ['psql \\copy, which only inserts', times.copy] },
      { name: 'The same again, forced, with nothing to change', unit: 'ms', hz: times.again },
    ];
  } finally {
    await client.end();
    await server.stop();
  }
}

async function onSqlite(root, sync): Promise<Result> {
  const path = join(root, 'bench.sqlite');
  const { hz } = await race(ROUNDS, {
    hz() {
      rmSync(path, { force: true });
      new Sqlite(path).exec(TABLE).close();
      return sync(`sqlite:${path}`);
    },
  });
  return { name: '100,000 CSV rows into SQLite', unit: 'ms', hz };
}

export default function bench(): Promise<Result[]> {
  return inTemporaryFolder(async (root) => {
    mkdirSync(join(root, 'db'));
    writeFileSync(join(root, 'db/products.csv'), `id,code,name,price,stock\n${rows.join('\n')}\n`);
    writeFileSync(join(root, 'db/data.json'), JSON.stringify([{ table: 'products', rows: 'products.csv' }]));
    const sync = (url) => timeCommand(process.execPath, [HZ, 'sync', '--force', '--url', url], { cwd: root });
    return [...(await onPostgres(root, sync)), await onSqlite(root, sync)];
  });
}
