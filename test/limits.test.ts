import { execFileSync, spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { readdirSync, readFileSync, truncateSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { parseAccept } from '../src/core/accept.ts';
import { TrackedMap } from '../src/core/collections/index.ts';
import { loadConfig } from '../src/core/config/config.ts';
import { Loader } from '../src/core/loader.ts';
import { readText } from '../src/core/text.ts';
import { readStreamText } from '../src/core/text-stream.ts';
import { planInit } from '../src/project/init.ts';
import { readCatalogs } from '../src/tools/i18n/catalog/catalogs.ts';
import { applyChange } from '../src/tools/i18n/editor/changes.ts';
import { serveEditor } from '../src/tools/i18n/editor/server.ts';
import { planImport } from '../src/tools/i18n/exchange/import.ts';
import { readSettings } from '../src/tools/i18n/settings.ts';
import { readSvelte } from '../src/tools/i18n/usage/markup/svelte.ts';
import { Metric } from '../src/tools/metric/index.ts';
import { loadRoutes } from '../src/tools/routes/index.ts';
import { Manager } from '../src/tools/schema/index.ts';
import { nextTimes, Warlock } from '../src/tools/warlock/index.ts';
import { Auth, Rbac } from '../src/web/auth/index.ts';
import { loadKeys } from '../src/web/auth/tokens/keys.ts';
import { Cache } from '../src/web/cache/index.ts';
import { requireDefinition } from '../src/web/forms/definition/read.ts';
import { lacksProgram } from './support/programs.ts';
import { project, ROOT, temporaryFolder } from './support/project.ts';
import { startRedis } from './support/redis-server.ts';

// The limits that a tool's own tests show are not repeated here.

const configIn = (root) => ({ root, env: 'test', file: undefined, values: {} });
const manager = (root) => new Manager('sqlite:app.sqlite', { root });
const catalogs = (root) => readCatalogs(readSettings(configIn(root)));
const importing = (root, path) => planImport(readSettings(configIn(root)), [path]);
const routes = (root) => loadRoutes(configIn(root));
const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));

describe('a file one byte too large is refused by its size', () => {
  const key = (root, path) => loadKeys({ alg: 'ES256', privateKey: path, previousKeys: [] }, configIn(root));

  test.each([
    ['hz.config.json', 4, (cwd) => loadConfig({ cwd })],
    ['.env', 4, (cwd) => loadConfig({ cwd })],
    ['.gitignore', 4, (root) => planInit(root)],
    ['db/migrate/1_first.sql', 64, (root) => manager(root).migrate()],
    ['db/data.json', 256, (root) => manager(root).sync()],
    ['db/rows.csv', 256, (root) => manager(root).sync([{ table: 't', rows: 'db/rows.csv' }])],
    ['routes.json', 16, routes],
    ['app/controllers/posts.ts', 4, routes],
    ['app/i18n/trans/en.json', 32, catalogs],
    ['de.po', 32, importing],
    ['app/configs/rbac_permission.json', 4, (root) => Rbac.fromConfig(configIn(root))],
    ['key.pem', 1, key],
  ])('%s, past %i MB', async (file, megabytes, read) => {
    const { root } = project({ [file]: '' });
    truncateSync(join(root, file), megabytes * 2 ** 20 + 1);
    await expect(async () => read(root, join(root, file))).rejects.toThrow(`limit of ${megabytes} MB`);
  });
});

test('a stream that never ends is cut off', async () => {
  const chunk = Buffer.alloc(2 ** 20);
  async function* endless() {
    while (true) yield chunk;
  }
  await expect(readStreamText(endless(), 'stdin')).rejects.toThrow(
    'stdin is larger than the limit of 256 MB',
  );
});

test.skipIf(process.platform === 'win32')('a named pipe is read to its end, or to the limit', () => {
  const path = join(temporaryFolder(), 'pipe');
  execFileSync('mkfifo', [path]);
  function readFrom(command) {
    const writer = spawn('sh', ['-c', `exec ${command} > "$0"`, path], { stdio: 'ignore' });
    onTestFinished(() => writer.kill());
    return readText(path, { maxBytes: 2 ** 20 });
  }
  expect(readFrom('echo short')).toBe('short\n');
  expect(() => readFrom('yes')).toThrow('limit of 1 MB');
});

describe('nesting and counts in files', () => {
  const form = (root) => requireDefinition(new Loader(root), 'a');
  const fields = (value) => ({ 'app/forms/a.json': { fields: value } });
  const parts = (count, make) =>
    Object.fromEntries(times(count, (index) => [`app/forms/_${index}.json`, make(index)]));
  const includes = (count) =>
    fields(Object.fromEntries(times(count, (index) => [`f${index}`, { include: `_${index}` }])));
  const constants = times(60, (index) => `const c${index + 1} = c${index};`).join('\n');

  test.each([
    ['16 folders deep', { [`app/i18n/trans/en/${'a/'.repeat(17)}b.json`]: {} }, catalogs],
    [
      'nested too deeply',
      { 'de.xlf': `<xliff>${'<group>'.repeat(100)}` },
      (root) => importing(root, join(root, 'de.xlf')),
    ],
    ['more than 2000 fields', fields(Object.fromEntries(times(2001, (index) => [`f${index}`, {}]))), form],
    ['maxItems', fields({ a: { type: 'array', items: {}, maxItems: 1001 } }), form],
    ['more than 10 deep', { ...includes(1), ...parts(12, (index) => ({ include: `_${index + 1}` })) }, form],
    ['4 MB of them', { ...includes(6), ...parts(6, () => '{}'.padEnd(2 ** 20)) }, form],
    [
      'cannot tell the value',
      {
        'app/controllers/a.ts': `import { Route } from 'hz/routes';\nconst c0 = '/a';\n${constants}
          export default class A { @Route(c60) list() {} }`,
      },
      routes,
    ],
  ])('%s', async (message, files, read) => {
    await expect(async () => read(project(files).root)).rejects.toThrow(message);
  });
});

describe('metrics', () => {
  const sources = (metric, count) => times(count, (index) => metric.addDataSource(`s${index}`, 'GAUGE'));
  const created = (metric) => {
    metric.addArchive('all', 'MAX', 1, 2).create(1);
    return metric;
  };

  test.each([
    ['at most 256 sources', (metric) => sources(metric, 256) && metric.create()],
    [
      'at most 64 archives',
      (metric) => times(65, (index) => metric.addArchive(`a${index}`, 'MAX', 1, 1)) && metric.create(),
    ],
    ['cannot name a source', (metric) => metric.addDataSource('n'.repeat(65), 'GAUGE')],
    ['at most 200 characters', (metric) => metric.addDataSource('y', 'GAUGE', null, null, 'd'.repeat(201))],
    ['The tick, in seconds,', (metric) => metric.addArchive('all', 'MAX', 1, 1).create(3661 * 86_400)],
    ['The window for late samples', (metric) => metric.create(1, { late: 100_001 })],
    ['At most 1024 values', (metric) => created(metric).setValues(times(1025, () => ['x', 1]))],
    ['over a million rows', (metric) => created(metric).fetch('x', { to: new Date(Date.now() + 2e9) })],
    ['nested too deeply', (metric) => metric.importRrd(`<rrd>${'<a>'.repeat(10)}`)],
    ['4 MB', (metric) => created(metric).ingest(ReadableStream.from(['{"x": "', 'a'.repeat(2 ** 22)]))],
  ])('%s', async (message, act) => {
    const metric = new Metric(join(temporaryFolder(), 'a.hzm')).addDataSource('x', 'GAUGE');
    onTestFinished(() => metric.close());
    await expect(async () => act(metric)).rejects.toThrow(message);
  });
});

describe('jobs', () => {
  test.each([
    ['over 500 characters', { job: 'a'.repeat(501) }],
    ['over 100,000 characters', { job: new Function(`return '${'a'.repeat(100_000)}'`) }],
    ['1 to 200 printable', { tag: 'a'.repeat(201) }],
    ['queue', { queue: 'a'.repeat(65) }],
    ['attempts', { attempts: 1_000_001 }],
    ['nested over 100 deep', { args: JSON.parse('['.repeat(102) + ']'.repeat(102)) }],
  ])('%s', async (message, fields) => {
    const client = new Warlock({ config: configIn(temporaryFolder()) });
    onTestFinished(() => client.close());
    await expect(client.batch([{ job: 'a.ts', ...fields }])).rejects.toThrow(message);
  });

  test.skipIf(lacksProgram('redis-server'))('at most 50,000 in a batch on Redis', async () => {
    const redis = await startRedis();
    onTestFinished(() => redis.stop());
    const client = new Warlock({ config: configIn(temporaryFolder()), store: redis.url });
    onTestFinished(() => client.close());
    await expect(client.batch(Array(50_001).fill({ job: 'a.ts' }))).rejects.toThrow('at most 50,000 jobs');
  });

  test('at most 1,000 times of a pattern', async () => {
    const refusal = await project().hz('warlock', 'when', '@daily', '--count', '1001');
    expect(refusal).toMatchObject({ code: 2, stderr: expect.stringContaining('1000') });
  });
});

describe('other values', () => {
  const settings = { dbi: { default: { url: 'sqlite:app.sqlite' } }, auth: { passphrase: randomUUID() } };
  const addUser = (name, password) =>
    Auth.fromConfig({ ...configIn(temporaryFolder()), values: settings }).addUser(name, password);
  const newKey = (key) =>
    applyChange(readSettings(configIn(temporaryFolder())), { action: 'add', key, text: 'a' });

  test.each([
    ['is not a cron pattern', () => nextTimes(`${'1,'.repeat(250)}1 * * * *`)],
    ['8 to 1024 characters', () => addUser('ada', 'a'.repeat(1025))],
    ['1 to 320 characters', () => addUser('a'.repeat(321), 'long enough')],
    ['at most 200 printable', () => new Cache({ prefix: 'a'.repeat(201) }).get('a')],
    ['at most 500 characters', () => newKey('a'.repeat(501))],
    ['nested too deeply', () => readSvelte('a.svelte', `<p>{${'`${'.repeat(300)}`)],
    ['fill', () => new TrackedMap().fill(0, 1_000_001, 1)],
  ])('%s', async (message, act) => {
    await expect(async () => act()).rejects.toThrow(message);
  });

  test('a change that the editor is sent may have 1 MB', async () => {
    const editor = await serveEditor(readSettings(configIn(temporaryFolder())), 0, () => {});
    onTestFinished(() => editor.close());
    const status = await new Promise((resolve, reject) => {
      const headers = { 'content-length': 2 ** 20 + 1 };
      const sent = request(editor.url, { method: 'POST', headers }, ({ statusCode }) => {
        resolve(statusCode);
        sent.destroy();
      });
      sent.on('error', reject).flushHeaders();
    });
    expect(status).toBe(413);
  });

  test('items of an Accept header past the fiftieth are ignored', () => {
    expect(parseAccept(times(51, (index) => `text/t${index}`).join()).wanted).toHaveLength(50);
  });
});

test('docs/limits.md links to the limits of every page', () => {
  const read = (page) => readFileSync(join(ROOT, 'docs', page), 'utf8');
  const pages = readdirSync(join(ROOT, 'docs')).filter(
    (page) => page.endsWith('.md') && /^## Limits$/m.test(read(page)),
  );
  expect(pages.filter((page) => !read('limits.md').includes(`(${page}#limits)`))).toEqual([]);
});
