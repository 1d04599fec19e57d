import { execFileSync } from 'node:child_process';
import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { Migrator } from 'kysely';
import { describe, expect, test } from 'vitest';
import { importModule } from '../../../src/core/modules.ts';
import { DATABASES, sqliteDatabase } from '../../support/databases.ts';
import { codeBlocks, commandsIn, documentedFiles } from '../../support/docs.ts';
import { kyselyFor } from '../../support/kysely.ts';
import { project, ROOT } from '../../support/project.ts';
import { migrationProject, sqlMigration, tableMigration } from './support.ts';

const blocksIn = (page, wanted) =>
  codeBlocks(page).filter(({ language, title }) => language === wanted && !title);

async function runAll({ hz }, commands) {
  expect(commands.length).toBeGreaterThan(0);
  for (const args of commands) expect(await hz(...args), args.join(' ')).toMatchObject({ code: 0 });
}

test.each(['migrations', 'migration-files', 'configuration'])(
  'the commands of docs/%s.md run',
  async (name) => {
    const page = `docs/${name}.md`;
    await runAll(
      project(documentedFiles(page)),
      blocksIn(page, 'sh').flatMap(({ code }) => commandsIn(code)),
    );
  },
);

test('the program in docs/migrations.md runs against the built package', () => {
  const { root } = project(documentedFiles('docs/migrations.md'));
  mkdirSync(join(root, 'node_modules'));
  symlinkSync(ROOT, join(root, 'node_modules/hz'), 'junction');
  expect(execFileSync(process.execPath, ['update.mjs'], { cwd: root, encoding: 'utf8' })).toBe(
    'Applying 1 create users\nAt version 1\n',
  );
});

test('the snapshot in docs/snapshots.md prints what the page shows', async () => {
  const database = await sqliteDatabase();
  const { hz } = migrationProject(database, {
    '1_shop.sql': sqlMigration(
      'CREATE TABLE customers (name text, fax integer); CREATE TABLE orders (id integer);',
    ),
  });
  await hz('migrate');
  await database.exec(`ALTER TABLE customers RENAME name TO full_name; ALTER TABLE customers DROP fax;
    ALTER TABLE orders ADD paid_at text; CREATE INDEX orders_unpaid ON orders (id)`);
  const [{ code }] = blocksIn('docs/snapshots.md', 'console');
  expect((await hz(...commandsIn(code)[0])).stdout).toContain(code.slice(code.indexOf('\n') + 1));
});

test("the workflow's commands in docs/production.md run", async () => {
  const site = migrationProject(await sqliteDatabase(), { '1_a.sql': tableMigration('a') });
  const git = (...args) =>
    execFileSync('git', ['-c', 'user.name=t', '-c', 'user.email=t@example.com', ...args], {
      cwd: site.root,
      stdio: 'pipe',
    });
  git('init');
  git('commit', '--allow-empty', '-m', 'Start');
  git('update-ref', 'refs/remotes/origin/main', 'HEAD');
  const [workflow] = Object.values(documentedFiles('docs/production.md'));
  await runAll(site, commandsIn(workflow.replace(/^.*npx --no -- /gm, '')));
});

describe.each(DATABASES)('docs/moving-in.md on $name', ({ create }) => {
  const page = 'docs/moving-in.md';
  const [dropDbmate, dropKysely] = blocksIn(page, 'sql').map(({ code }) => code);
  const [fromDbmate, fromKysely, firstSnapshot, elsewhere] = blocksIn(page, 'sh').map(({ code }) => code);

  async function expectNothingToRerun({ json }, database) {
    expect((await json('migrate')).applied).toEqual([]);
    expect(await database.rows('SELECT id FROM pets')).toEqual([{ id: 1 }]);
  }

  test('from dbmate', async () => {
    const database = await create();
    await database.exec(`CREATE TABLE owners (id integer); CREATE TABLE pets (id integer); INSERT INTO pets VALUES (1);
      CREATE TABLE schema_migrations (version varchar(128) PRIMARY KEY)`);
    const site = migrationProject(database, {
      ...documentedFiles(page),
      'db/migrations/20260101120000_owners.sql': tableMigration('owners'),
      'db/migrations/20260201120000_pets.sql': tableMigration('pets'),
    });
    await database.exec(dropDbmate);
    await runAll(site, commandsIn(fromDbmate));
    await expectNothingToRerun(site, database);
  });

  test("from Kysely's migrator", async () => {
    const database = await create();
    const code = `export async function up(db) {
      await db.schema.createTable('pets').addColumn('id', 'integer', (column) => column.primaryKey()).execute();
      await db.insertInto('pets').values({ id: 1 }).execute();
    }`;
    const site = migrationProject(database, { '20260201_add_pets.ts': code });
    const migrations = {
      '2026-02-01-add-pets': await importModule(join(site.root, 'db/migrate/20260201_add_pets.ts')),
    };
    const db = kyselyFor(database.url);
    const { error } = await new Migrator({
      db,
      provider: { getMigrations: async () => migrations },
    }).migrateToLatest();
    await db.destroy();
    expect(error).toBeUndefined();

    await database.exec(dropKysely);
    await runAll(site, commandsIn(fromKysely));
    await expectNothingToRerun(site, database);
  });

  test('from no history', async () => {
    const [database, other] = [await create(), await create()];
    for (const each of [database, other])
      await each.exec('CREATE TABLE pets (id integer); INSERT INTO pets VALUES (1)');
    const site = migrationProject(database);
    await runAll(site, commandsIn(firstSnapshot));
    const { current } = await site.json('status');
    await runAll(
      site,
      commandsIn(elsewhere.replace('NUMBER', current)).map((args) => [...args, '--url', other.url]),
    );
    await expectNothingToRerun({ json: (command) => site.json(command, '--url', other.url) }, other);
  });
});
