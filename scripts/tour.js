// `npm start`: the built CLI at work on SQLite, in a temporary folder.
import { spawnSync } from 'node:child_process';
import { cpSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import chalk from 'chalk';

const root = join(import.meta.dirname, '..');
const folder = mkdtempSync(join(tmpdir(), 'hz-tour-'));
const migrations = join(folder, 'db/migrate');

function say(text) {
  console.log(`\n${chalk.cyan(`# ${text}`)}`);
}

function hz(...args) {
  console.log(chalk.bold(`$ hz ${args.map((word) => (word.includes(' ') ? `"${word}"` : word)).join(' ')}`));
  const { status } = spawnSync(process.execPath, [join(root, 'bin/hz.js'), ...args], {
    cwd: folder,
    // The tour must never reach a database of the user's.
    env: { ...process.env, DATABASE_URL: 'sqlite:db/app.sqlite' },
    stdio: ['ignore', 'inherit', 'inherit'],
  });
  if (status !== 0) throw new Error(`hz ${args[0]} exited with ${status}.`);
}

function byHand(...statements) {
  const database = new Sqlite(join(folder, 'db/app.sqlite'));
  for (const sql of statements) {
    console.log(chalk.bold(`sqlite> ${sql};`));
    database.exec(sql);
  }
  database.close();
}

try {
  cpSync(join(root, 'migrations-fixtures/shop'), migrations, { recursive: true });
  say('Apply a folder of migrations: one in JSON, one in SQL, one in TypeScript.');
  hz('migrate');

  say('Change the database by hand.');
  byHand(
    'ALTER TABLE customers RENAME COLUMN name TO full_name',
    'ALTER TABLE orders ADD COLUMN paid_at text',
    'CREATE INDEX orders_unpaid ON orders (customer_id) WHERE paid_at IS NULL',
  );

  say('Record that as a migration. hz runs it up and down on a scratch database before it writes it.');
  hz('snapshot', 'Track payments', '--rename', 'customers.name=full_name');
  console.log(chalk.dim(readFileSync(join(migrations, readdirSync(migrations).sort().at(-1)), 'utf8')));
  hz('schema');

  say('Undo it.');
  hz('rollback', '--yes');
  hz('status');
} finally {
  rmSync(folder, { recursive: true, force: true });
}
