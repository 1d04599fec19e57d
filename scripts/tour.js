// `npm start`: the built CLI at work on SQLite, in a temporary folder.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import Sqlite from 'better-sqlite3';
import chalk from 'chalk';

const FILES = {
  // With these two, hz looks for no settings above the folder.
  'package.json': '{ "type": "module" }',
  'hz.config.json': '{}',
  'routes.ts': `import { t } from 'hz/i18n';
import { Router } from 'hz/routes';

Router.get('/', () => t('shop.welcome')).name('home');
Router.get('/orders/{int:id}', ({ id }) => t('shop.order', { id })).name('order');
Router.post('/orders', () => t('shop.thanks')).name('buy');`,
  'app/i18n/trans/en/shop.json': '{ "welcome": "Welcome", "order": "Order :id", "thanks": "Thank you" }',
  'app/i18n/trans/de/shop.json': '{ "welcome": "Willkommen", "order": "Bestellung :id" }',
  'app/jobs/report.ts': `import { writeFileSync } from 'node:fs';

export default function report() {
  const rows = Array.from({ length: 1440 }, (_, minute) => {
    const rush = (hour: number) => Math.exp(-((minute / 60 - hour) ** 2) / 6);
    const orders = (4 + 30 * rush(8) + 50 * rush(17)) * (0.9 + Math.random() / 5);
    return [Date.now() - (1440 - minute) * 60_000, Math.round(orders)];
  });
  writeFileSync('orders.csv', ['time,orders', ...rows].join('\\n'));
}`,
};

/** The tour must never reach a database or a job store of the user's. */
const USERS_SETTINGS = /^(HZ_|PG|DATABASE_URL$|NODE_ENV$|APPLICATION_ENV$)/i;
const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !USERS_SETTINGS.test(name)));

const root = join(import.meta.dirname, '..');
const folder = mkdtempSync(join(tmpdir(), 'hz-tour-'));
const running = new Set();
let isInterrupted = false;

function say(tool, text) {
  console.log(`\n${chalk.cyan(`# ${chalk.bold(tool)}: ${text}`)}`);
}

function start(args, ending = '') {
  if (isInterrupted) throw new Error('Interrupted.');
  const words = args.map((word) => (word.includes(' ') ? `"${word}"` : word));
  console.log(chalk.bold(`$ hz ${words.join(' ')}${ending}`));
  const child = spawn(process.execPath, [join(root, 'bin/hz.js'), ...args], {
    cwd: folder,
    env,
    stdio: ['ignore', 'inherit', 'inherit'],
  });
  running.add(child);
  return child.on('exit', () => running.delete(child));
}

async function hz(args, expected = 0) {
  const [status] = await once(start(args), 'exit');
  if (status !== expected) throw new Error(`hz ${args[0]} exited with ${status}.`);
}

function stopAll() {
  return Promise.all([...running].map((child) => child.kill() && once(child, 'exit')));
}

async function schema() {
  say('Schema', 'migrate, change the database by hand, and record the change.');
  await hz(['migrate']);
  const database = new Sqlite(join(folder, 'db/app.sqlite'));
  for (const sql of [
    'ALTER TABLE orders ADD COLUMN paid_at text',
    'CREATE INDEX unpaid ON orders (customer_id) WHERE paid_at IS NULL',
  ]) {
    console.log(chalk.bold(`sqlite> ${sql};`));
    database.exec(sql);
  }
  database.close();
  await hz(['snapshot', 'Track payments']);
}

async function routes() {
  say('Routes', 'one typed table, to list, check and serve.');
  await hz(['routes']);
}

async function i18n() {
  say('I18n', 'find the texts that the code uses and a language lacks.');
  await hz(['i18n', 'check'], 3);
  await hz(['i18n', 'status']);
}

async function warlock() {
  say('Warlock', 'queue a TypeScript job, and let the daemon run it.');
  await hz(['warlock', 'delay', '0', 'report']);
  const daemon = start(['warlock', '--quiet'], ' &');
  const deadline = Date.now() + 60_000;
  while (!existsSync(join(folder, 'orders.csv'))) {
    if (!running.has(daemon) || Date.now() > deadline) throw new Error('The job did not run.');
    await sleep(50);
  }
  await hz(['warlock', 'stop']);
  await hz(['warlock', 'jobs']);
}

async function metric() {
  say('Metric', 'keep the made-up day of orders that the job wrote, and draw it.');
  await hz(['metric', 'create', 'shop.hzm', '--source', 'orders:GAUGE', '--quiet']);
  await hz(['metric', 'ingest', 'shop.hzm', 'orders.csv']);
  await hz(['metric', 'graph', 'shop.hzm', '--width', '78', '--height', '10']);
}

for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
  process.on(signal, () => {
    isInterrupted = true;
    stopAll();
  });
}

try {
  cpSync(join(root, 'migrations-fixtures/shop'), join(folder, 'db/migrate'), { recursive: true });
  for (const [name, content] of Object.entries(FILES)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  console.log('A tour of hz. For a whole application: node bin/hz.js init --example demo');
  for (const step of [schema, routes, i18n, warlock, metric]) await step();
} catch (error) {
  if (!isInterrupted) console.error(error.message);
  process.exitCode = 1;
} finally {
  await stopAll();
  rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
}
