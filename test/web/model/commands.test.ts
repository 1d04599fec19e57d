import { execFile } from 'node:child_process';
import { existsSync, mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { db, withConfig } from 'hz/model';
import { checkRoutes } from 'hz/routes';
import { expect, test } from 'vitest';
import { readCommandLine } from '../../../src/cli/commands/run/arguments.ts';
import { Manager } from '../../../src/tools/schema/index.ts';
import { postgresDatabase, sqliteDatabase } from '../../support/databases.ts';
import { codeBlocks, commandsIn, documentedFiles } from '../../support/docs.ts';
import { cleanEnvironment, project, ROOT, until } from '../../support/project.ts';
import { ROUTER, webApp } from '../../support/web.ts';

const PAGES = ['docs/models.md', 'docs/resources.md', 'docs/app-commands.md'];
const blocksIn = (page, wanted) =>
  codeBlocks(page).filter(({ language, title }) => language === wanted && !title);

test('the manual works, on the database that --config and --env choose', { timeout: 180_000 }, async () => {
  const database = await postgresDatabase();
  const site = project({
    ...Object.assign({}, ...PAGES.map(documentedFiles)),
    'other.json': { staging: { dbi: { default: { url: database.url } } } },
  });
  const chosen = ['-C', site.root, '--config', 'other.json', '--env', 'staging'];
  await new Manager(database.url, { root: site.root }).migrate();

  const printed = [];
  const commands = PAGES.flatMap((page) => blocksIn(page, 'sh')).flatMap(({ code }) => commandsIn(code));
  for (const command of commands.filter(([name]) => name !== 'migrate')) {
    const { code, stdout, stderr } = await site.hz(...command, ...chosen);
    expect(code, stderr).toBe(0);
    printed.push(stdout);
  }
  expect(site.read('app/models/user.ts')).toBe(blocksIn(PAGES[0], 'ts')[0].code);
  expect(site.read('app/controllers/posts.ts')).toContain(blocksIn(PAGES[1], 'ts')[0].code);
  expect(printed.slice(2)).toEqual([
    'accounts/add    Adds an account.\naccounts/index  Counts the accounts.\n',
    'Added carol.\n',
    '{\n  "accounts": 1\n}\n',
  ]);

  await site.json('warlock', 'delay', '0', 'tour.ts', ...chosen);
  const daemon = site.start(['warlock', ...chosen]);
  await until(
    async () => (await database.rows("SELECT 1 FROM users WHERE login = 'bob' AND credit = 4")).length,
  );
  daemon.child.kill('SIGTERM');
  await daemon.exited;
  expect(existsSync(join(site.root, 'db/app.sqlite'))).toBe(false);
});

test('two apps that share a model keep to their own databases', async () => {
  const databases = [await sqliteDatabase(), await sqliteDatabase()];
  for (const database of databases)
    await database.exec('CREATE TABLE notes (id integer PRIMARY KEY, env text)');
  const first = await webApp({
    'hz.config.json': {
      dbi: { default: { url: databases[0].url } },
      second: { dbi: { default: { url: databases[1].url } } },
    },
    'routes.ts': `${ROUTER}import { defineModel } from 'hz/model';
      const Note = defineModel()('notes');
      Router.post('/', async (_, { config }) => {
        await new Promise(setImmediate);
        return Note.create({ env: config.env });
      });`,
    'script.mjs': "import { db } from 'hz/model'; console.log(await db.value('SELECT env FROM notes'));",
  });
  const second = await webApp({}, { cwd: first.root, env: 'second' });
  await Promise.all([first, second, second, first].map(({ send }) => send('/', { method: 'POST' })));
  expect(await databases[0].rows('SELECT env FROM notes')).toEqual(Array(2).fill({ env: 'production' }));
  expect(await databases[1].rows('SELECT env FROM notes')).toEqual(Array(2).fill({ env: 'second' }));

  const readEnv = () => db.value('SELECT env FROM notes');
  await expect(readEnv()).rejects.toMatchObject({ code: 'ambiguous_database' });
  expect(await withConfig(second.app.config, readEnv)).toBe('second');

  mkdirSync(join(first.root, 'node_modules'));
  symlinkSync(ROOT, join(first.root, 'node_modules/hz'), 'junction');
  const script = await promisify(execFile)(process.execPath, ['script.mjs'], {
    cwd: first.root,
    env: cleanEnvironment(),
  });
  expect(script.stdout).toBe('production\n');
});

const WIPE = "wipe() { return 'wiped'; } index() { return 'wiped'; } execute() { return 'wiped'; }";
const CONTROLLERS = {
  'app/base.ts': `import * as server from 'hz/server';
    export abstract class Base extends server.CliController { ${WIPE} }
    export const unseen = [Base];`,
  'app/controllers/direct.ts': `import { CliController as Cli } from 'hz/server';
    import { Route } from 'hz/routes';
    export default class Direct extends Cli {
      ${WIPE}
      @Route('/decorated') decorated() { return 'wiped'; }
      /** @route("/commented") */ commented() { return 'wiped'; }
    }`,
  'app/controllers/heir.ts': `import { Base } from '../base.ts';
    const mixin = (Parent) => class extends Parent {};
    export default class Heir extends mixin(Base) {
      echoBack(options, ...args) { console.log('noise'); return { options, args, big: 2n ** 60n }; }
      fail() { throw new Error('It broke.'); }
      protected helper() {}
    }`,
  'app/controllers/veiled.ts': `import { unseen } from '../base.ts';
    export default class Veiled extends unseen[0] { constructor() { super({}); } wipe() { return 'wiped'; } }`,
  'app/controllers/page.ts': "export default class Page { index() { return 'page'; } }",
};

test.each(['convention', 'advanced'])(
  'no request reaches a command, with the %s router and all others',
  async (type) => {
    const { app, send } = await webApp({
      ...CONTROLLERS,
      'hz.config.json': { router: { type: ['file', 'json', 'attribute', 'annotated', type] } },
      'routes.json': [{ route: '/json', controller: 'Heir', action: 'wipe' }],
      'routes.ts': `${ROUTER}import Heir from './app/controllers/heir.ts';
      import { Base } from './app/base.ts';
      Router.get('/name', 'Direct::wipe');
      Router.get('/class', [Heir, 'wipe']);
      Router.get('/inline', [class extends Base {}, 'wipe']);
      Router.get('/named-veiled', 'Veiled::wipe');
      Router.get('/passed-on', (_, context) => new Heir(context).wipe());`,
    });
    expect((await send('/page')).body).toBe('page');
    const unrouted = [
      'direct',
      'direct/wipe',
      'heir',
      'heir/wipe',
      'veiled/wipe',
      'named-veiled',
      'passed-on',
      'decorated',
      'commented',
    ];
    for (const path of unrouted) expect([path, (await send(`/${path}`)).status]).toEqual([path, 404]);
    for (const path of ['json', 'name', 'class', 'inline'])
      expect([path, (await send(`/${path}`)).status]).toEqual([path, 500]);
    expect(
      checkRoutes(app.routes).filter(({ message }) => message.includes('is a command for `hz run`')),
    ).toHaveLength(6);
  },
);

test('hz run runs commands and nothing else, and tells how they ended', async () => {
  const { hz, json } = project(CONTROLLERS);
  const [echoed, veiled, failed, page, helper] = await Promise.all([
    json('run', 'heir/echo-back', 'word', '--to-do=a=b', '--env=test', '--', '--json'),
    ...['veiled/wipe', 'Heir/fail', 'page/index', 'heir/helper'].map((name) => hz('run', name)),
  ]);
  expect(echoed).toEqual({ options: { toDo: 'a=b' }, args: ['word', '--json'], big: '1152921504606846976' });
  expect(veiled).toMatchObject({ code: 0, stdout: 'wiped\n' });
  expect(failed).toMatchObject({ code: 1, stderr: expect.stringContaining('It broke.') });
  expect([page.code, helper.code]).toEqual([2, 2]);
});

test('options are texts, flags or lists', () => {
  const { options, args } = readCommandLine(
    ['--a=', '--b', 'c', '--no-d', '--e=1', '--e=2', '--__proto__=x', '-5', '--f'],
    1,
  );
  expect(Object.entries(options)).toEqual([
    ['a', ''],
    ['b', true],
    ['d', false],
    ['e', ['1', '2']],
    ['__proto__', 'x'],
  ]);
  expect(args).toEqual(['c', '-5', '--f']);
});
