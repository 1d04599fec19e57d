import { describe, expect, test } from 'vitest';
import { postgresDatabase } from '../../support/databases.ts';
import { until } from '../../support/project.ts';
import { ENGINES, migrationProject, NO_RENAME, team } from './support.ts';

const BEFORE = `CREATE TABLE teams (id integer, code text CONSTRAINT teams_code UNIQUE);
  CREATE TABLE users (id integer PRIMARY KEY, email text, team integer, code text REFERENCES teams (code), age integer);
  CREATE INDEX users_age ON users (age); CREATE INDEX users_unused ON users (team)`;

const CHANGE = `ALTER TABLE teams ADD PRIMARY KEY (id), DROP CONSTRAINT teams_code CASCADE;
  ALTER TABLE teams ADD CONSTRAINT teams_code UNIQUE (code) INCLUDE (id), CLUSTER ON teams_pkey, ENABLE ROW LEVEL SECURITY;
  ALTER TABLE users ADD FOREIGN KEY (team) REFERENCES teams, ADD FOREIGN KEY (code) REFERENCES teams (code),
    ADD CHECK (age >= 0), ALTER email SET NOT NULL, ADD note text;
  CREATE UNIQUE INDEX users_email ON users (lower(email));
  DROP INDEX users_age, users_unused; CREATE INDEX users_age ON users (age DESC);
  COMMENT ON INDEX users_age IS 'newest first';
  CREATE TABLE visits (id integer PRIMARY KEY); CREATE INDEX ON visits (id DESC)`;

describe.each(ENGINES.filter(({ dialect }) => dialect === 'postgres'))('on $name', (engine) => {
  test.skipIf(engine.isMissing?.())(
    'an online snapshot passes lint, keeps every key in force, and goes both ways',
    { timeout: 180_000 },
    async () => {
      const { dev, prod } = await team(engine.create);
      await dev.exec(BEFORE);
      const [start] = (await dev.hz.snapshot('before')).migrations;
      await prod.hz.migrate();
      const before = await engine.describe(prod);
      await prod.exec("INSERT INTO teams VALUES (1, 'a'); INSERT INTO users VALUES (1, 'x', 1, 'a', 3)");

      await dev.exec(CHANGE);
      const { migrations, warnings } = await dev.hz.snapshot('Tighten', { ...NO_RENAME, online: true });
      expect(migrations.map(({ text }) => JSON.parse(text).comment.replace('Tighten: ', ''))).toEqual([
        'prepare',
        'build indexes',
        'validate',
        'switch over',
        'validate keys',
        'drop indexes',
      ]);
      expect([...warnings, ...(await dev.hz.lint()).findings]).toEqual([]);

      for (const { number } of migrations) {
        await prod.hz.migrate({ version: number });
        await expect(prod.exec("INSERT INTO teams VALUES (2, 'a')")).rejects.toThrow(/duplicate/);
        await expect(prod.exec("INSERT INTO users VALUES (2, 'y', 1, 'nowhere', 3)")).rejects.toThrow(
          /foreign key/,
        );
      }
      expect(await engine.describe(prod)).toEqual(await engine.describe(dev));
      await prod.hz.migrate({ version: start.number });
      expect(await engine.describe(prod)).toEqual(before);
      expect(await prod.rows('SELECT email FROM users')).toEqual([{ email: 'x' }]);
    },
  );
});

const concurrently = (name, unique) => ({
  action: 'create',
  type: 'index',
  spec: { table: 't', name, columns: ['v'], unique, concurrently: true },
});
const indexesOf = (database) =>
  database.rows(
    "SELECT indexrelid::regclass::text AS name, indisvalid AS valid FROM pg_index WHERE indrelid = 't'::regclass ORDER BY 1",
  );

test('a rerun cleans up the invalid index that a failed build left', async () => {
  const database = await postgresDatabase();
  await database.exec('CREATE TABLE t (v integer); INSERT INTO t VALUES (1), (1)');
  const { hz, json } = migrationProject(database, {
    '1_a.json': { transaction: false, up: [concurrently('first'), concurrently('second', true)] },
  });
  expect((await hz('migrate')).stderr).toMatch(/is duplicated.*run it again/s);
  expect(await indexesOf(database)).toEqual([
    { name: 'first', valid: true },
    { name: 'second', valid: false },
  ]);
  await database.exec('DELETE FROM t');
  await json('migrate');
  expect(await indexesOf(database)).toEqual([
    { name: 'first', valid: true },
    { name: 'second', valid: true },
  ]);
});

test('a build that was killed is taken up again', async () => {
  const database = await postgresDatabase();
  await database.exec('CREATE TABLE t (v integer)');
  const writer = await database.session();
  await writer.query('BEGIN; INSERT INTO t VALUES (1)');
  const { start, json } = migrationProject(database, {
    '1_a.sql': '-- migrate:up transaction:false\nCREATE INDEX CONCURRENTLY Slow ON t (v);',
  });
  const run = start(['migrate']);
  await until(async () => (await indexesOf(database)).length > 0);
  run.child.kill('SIGKILL');
  await writer.query('COMMIT');
  await json('migrate');
  expect(await indexesOf(database)).toEqual([{ name: 'slow', valid: true }]);
});

test("someone else's index of that name is never taken for a finished build", async () => {
  const database = await postgresDatabase();
  await database.exec('CREATE TABLE t (v integer); CREATE INDEX taken ON t (v)');
  const { hz } = migrationProject(database, {
    '1_a.json': { transaction: false, up: [concurrently('taken', true)] },
  });
  expect([(await hz('migrate')).code, (await hz('migrate')).code]).toEqual([1, 1]);
});
