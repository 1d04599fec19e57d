import { join } from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { loadConfig } from '../../src/core/config/config.ts';
import { chooseDatabase } from '../../src/core/database/settings.ts';
import { describeTarget, parseDatabaseUrl } from '../../src/core/database/target.ts';
import { project } from '../support/project.ts';

afterEach(() => vi.unstubAllEnvs());

async function chosen(files, { choice, env, cwd = '.' } = {}) {
  vi.stubEnv('DATABASE_URL', undefined);
  const { root } = project({ 'package.json': {}, ...files });
  return chooseDatabase(await loadConfig({ cwd: join(root, cwd), env }), choice);
}

const entry = { driver: 'pgsql', host: 'db', port: 5433, dbname: 'app', user: 'web', password: 'w' };
const DBI = { dbi: { default: { ...entry, manager: { schema: 'public', user: 'admin', password: 'a' } } } };
const INI = `[dbi.default]
driver = "pgsql"
host = "db"
port = 5433
dbname = "app"
user = "web"
password = "w"
[dbi.default.manager]
schema = "public"
user = "admin"
password = "a"
`;

test.each([
  ['hz.config.json', DBI],
  ['hz.config.ini', INI],
  ['hz.config.ini', Buffer.from(`\uFEFF${INI.replaceAll('\n', '\r\n')}`, 'utf16le')],
  ['hz.config.toml', INI],
  ['hz.config.yaml', `dbi:\n  default: ${JSON.stringify(DBI.dbi.default)}`],
  [
    'hz.config.ts',
    `import { defineConfig } from 'hz';\nconst settings: object = ${JSON.stringify(DBI)};\nexport default defineConfig(settings);`,
  ],
  ['hz.config.cjs', `module.exports = ${JSON.stringify(DBI)};`],
  ['.hzrc', `\uFEFF${JSON.stringify(DBI).replace(/}$/, ', /* done */ }')}`],
  ['package.json', { hz: DBI }],
])('%s gives the database, and manager overrides its credentials', async (name, content) => {
  const { target, managerTarget } = await chosen({ [name]: content, 'src/keep': '' }, { cwd: 'src' });
  expect(target.parameters).toEqual({ host: 'db', port: '5433', dbname: 'app', user: 'web', password: 'w' });
  expect(managerTarget.parameters).toMatchObject({ host: 'db', user: 'admin', password: 'a' });
});

test('an environment overrides the rest, and only what is read needs its variables', async () => {
  const files = {
    '.env': 'HZ_TEST_HOST="from dotenv"\r\n',
    'hz.config.json': {
      dbi: {
        default: { host: '${HZ_TEST_HOST}', dbname: '${HZ_TEST_NAME:-app}' },
        other: { host: '${HZ_TEST_UNSET}' },
      },
      staging: { dbi: { default: { dbname: 'stage' } } },
    },
  };
  vi.stubEnv('HZ_TEST_HOST', undefined);
  expect((await chosen(files)).target.parameters).toEqual({ host: 'from dotenv', dbname: 'app' });
  expect((await chosen(files, { env: 'staging' })).target.parameters).toEqual({
    host: 'from dotenv',
    dbname: 'stage',
  });
  await expect(chosen(files, { choice: { db: 'other' } })).rejects.toThrow(
    'dbi.other.host needs the environment variable HZ_TEST_UNSET',
  );
  await expect(chosen(files, { env: 'stagnig' })).rejects.toThrow('Did you mean "staging"?');
});

test("a URL wins over the entry, keeps the manager's settings, and is never sent its credentials", async () => {
  const { managerTarget, manager } = await chosen(
    { 'hz.config.json': DBI },
    { choice: { url: 'postgres://me@elsewhere/x' } },
  );
  expect(managerTarget.parameters).toEqual({ user: 'me', host: 'elsewhere', dbname: 'x' });
  expect(manager).toEqual({ schema: 'public' });
  expect((await chosen({})).target.path).toMatch(/db.app\.sqlite$/);
});

test.each([
  [{ dib: DBI.dbi }, 'unknown key dib. Did you mean "dbi"?'],
  [{ production: { dib: {} } }, 'unknown key production.dib. Did you mean "dbi"?'],
  [
    { dbi: { default: { manager: { shadowURL: 'x' } } } },
    'unknown key dbi.default.manager.shadowURL. Did you mean "shadowUrl"?',
  ],
  [{ dbi: { default: { port: 'high' } } }, 'dbi.default.port must be a whole number, from 1 to 65535'],
  [{ dbi: entry }, 'Did you mean dbi.default.driver?'],
])('a mistake is reported with its path: %j', async (config, message) => {
  await expect(chosen({ 'hz.config.json': config })).rejects.toThrow(message);
});

test.each([
  [
    'postgresql://u:p%40ss@h:1/d?sslmode=require',
    { user: 'u', password: 'p@ss', host: 'h', port: '1', dbname: 'd', sslmode: 'require' },
  ],
  ['postgres://u:p@s#s@[::1]/d', { user: 'u', password: 'p@s#s', host: '::1', dbname: 'd' }],
  ['postgres://u@/d?host=/run/pg', { user: 'u', host: '/run/pg', dbname: 'd' }],
  ['postgres://%2Frun%2Fpg/d', { host: '/run/pg', dbname: 'd' }],
])('%s is read as libpq reads it', (url, parameters) => {
  const target = parseDatabaseUrl(url, '/', 'The URL');
  expect(target.parameters).toEqual(parameters);
  expect(describeTarget(target)).not.toContain('p@s');
});

test.each([
  [['--url', 'postgres://u:secret@127.0.0.1:1/d']],
  [['--url', 'postgres://u:sec/ret@127.0.0.1:1/d']],
  [['--url', 'mysql://u:secret@127.0.0.1:1/d']],
  [['--config', 'broken.yaml']],
  [['--config', 'broken.toml']],
  [['--urll=postgres://u:secret@127.0.0.1:1/d']],
])('no password is printed for %j', async (args) => {
  const { hz } = project({
    'broken.yaml': 'dbi:\n password: secret\n  x: [',
    'broken.toml': 'password = "secret',
  });
  const { code, stdout, stderr } = await hz('status', '--json', '--verbose', ...args);
  expect(code).toBeGreaterThan(0);
  expect(stdout + stderr).not.toMatch(/secret|sec\/ret/);
});

test("options in a SQLite URL do not become part of the file's name", () => {
  const { root } = project({});
  for (const url of ['file:./dev.db?connection_limit=1', 'sqlite:app.db?mode=ro']) {
    expect(() => parseDatabaseUrl(url, root, 'The URL')).toThrow('has options after "?"');
  }
});
