import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { resolveBinary } from 'dbmate';
import { startPostgres, systemBinaries } from '../support/postgres-server.ts';
import { HZ, inTemporaryFolder, race, timeCommand } from './measure.ts';

const MIGRATIONS = 200;
const NODE_PG_MIGRATE = join(import.meta.dirname, 'node_modules/node-pg-migrate/bin/node-pg-migrate.js');

const node = (args, options) => timeCommand(process.execPath, args, options);

/** The system's server, as pg_dump must be no older than it. Settings are the defaults, so commits are flushed. */
export default async function bench() {
  const server = await startPostgres({ binaries: systemBinaries(), settings: {} });
  const psql = (url, input) =>
    execFileSync('psql', ['-qX', '-v', 'ON_ERROR_STOP=1', url], {
      input,
      stdio: ['pipe', 'ignore', 'inherit'],
    });
  let databases = 0;
  function newDatabase() {
    const name = `bench_${++databases}`;
    psql(server.url, `CREATE DATABASE ${name}; CHECKPOINT;`);
    return `${server.url.replace(/postgres$/, name)}?sslmode=disable`;
  }
  try {
    return [
      ...(await startUp()),
      ...(await inTemporaryFolder((folder) => migrating(folder, newDatabase))),
      ...(await inTemporaryFolder((folder) => reading(folder, newDatabase, psql))),
    ];
  } finally {
    await server.stop();
  }
}

async function startUp() {
  const times = await race(41, { hz: () => node([HZ, '--help']), node: () => node(['-e', '0']) });
  return [{ name: '`hz --help`', unit: 'ms', hz: times.hz, peer: ['`node -e 0`', times.node], atMost: 2 }];
}

/** All three tools get the same SQL files, each with its own markers. */
async function migrating(cwd, newDatabase) {
  mkdirSync(join(cwd, 'db/migrate'), { recursive: true });
  mkdirSync(join(cwd, 'migrations'));
  for (let index = 0; index < MIGRATIONS; index++) {
    const up = `CREATE TABLE t${index} (id serial PRIMARY KEY, name text NOT NULL);\nCREATE INDEX t${index}_name ON t${index} (name);`;
    const down = `DROP TABLE t${index};`;
    const name = `${1700000000000 + index}_t${index}.sql`;
    writeFileSync(join(cwd, 'db/migrate', name), `-- migrate:up\n${up}\n-- migrate:down\n${down}\n`);
    writeFileSync(join(cwd, 'migrations', name), `-- Up Migration\n${up}\n-- Down Migration\n${down}\n`);
  }
  const on = (url) => ({ cwd, env: { ...process.env, DATABASE_URL: url } });
  const tools = {
    hz: (url) => node([HZ, 'migrate'], on(url)),
    // Its native program, without the Node launcher that its npm package puts in front.
    dbmate: (url) =>
      timeCommand(resolveBinary(), ['--no-dump-schema', '-d', 'db/migrate', 'migrate'], on(url)),
    nodePgMigrate: (url) => node([NODE_PG_MIGRATE, 'up', '--no-single-transaction'], on(url)),
  };
  const last = {};
  const fromNothing = (name) => () => {
    last[name] = newDatabase();
    return tools[name](last[name]);
  };
  const each = (measure) => Object.fromEntries(Object.keys(tools).map((name) => [name, measure(name)]));
  const all = await race(7, each(fromNothing));
  const none = await race(
    21,
    each((name) => () => tools[name](last[name])),
  );
  return [
    {
      name: `Apply ${MIGRATIONS} migrations`,
      unit: 'ms',
      hz: all.hz,
      peer: ['dbmate', all.dbmate],
      atMost: 0.9,
    },
    {
      name: `Apply ${MIGRATIONS} migrations`,
      unit: 'ms',
      hz: all.hz,
      peer: ['node-pg-migrate', all.nodePgMigrate],
    },
    {
      name: 'Nothing pending',
      unit: 'ms',
      hz: none.hz,
      peer: ['node-pg-migrate', none.nodePgMigrate],
      atMost: 0.5,
    },
    { name: 'Nothing pending', unit: 'ms', hz: none.hz, peer: ['dbmate', none.dbmate] },
  ];
}

function tablesSql(from, to) {
  const table = (index) => `
    CREATE TABLE t${index} (id serial PRIMARY KEY, parent integer REFERENCES t${index - (index % 10)}, code varchar(20) NOT NULL UNIQUE,
      amount numeric(10, 2) DEFAULT 0, made timestamptz NOT NULL DEFAULT now());
    CREATE INDEX t${index}_made ON t${index} (made);`;
  return Array.from({ length: to - from }, (_, offset) => table(from + offset)).join('');
}

/** A database of `count` tables, with migrations of 100 tables each that say the same. */
function largeProject(folder, count, newDatabase, psql) {
  const cwd = join(folder, String(count));
  mkdirSync(join(cwd, 'db/migrate'), { recursive: true });
  for (let from = 0; from < count; from += 100) {
    writeFileSync(
      join(cwd, 'db/migrate', `${from + 1}_tables.sql`),
      `-- migrate:up\n${tablesSql(from, from + 100)}`,
    );
  }
  const url = newDatabase();
  const options = { cwd, env: { ...process.env, DATABASE_URL: url } };
  node([HZ, 'migrate'], options);
  psql(url, 'VACUUM ANALYZE;');
  const firstTest = node([HZ, 'snapshot', '--test'], options);
  // The replay leaves the server with much to write, which is not what the next runs are about.
  psql(url, 'CHECKPOINT;');

  const peakFile = join(cwd, 'peak');
  const reportPeak = `process.on('exit', () => require('fs').writeFileSync(${JSON.stringify(peakFile)}, String(process.resourceUsage().maxRSS)))`;
  writeFileSync(join(cwd, 'peak.cjs'), reportPeak);
  return {
    url,
    firstTest,
    schema: () => node([HZ, 'schema'], options),
    test: () => node([HZ, 'snapshot', '--test'], options),
    peak(...args) {
      node(['-r', './peak.cjs', HZ, ...args], options);
      return Number(readFileSync(peakFile, 'utf8')) / 1024;
    },
  };
}

async function reading(folder, newDatabase, psql) {
  const small = largeProject(folder, 1000, newDatabase, psql);
  const dump = () => timeCommand(join(systemBinaries(), 'pg_dump'), ['-s', small.url]);
  const at1000 = await race(7, { schema: small.schema, test: small.test, dump });
  const large = largeProject(folder, 10_000, newDatabase, psql);
  const at10000 = await race(3, { schema: large.schema, test: large.test });
  const pgDump = ['`pg_dump -s`', at1000.dump];
  return [
    { name: '`hz schema`, 1,000 tables', unit: 'ms', hz: at1000.schema, peer: pgDump, atMost: 2 },
    {
      name: 'Repeated `hz snapshot --test`, 1,000 tables',
      unit: 'ms',
      hz: at1000.test,
      peer: pgDump,
      atMost: 4,
    },
    { name: 'First `hz snapshot --test`, 1,000 tables', unit: 'ms', hz: small.firstTest, peer: pgDump },
    {
      name: '`hz schema`, 10,000 tables',
      unit: 'ms',
      hz: at10000.schema,
      peer: ['at 1,000', at1000.schema],
      atMost: 15,
    },
    {
      name: 'Repeated `hz snapshot --test`, 10,000 tables',
      unit: 'ms',
      hz: at10000.test,
      peer: ['at 1,000', at1000.test],
      atMost: 15,
    },
    {
      name: 'Peak memory of those two',
      unit: 'MB',
      hz: Math.max(large.peak('schema'), large.peak('snapshot', '--test')),
      atMost: 1024,
    },
  ];
}
