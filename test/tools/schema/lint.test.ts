import { execFileSync } from 'node:child_process';
import { describe, expect, test } from 'vitest';
import { Manager } from '../../../src/tools/schema/index.ts';
import { postgresDatabase, sqliteDatabase } from '../../support/databases.ts';
import { ENGINES, migrationProject, sqlMigration } from './support.ts';

const START = `CREATE TABLE teams (id integer PRIMARY KEY);
  CREATE TABLE users (id integer PRIMARY KEY, name varchar(20), score numeric(6, 2), team integer);
  CREATE VIEW names AS SELECT id, name FROM users;`;

const POSTGRES_START = `CREATE TYPE mood AS ENUM ('a', 'b'); CREATE DOMAIN k_size AS integer;
  CREATE TYPE k_pair AS (a text, b text); ALTER TABLE teams ADD motto text, ADD size k_size, ADD pair k_pair;
  CREATE TABLE k_log (id integer) PARTITION BY LIST (id); CREATE TABLE k_rest PARTITION OF k_log DEFAULT;`;

/** Lints each scenario on its own copy of the tables, and gives the rules that it breaks besides those about `down`. */
async function rulesBroken(create, scenarios, start) {
  const database = await create();
  const numbered = (sql, index) =>
    sql
      .replace(/\b(users|teams|names|mood|extra|people)\b/g, `$1${index}`)
      .replace(/\b(k_\w+)/g, `$1${index}`);
  const files = {
    '1_start.sql': sqlMigration(scenarios.map((_, index) => numbered(start, index)).join('\n')),
  };
  scenarios.forEach(([sql], index) => {
    files[`${index + 2}_step.sql`] =
      `-- migrate:up${/CONCURRENTLY/.test(sql) ? ' transaction:false' : ''}\n${numbered(sql, index)}`;
  });
  const { findings } = await new Manager(database.url, {
    root: migrationProject(database, files).root,
  }).lint();
  const rulesOf = (number) =>
    findings
      .filter(({ file, rule }) => new RegExp(`\\b${number}_`).test(file) && rule !== 'missing-down')
      .map(({ rule }) => rule);
  expect(rulesOf(1)).toEqual([]);
  return scenarios.map(([sql], index) => [sql, [...new Set(rulesOf(index + 2))].sort().join(' ')]);
}

const EVERYWHERE = [
  ['ALTER TABLE users ADD note text', ''],
  ["ALTER TABLE users ADD note text NOT NULL DEFAULT ''", ''],
  ['ALTER TABLE users ADD note text NOT NULL', 'fails-on-rows'],
  ['ALTER TABLE users DROP score', 'breaking-change data-loss'],
  ['ALTER TABLE users DROP score; ALTER TABLE users ADD score numeric(6, 2)', 'data-loss'],
  ['DROP VIEW names; DROP TABLE users', 'breaking-change data-loss'],
  ['DROP VIEW names', 'breaking-change'],
  ['DROP VIEW names; CREATE VIEW names AS SELECT id, name, team FROM users', ''],
  ['ALTER TABLE users RENAME score TO points', 'breaking-change'],
  ['ALTER TABLE users RENAME TO people', 'breaking-change'],
  ['DELETE FROM users', 'data-loss'],
  ['WITH old AS (SELECT 1 AS id) DELETE FROM users WHERE id IN (SELECT id FROM old)', 'data-loss'],
  ['UPDATE users SET team = 1', ''],
  [
    'CREATE TABLE extra (id integer NOT NULL, team integer REFERENCES teams); CREATE UNIQUE INDEX k_i ON extra (id); DELETE FROM extra',
    '',
  ],
  ['CREATE TABLE extra (id integer); ALTER TABLE extra RENAME id TO other; DROP TABLE extra', ''],
];

const POSTGRES = [
  ['CREATE INDEX k_i ON users (name)', 'long-lock'],
  ['CREATE INDEX CONCURRENTLY k_i ON users (name)', ''],
  ['CREATE UNIQUE INDEX k_i ON users (name)', 'fails-on-rows long-lock'],
  ['ALTER TABLE users ADD CHECK (score > 0)', 'fails-on-rows long-lock'],
  ['ALTER TABLE users ADD CHECK (score > 0) NOT VALID', ''],
  [
    'ALTER TABLE users ADD CONSTRAINT k_c CHECK (score > 0) NOT VALID; ALTER TABLE users VALIDATE CONSTRAINT k_c',
    'fails-on-rows long-lock',
  ],
  ['ALTER TABLE users ADD FOREIGN KEY (team) REFERENCES teams', 'fails-on-rows long-lock'],
  ['ALTER TABLE users ADD other integer REFERENCES teams', ''],
  ['CREATE TABLE extra (team integer); ALTER TABLE extra ADD FOREIGN KEY (team) REFERENCES teams', ''],
  ['ALTER TABLE users ALTER team SET NOT NULL', 'fails-on-rows long-lock'],
  ['UPDATE users SET team = 0 WHERE team IS NULL; ALTER TABLE users ALTER team SET NOT NULL', 'long-lock'],
  ['ALTER TABLE users ALTER team TYPE bigint', 'table-rewrite'],
  ['ALTER TABLE users ALTER team TYPE smallint', 'fails-on-rows table-rewrite'],
  ['ALTER TABLE users ALTER score TYPE integer', 'data-loss table-rewrite'],
  ['ALTER TABLE users ALTER score TYPE numeric(9, 2)', ''],
  ['ALTER TABLE users ADD token uuid DEFAULT gen_random_uuid()', 'table-rewrite'],
  ['ALTER TABLE users ADD note text; UPDATE users SET note = name', 'long-lock'],
  ["DO 'BEGIN ALTER TABLE users DROP score; END'", 'breaking-change data-loss'],
  ['TRUNCATE users', 'data-loss'],
  ['DO $$ BEGIN DELETE FROM ONLY public.users; END $$', 'data-loss'],
  ['MERGE INTO users u USING teams t ON u.team = t.id WHEN MATCHED THEN DELETE', 'data-loss'],
  ['ALTER TABLE users ADD note integer NOT NULL DEFAULT 0; ALTER TABLE users ALTER note DROP DEFAULT', ''],
  ['ALTER TABLE teams ALTER motto TYPE varchar(3) USING motto::varchar(3)', 'data-loss table-rewrite'],
  ['ALTER DOMAIN k_size ADD CHECK (VALUE > 0)', 'fails-on-rows long-lock'],
  ['ALTER TYPE k_pair DROP ATTRIBUTE a', 'data-loss'],
  ['ALTER TYPE k_pair RENAME ATTRIBUTE a TO c', ''],
  ['CREATE INDEX ON k_log (id)', 'long-lock'],
  ['CREATE TABLE extra PARTITION OF k_log FOR VALUES IN (1)', 'long-lock'],
  ["ALTER TYPE mood ADD VALUE 'c'", ''],
  ["ALTER TYPE mood RENAME VALUE 'a' TO 'z'", 'breaking-change'],
];

const rebuild = (columns, copied) =>
  `DROP VIEW names; CREATE TABLE extra (id integer PRIMARY KEY, ${columns}); INSERT INTO extra SELECT ${copied} FROM users;
  DROP TABLE users; ALTER TABLE extra RENAME TO users; CREATE VIEW names AS SELECT id, name FROM users`;

const SQLITE = [
  ['CREATE INDEX k_i ON users (name)', ''],
  ['CREATE UNIQUE INDEX k_i ON users (name)', 'fails-on-rows'],
  [rebuild('name text, score numeric, team integer', '*'), 'table-rewrite'],
  [rebuild('name text NOT NULL, score numeric, team integer', '*'), 'fails-on-rows table-rewrite'],
  [rebuild('name text', 'id, name'), 'breaking-change data-loss table-rewrite'],
];

describe.each(ENGINES)('on $name', (engine) => {
  test.skipIf(engine.isMissing?.())(
    'migrations are judged by what they do',
    { timeout: 180_000 },
    async () => {
      const isPostgres = engine.dialect === 'postgres';
      const scenarios = [...EVERYWHERE, ...(isPostgres ? POSTGRES : SQLITE)];
      const start = isPostgres ? START + POSTGRES_START : START;
      expect(await rulesBroken(engine.create, scenarios, start)).toEqual(scenarios);
    },
  );
});

test('a down that is missing, fails or does not restore is found, also without a transaction', async () => {
  const database = await postgresDatabase();
  const { hz } = migrationProject(database, {
    '1_fine.sql': sqlMigration('CREATE TABLE a (id integer);', 'DROP TABLE a;'),
    '2_none.sql': sqlMigration('CREATE TABLE b (id integer);', ''),
    '3_wrong.sql':
      '-- migrate:up transaction:false\nCREATE TABLE c ();\n-- migrate:down transaction:false\nDROP TABLE b;',
    '4_fails.sql': sqlMigration('ALTER TABLE b ADD x integer;', 'ALTER TABLE b DROP y;'),
    '5_code.ts': `export async function up(db) {\n  await db.schema.alterTable('a').dropColumn('id').execute();\n}`,
  });
  const { code, stdout } = await hz('lint', '--json');
  expect(code).toBe(3);
  expect(
    JSON.parse(stdout).findings.map(({ file, line, rule, action }) => [
      file.replace(/.*[\\/]/, ''),
      line,
      rule,
      action,
    ]),
  ).toEqual([
    ['2_none.sql', 1, 'missing-down', null],
    ['3_wrong.sql', 4, 'bad-down', null],
    ['4_fails.sql', 4, 'bad-down', null],
    ['5_code.ts', 1, 'data-loss', 'up()'],
    ['5_code.ts', 1, 'breaking-change', 'up()'],
    ['5_code.ts', 1, 'missing-down', null],
  ]);
  expect(await database.rows("SELECT FROM pg_tables WHERE schemaname = 'public'")).toEqual([]);
});

test('--since picks the files, `allow` accepts findings by name, and GitHub gets annotations', async () => {
  const dropping = {
    up: [{ notice: 'first' }, { action: 'drop', type: 'table', spec: 'a' }],
    down: [{ sql: 'CREATE TABLE a (id integer)' }],
  };
  const { hz, write, root } = migrationProject(await sqliteDatabase(), {
    '1_a.sql': sqlMigration('CREATE TABLE a (id integer);'),
  });
  const git = (...args) =>
    execFileSync('git', ['-c', 'user.name=t', '-c', 'user.email=t@example.com', ...args], {
      cwd: root,
      stdio: 'pipe',
    });
  git('init');
  git('add', '.');
  git('commit', '-m', 'Start');
  expect((await hz('lint', '--since', 'HEAD')).code).toBe(0);
  expect((await hz('lint', '--since', 'nowhere')).code).toBe(2);

  write('db/migrate/2_drop.json', dropping);
  const { stdout } = await hz('lint', '--since', 'HEAD', '--format', 'github');
  expect(stdout).toMatch(
    /^::error file=db\/migrate\/2_drop.json,line=6,title=hz lint%3A data-loss::Drops the table a.*%0ASafe way: /,
  );
  write('db/migrate/2_drop.json', { ...dropping, allow: ['data-loss'] });
  expect(await hz('lint', '--since', 'HEAD')).toMatchObject({
    code: 3,
    stdout: expect.stringContaining('"allow": ["breaking-change"]'),
  });
  write('db/migrate/2_drop.json', { ...dropping, allow: ['data-loss', 'breaking-change'] });
  write('db/migrate/1_a.sql', `-- hz:allow missing-down\n${sqlMigration('CREATE TABLE a (id integer);')}`);
  expect(await hz('lint')).toMatchObject({
    code: 0,
    stdout: 'No findings in 2 migrations; 3 accepted by "allow".\n',
  });
  write('db/migrate/2_drop.json', { ...dropping, allow: ['dataloss'] });
  expect((await hz('lint')).stderr).toContain('Did you mean "data-loss"');
});
