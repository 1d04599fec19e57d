import { generateKeyPairSync } from 'node:crypto';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { describe, expect, test } from 'vitest';
import { loadConfig } from '../src/core/config/config.ts';
import { Loader } from '../src/core/loader.ts';
import { importModule } from '../src/core/modules.ts';
import { planInit } from '../src/project/init.ts';
import { readCatalog } from '../src/tools/i18n/catalog/catalogs.ts';
import { planImport } from '../src/tools/i18n/exchange/import.ts';
import { readSettings } from '../src/tools/i18n/settings.ts';
import { listSources } from '../src/tools/i18n/usage/files.ts';
import { Metric } from '../src/tools/metric/index.ts';
import { checkProject } from '../src/tools/routes/load.ts';
import { Manager } from '../src/tools/schema/index.ts';
import { Views } from '../src/tools/view/index.ts';
import { Rbac } from '../src/web/auth/index.ts';
import { loadKeys } from '../src/web/auth/tokens/keys.ts';
import { requireDefinition } from '../src/web/forms/definition/read.ts';
import { readMessage } from '../src/web/mail/message.ts';
import { temporaryFolder } from './support/project.ts';

const WORD = 'Größe';
const { privateKey } = generateKeyPairSync('ec', { namedCurve: 'prime256v1' });

const configIn = (root, values = {}) => ({ root, env: 'test', file: undefined, values });
const json = (value) => `${JSON.stringify(value, null, 2)}\n`;

async function afterManager(root, work, query, setUp = '') {
  const database = new Sqlite(join(root, 'app.sqlite'));
  try {
    database.exec(`PRAGMA synchronous = OFF; ${setUp}`);
    await work(new Manager('sqlite:app.sqlite', { root }));
    return database.prepare(query).raw().all();
  } finally {
    database.close();
  }
}

const config = (file, text, more = {}) => ({
  file,
  text,
  read: async (root) => (await loadConfig({ cwd: root })).values,
  gives: { view: { theme: WORD, reload: true } },
  ...more,
});

const migration = (file, text) => ({
  file: `db/migrate/${file}`,
  text,
  read: (root) =>
    afterManager(root, (manager) => manager.migrate(), "SELECT name FROM pragma_table_info('t')"),
  gives: [[WORD]],
});

const sync = (file, text, beside = {}) => ({
  file,
  text,
  beside,
  read: (root) =>
    afterManager(
      root,
      (manager) => manager.sync(),
      'SELECT * FROM goods',
      'CREATE TABLE goods (id INTEGER PRIMARY KEY, item_name TEXT, price NUMERIC, since DATE)',
    ),
  gives: [
    [1, WORD, 1234.5, '2024-12-31'],
    [2, 'b', 0.125, '2024-02-01'],
  ],
});

const samples = (file, text) => ({
  file,
  text,
  async read(root, path) {
    const metric = new Metric(join(root, 'm.hzm'));
    metric.addDataSource('cpu_load', 'GAUGE').addArchive('all', 'AVERAGE', 1, 4).create(86_400);
    try {
      await metric.ingest(path, { timezone: 'UTC', ignoreUnknown: true });
      return metric.export('csv', { from: '2024-12-30T00:00:00Z', to: '2025-01-01T00:00:00Z' });
    } finally {
      metric.close();
    }
  },
  gives: expect.stringMatching(/2024-12-30\S*,1234\.5\s+2024-12-31\S*,0\.125/),
});

const POSTS = 'export default class Posts {\n  list() {}\n}\n';
const routes = (file, text, beside = {}) => ({
  file,
  text,
  beside,
  async read(root) {
    const { table, problems } = await checkProject(configIn(root));
    if (problems[0]) throw new Error(`${problems[0].source}: ${problems[0].message}`);
    return table.routes.map(({ path }) => decodeURI(path));
  },
  gives: [`/${WORD}`],
});

const catalog = (file, text) => ({
  file: `app/i18n/trans/de/${file}`,
  text,
  read: (root) =>
    [...readCatalog(readSettings(configIn(root)), 'de').entries].map(([key, { text }]) => [key, text]),
  gives: [
    ['menü.size', WORD],
    ['menü.ok', 'Gut'],
  ],
});

const delivery = (file, text) => ({
  file,
  text,
  read: (root, path) =>
    planImport(readSettings(configIn(root)), [path]).rewrites.map(({ text }) => JSON.parse(text)),
  gives: [{ size: WORD, ok: 'Gut' }],
});

const GOODS = `id,item_name,price,since\n1,${WORD},1234.5,2024-12-31\n2,b,0.125,2024-02-01\n`;
const VALUES = { view: { theme: WORD, reload: true } };

/** A clean file for each reader, and what comes of it. `except` gives what a way of saving does instead. */
const READERS = {
  'hz.config.json': config('hz.config.json', json(VALUES)),
  'hz.config.yaml': config('hz.config.yaml', `view:\n  theme: ${WORD}\n  reload: true\n`),
  'hz.config.toml': config('hz.config.toml', `[view]\ntheme = "${WORD}"\nreload = true\n`),
  'hz.config.ini': config('hz.config.ini', `[view]\ntheme = ${WORD}\nreload = true\n`),
  'hz.config.ts': config(
    'hz.config.ts',
    `// Settings\nconst values: object = ${json(VALUES)}export default values;\n`,
  ),
  'hz.config.cjs': config('hz.config.cjs', `// Settings\nmodule.exports = ${json(VALUES)}`),
  '.hzrc': config('.hzrc', json(VALUES)),
  'package.json': config('package.json', json({ hz: VALUES }), { hasFixedName: true }),
  '.env': {
    file: '.env',
    text: `EVERYDAY_A=${WORD}\n# A note\nEVERYDAY_B="b c"\n`,
    async read(root) {
      await loadConfig({ cwd: root });
      const { EVERYDAY_A, EVERYDAY_B } = process.env;
      delete process.env.EVERYDAY_A;
      delete process.env.EVERYDAY_B;
      return [EVERYDAY_A, EVERYDAY_B];
    },
    gives: [WORD, 'b c'],
  },
  'JSON migration': migration(
    '1_first.json',
    json({
      up: [{ action: 'create', type: 'table', spec: { name: 't', columns: [{ name: WORD, type: 'text' }] } }],
    }),
  ),
  'SQL migration': migration('1_first.sql', `-- migrate:up\n-- A note\nCREATE TABLE t ("${WORD}" text);\n`),
  'TypeScript migration': migration(
    '1_first.ts',
    `// A note\nexport async function up(db: any) {\n  await db.schema.createTable('t').addColumn('${WORD}', 'text').execute();\n}\n`,
  ),
  'sync JSON': sync(
    'db/data.json',
    json([
      {
        table: 'goods',
        rows: [
          { id: 1, item_name: WORD, price: 1234.5, since: '2024-12-31' },
          { id: 2, item_name: 'b', price: 0.125, since: '2024-02-01' },
        ],
      },
    ]),
  ),
  'sync CSV': sync('db/güter.csv', GOODS, { 'db/data.json': json([{ table: 'goods', rows: 'güter.csv' }]) }),
  'metric CSV': samples('samples.csv', `time,cpu_load,note\n2024-12-30,1234.5,${WORD}\n2024-12-31,0.125,b\n`),
  'metric JSON lines': samples(
    'samples.jsonl',
    `{"time": "2024-12-30", "cpu_load": 1234.5, "note": "${WORD}"}\n{"time": "2024-12-31", "cpu_load": 0.125}\n`,
  ),
  'routes.json': routes('routes.json', json([{ route: `/${WORD}`, controller: 'posts', action: 'list' }]), {
    'app/controllers/posts.ts': POSTS,
  }),
  controller: {
    ...routes(
      'app/controllers/posts.ts',
      `// A note\n${POSTS.replace('  list', `  /**\n   * @route("/${WORD}")\n   */\n  list`)}`,
    ),
    except: { 'an ending in capitals': /posts\.TS:1: .* Rename it/ },
  },
  'imported module': {
    file: 'jobs/word.ts',
    text: `// A note\nexport const word: string = '${WORD}';\n`,
    hasFixedName: true,
    read: async (_, path) => (await importModule(path)).word,
    gives: WORD,
  },
  'imported JavaScript': {
    file: 'jobs/word.mjs',
    text: `// A note\nexport const word = '${WORD}';\n`,
    hasFixedName: true,
    read: async (_, path) => (await importModule(path)).word,
    gives: WORD,
  },
  'JSON catalog': catalog('menü.json', json({ size: WORD, ok: 'Gut' })),
  'PHP catalog': catalog(
    'menü.php',
    `<?php\n// A note\nreturn [\n  'size' => '${WORD}',\n  'ok' => 'Gut',\n];\n`,
  ),
  'INI catalog': catalog('menü.ini', `size = ${WORD}\n; A note\nok = Gut\n`),
  PO: delivery('de.po', `# A note\nmsgid "size"\nmsgstr "${WORD}"\n\nmsgid "ok"\nmsgstr "Gut"\n`),
  XLIFF: delivery(
    'texts.xlf',
    `<?xml version="1.0" encoding="UTF-8"?>\n<xliff version="1.2"><file target-language="de"><body>
<trans-unit id="size"><target>${WORD}</target></trans-unit>
<trans-unit id="ok"><target>Gut</target></trans-unit>\n</body></file></xliff>\n`,
  ),
  'translation CSV': delivery('texts.csv', `key,de\nsize,${WORD}\nok,Gut\n`),
  form: {
    file: 'app/forms/café/order.json',
    text: json({ name: WORD, fields: { size: {} } }),
    read: (root) => requireDefinition(new Loader(root), 'café/order').title,
    gives: WORD,
  },
  template: {
    file: 'app/views/café/menü.html',
    text: `<check if="{{ @a &&\n @b }}">\n${WORD} {{ @a }}</check>`,
    read: async (root) => (await Views.fromConfig(configIn(root)).render('café/menü', { a: 1, b: 2 })).trim(),
    gives: `${WORD} 1`,
  },
  'mail template': {
    file: 'app/views/mail/hello.html',
    text: `To: {{ @to }}\nSubject: ${WORD}\n\n<p>Hello</p>`,
    async read(root, path) {
      const parts = await Views.fromConfig(configIn(root)).renderParts('mail/hello', { to: 'a@example.com' });
      return readMessage(parts, path);
    },
    gives: expect.objectContaining({
      addresses: { to: [expect.objectContaining({ address: 'a@example.com' })] },
      subject: WORD,
      body: { html: '<p>Hello</p>' },
    }),
  },
  'rbac_permission.json': {
    file: 'app/configs/rbac_permission.json',
    text: json({ permissions: { post: { view: { label: WORD, paths: ['/posts'] } } } }),
    read: (root) => Rbac.fromConfig(configIn(root))?.permissionDetail('post', 'view')?.label,
    gives: WORD,
  },
  'key file': {
    file: 'key.pem',
    text: privateKey.export({ type: 'pkcs8', format: 'pem' }),
    read: (root, path) =>
      loadKeys({ alg: 'ES256', privateKey: path, previousKeys: [] }, configIn(root)).signing.key.equals(
        privateKey,
      ),
    gives: true,
    except: { 'Windows-1252': undefined },
  },
  '.gitignore': {
    file: '.gitignore',
    text: `built.ts\n# ${WORD}\n.env\ndb/\n`,
    beside: { 'built.ts': '', 'kept.ts': '' },
    async read(root, path) {
      const { files } = listSources(readSettings(configIn(root)), [root]);
      const planned = (await planInit(root)).find((file) => file.path === path)?.content;
      const forGit = (planned ?? readFileSync(path)).toString().split(/\r?\n/);
      return [files.filter((file) => file.endsWith('.ts')).length, forGit.filter((line) => line === '.env')];
    },
    gives: [1, ['.env']],
    except: { 'Windows-1252': undefined },
  },
};

const wide = (text) => Buffer.from(text, 'utf16le');
const isJson = ({ file }) => file.endsWith('.json');
const isCsv = ({ file }) => file.endsWith('.csv');
const withSemicolons = (text) => text.replaceAll(',', ';');
const withDecimalCommas = (text) => withSemicolons(text).replace(/(\d)\.(\d)/g, '$1,$2');
const hasNumbers = (reader) => isCsv(reader) && reader.text.includes('1234.5');
const dates = (spell) => ({
  on: hasNumbers,
  content: (text) => withSemicolons(text).replace(/(\d{4})-(\d\d)-(\d\d)/g, (_, ...parts) => spell(...parts)),
});
const MONTHS = { '02': 'Feb', 12: 'Dec' };

/** How people save files. `refused` is the message, with its hint, of a way that is not read. */
const WAYS = {
  clean: {},
  'a byte-order mark and CRLF': { content: (text) => `\uFEFF${text.replaceAll('\n', '\r\n')}` },
  'UTF-16LE and CRLF': { content: (text) => wide(`\uFEFF${text.replaceAll('\n', '\r\n')}`) },
  'UTF-16BE': { content: (text) => wide(`\uFEFF${text}`).swap16() },
  'lone CR': { content: (text) => text.replaceAll('\n', '\r') },
  'Windows-1252': {
    content: (text) => Buffer.from(text, 'latin1'),
    refused: /\w:\d+: the text is not valid UTF-8.*Save it as UTF-8/s,
  },
  'an ending in capitals': {
    on: ({ file, hasFixedName }) => /\w\.\w+$/.test(file) && !hasFixedName,
    name: (file) => file.replace(/\.\w+$/, (ending) => ending.toUpperCase()),
  },
  'decomposed accents in its name': {
    on: ({ file }) => /[éü]/.test(file),
    name: (file) => file.normalize('NFD'),
  },
  'comments and trailing commas': {
    on: isJson,
    content: (text) => `// A note\n${text.replace(/\n *[\]}]/g, ', /* more */$&')}`,
  },
  'curly quotes': {
    on: isJson,
    content: (text) => text.replace(`"${WORD}"`, `“${WORD}”`).replace(`"/${WORD}"`, `“/${WORD}”`),
    refused: /json:\d+.*straight double quotes/s,
  },
  'a Windows path': {
    on: isJson,
    content: (text) => text.replace(WORD, 'C:\\Data'),
    refused: /json:\d+.*Write a backslash as/s,
  },
  'a space after each comma': { on: isCsv, content: (text) => text.replaceAll(',', ', ') },
  'tabs for indentation': {
    on: ({ file }) => file.endsWith('.yaml'),
    content: (text) => text.replaceAll('  ', '\t'),
    refused: /yaml:2: malformed YAML: tab.*Indent with plain spaces/s,
  },
  'a password that YAML takes for an alias': {
    on: ({ file }) => file.endsWith('.yaml'),
    content: (text) => text.replace(WORD, '*secret'),
    refused: /yaml:2: malformed YAML: unidentified alias\. .*put quotes around/s,
  },
  tabs: { on: isCsv, content: (text) => text.replaceAll(',', '\t') },
  'semicolons and decimal commas': { on: isCsv, content: withDecimalCommas },
  'grouped digits': { on: hasNumbers, content: (text) => withDecimalCommas(text).replace('1234', '1.234') },
  'grouped digits in quotes': { on: hasNumbers, content: (text) => text.replace('1234.5', '"1,234.5"') },
  'a comma that could be either mark': {
    on: hasNumbers,
    content: (text) => text.replace('1234.5', '"1,234"').replace('0.125', '7'),
    refused: /csv:2: .*"1,234".* could .*(--decimal|Write all numbers alike)/s,
  },
  'dates with dots': dates((year, month, day) => `${day}.${month}.${year}`),
  'dates with the month first': dates((year, month, day) => `${Number(month)}/${Number(day)}/${year}`),
  'dates with slashes': dates((year, month, day) => `${year}/${month}/${day}`),
  'dates with a month in words': dates((year, month, day) => `${MONTHS[month]} ${Number(day)}, ${year}`),
  'dates in an order that nothing shows': {
    ...dates((year) => `01/02/${year}`),
    refused: /csv:2: .*01\/02\/2024.*(--dates|YYYY-MM-DD)/s,
  },
  'a title and empty rows': {
    on: isCsv,
    content: (text) => `Export of Monday\n\n${text.replaceAll('\n', '\n,,\n\n')}`,
  },
  'spaces and capitals in the header': {
    on: isCsv,
    content: (text) =>
      text.replace(/.*/, (header) => ` ${header.toUpperCase().replaceAll('_', ' ').replaceAll(',', ' ,')} `),
  },
  'a workbook under its name': {
    on: isCsv,
    content: () => Buffer.from('504b030414000600080000002100a4', 'hex'),
    refused: /csv is a workbook.*CSV UTF-8/s,
  },
};

describe.each(Object.entries(READERS))('%s', (_, reader) => {
  const ways = Object.entries(WAYS).filter(([, way]) => way.on?.(reader) ?? true);

  test.each(ways)('with %s', async (title, way) => {
    const root = join(temporaryFolder(), 'Mes données', 'Büro 1'.normalize('NFD'));
    const file = way.name?.(reader.file) ?? reader.file;
    const files = { ...reader.beside, [file]: way.content?.(reader.text) ?? reader.text };
    for (const [name, content] of Object.entries(files)) {
      mkdirSync(dirname(join(root, name)), { recursive: true });
      writeFileSync(join(root, name), content);
    }
    const result = await Promise.resolve()
      .then(() => reader.read(root, join(root, file)))
      .catch(({ message, hint }) => `${message} ${hint}`);

    const { [title]: refusal } = { [title]: way.refused, ...reader.except };
    expect(result).toEqual(refusal ? expect.stringMatching(refusal) : reader.gives);
  });
});
