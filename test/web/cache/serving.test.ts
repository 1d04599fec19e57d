import { spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, readdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { codeBlocks, commandsIn, documentedFiles } from '../../support/docs.ts';
import { project, ROOT } from '../../support/project.ts';
import { startServing, webApp } from '../../support/web.ts';

const FILES = {
  'app/i18n/trans/en/main.json': { hello: 'Hello' },
  'app/i18n/trans/de/main.json': { hello: 'Hallo' },
  'app/views/menu.html': '<b>{{ @n }}</b>',
  'routes.ts': `
    import { setTimeout } from 'node:timers/promises';
    import { Cache, OutputCache } from 'hz/cache';
    import { setLanguage, t } from 'hz/i18n';
    import { Router } from 'hz/routes';
    import { HttpError, html, view } from 'hz/server';

    const output = new OutputCache();
    let n = 0;
    const get = (path, handler) => Router.get(path, (_params, context) => handler(context));
    const page = (path, render, options) => get(path, (context) => output.page(context, () => render(context), options?.(context)));
    const who = (context) => context.request.headers.get('x-who');
    const slowly = async (value) => { await setTimeout(10); return value; };

    page('/plain', (context) => { context.headers.set('x-made', String(++n)); return slowly({ n }); });
    page('/view', () => view('menu', { n: ++n }));
    page('/hello', () => t('main.hello') + ++n);
    page('/public', () => ++n, () => ({ public: true }));
    page('/by', () => ++n, (context) => ({ by: who(context) }));
    page('/varies', (context) => { context.headers.append('vary', 'X-Who'); return who(context) + ++n; });
    page('/nested', (context) => output.page(context, () => ++n));
    page('/own/cookie', (context) => { context.headers.append('set-cookie', 'who=' + who(context)); return slowly(who(context)); }, () => ({ public: true }));
    page('/own/response', (context) => slowly(new Response(who(context), { headers: { 'set-cookie': 'a=1' } })));
    page('/own/language', (context) => { setLanguage('de'); return slowly(who(context)); });
    page('/own/private', (context) => { context.headers.set('cache-control', 'private'); return slowly(who(context)); });
    page('/own/status', (context) => { context.status = 404; return slowly(who(context)); });
    page('/own/error', async (context) => { throw new HttpError(403, await slowly(who(context))); });
    page('/own/large', (context) => who(context).padEnd(8 * 2 ** 20 + 1));
    const cached = (context, next) => output.page(context, next, { public: true });
    const session = (context, next) => { context.headers.append('set-cookie', 'who=' + who(context)); return next(); };
    get('/wrapped', () => ++n).middleware(session).middleware(cached);

    get('/fragments', async () => html\`\${await output.fragment('a', () => view('menu', { n: ++n }))}\${await output.fragment('b', () => '<' + t('main.hello'))}\`);
    get('/capture', async (context) => {
      const kept = await output.start(who(context));
      if (kept !== false) return 'kept ' + kept;
      output.write(who(context));
      await output.start('inner ' + who(context));
      output.write(await slowly(who(context)));
      const inner = await output.stop();
      output.write('(' + inner + ')');
      return output.stop();
    });
    get('/pragma', async () => [
      await new Cache().remember('a', () => ++n),
      await new Cache().get('a'),
      await new Cache({ use_pragma: false }).remember('b', () => n),
      await new Cache().get('b', 0, true),
    ]);
  `,
};

async function app(files = FILES) {
  const site = await webApp(files);
  const get = (path, headers = {}) => site.send(path, { headers });
  return {
    ...site,
    get,
    bodies: async (path, ...sets) => {
      const bodies = [];
      for (const headers of sets) bodies.push((await get(path, headers)).body);
      return bodies;
    },
  };
}

const [ann, bob] = [{ 'x-who': 'ann' }, { 'x-who': 'bob' }];

test('a page is rendered once, with its headers, by URL and language', async () => {
  const { get, bodies, send, errors } = await app();
  const answers = await Promise.all([get('/plain'), get('/plain'), get('/plain')]);
  for (const answer of answers) {
    expect(answer).toMatchObject({
      body: { n: 1 },
      'x-made': '1',
      'content-type': 'application/json',
      vary: 'Accept-Language',
    });
  }
  expect(await send('/plain', { method: 'HEAD' })).toMatchObject({
    'x-made': '1',
    'content-length': '7',
    body: '',
  });
  expect(await bodies('/plain?q', {}, {})).toEqual([{ n: 2 }, { n: 2 }]);
  const languages = ['de', 'en', 'de-AT', 'en-GB'].map((language) => ({ 'accept-language': language }));
  expect(await bodies('/hello', ...languages)).toEqual(['Hallo3', 'Hello4', 'Hallo3', 'Hello4']);
  expect(await bodies('/view', {}, {})).toEqual(['<b>5</b>', '<b>5</b>']);
  expect(await bodies('/nested', {}, {})).toEqual([6, 6]);
  expect(await bodies('/fragments', ...languages.slice(0, 3))).toEqual([
    '<b>7</b>&lt;Hallo',
    '<b>8</b>&lt;Hello',
    '<b>7</b>&lt;Hallo',
  ]);
  expect(errors).toEqual([]);
});

test("one visitor's page never goes to another", async () => {
  const { get, bodies } = await app();
  const cookie = { cookie: 'a=1' };
  const numbers = (await bodies('/plain', cookie, {}, cookie, { authorization: 'Bearer a' }, {})).map(
    ({ n }) => n,
  );
  expect(numbers).toEqual([1, 2, 3, 4, 2]);
  expect(await bodies('/public', cookie, {})).toEqual([5, 5]);
  expect(await bodies('/by', { ...ann, ...cookie }, bob, ann, cookie, cookie)).toEqual([6, 7, 6, 8, 9]);
  expect(await bodies('/varies', ann, bob, ann)).toEqual(['ann10', 'bob11', 'ann10']);
  expect([await get('/wrapped', ann), await get('/wrapped', bob)]).toMatchObject([
    { body: 12, 'set-cookie': 'who=ann' },
    { body: 12, 'set-cookie': 'who=bob' },
  ]);
  for (const kind of ['cookie', 'response', 'language', 'private', 'status', 'error', 'large']) {
    const ask = async (headers) => /ann|bob|cat/.exec((await get(`/own/${kind}`, headers)).body)?.[0];
    expect([...(await Promise.all([ask(ann), ask(bob)])), await ask({ 'x-who': 'cat' })], kind).toEqual([
      'ann',
      'bob',
      'cat',
    ]);
  }
});

test('the language of a global route is part of the key', async () => {
  const { bodies } = await app({
    'hz.config.json': { multilang: { languages: ['en', 'de'], global: ['/api'] } },
    'routes.ts': `
      import { OutputCache } from 'hz/cache';
      import { Router } from 'hz/routes';
      let n = 0;
      Router.get('/api', (_params, context) => new OutputCache().page(context, () => context.multilang.current + ++n));`,
  });
  const languages = ['de', 'en', 'de-AT'].map((language) => ({ 'accept-language': language }));
  expect(await bodies('/api', ...languages)).toEqual(['de1', 'en2', 'de1']);
});

test('captures belong to their request, and Pragma renews entries', async () => {
  const { body, bodies } = await app();
  const both = () => Promise.all([ann, bob].map((headers) => body('/capture', { headers })));
  expect(await both()).toEqual(['ann(ann)', 'bob(bob)']);
  expect(await both()).toEqual(['kept ann(ann)', 'kept bob(bob)']);
  expect(await bodies('/pragma', {}, { pragma: 'No-Cache' }, {})).toEqual([
    [1, 1, 1, 1],
    [2, 2, 1, 0],
    [2, 2, 1, 1],
  ]);
});

test("the manual's examples and commands work through hz serve", async () => {
  const site = project(documentedFiles('docs/cache.md'));
  const server = await startServing(site);
  // hz/cache is first imported in the middle of this request, which must still be followed.
  const report = await server.text('/reports/monthly');
  expect([report.slice(0, 15), await server.text('/reports/monthly')]).toEqual(['<h1>Report</h1>', report]);
  const page = await server.text('/shop');
  expect(page).toContain('Made at');
  expect(await server.text('/shop')).toBe(page);
  expect(await server.text('/shop/offer')).toBe('<nav>Menu</nav><p>200 since 1970</p>');
  expect(site.read('.hz/.gitignore')).toBe('*\n');

  const results = [];
  for (const args of commandsIn(codeBlocks('docs/cache.md').find(({ language }) => language === 'sh').code)) {
    results.push(await site.json(...args));
  }
  expect(results.map(({ prefix, removed }) => [prefix, removed])).toEqual([
    [null, null],
    ['shop', 1],
    [null, 4],
    [null, 0],
  ]);
  expect(await server.text('/shop')).not.toBe(page);
});

test('hz cache clear claims nothing about memory, and makes no database', async () => {
  const site = project();
  expect(await site.hz('cache', 'clear')).toMatchObject({
    code: 2,
    stdout: '',
    stderr: expect.stringContaining('Nothing was cleared'),
  });
  expect(await site.json('cache', 'clear', '--store', 'database')).toMatchObject({ removed: 0 });
  expect(readdirSync(site.root)).toEqual([]);
});

test('without @keyv/redis it says what to install', () => {
  const { root } = project();
  for (const name of ['bin', 'dist', 'package.json'])
    cpSync(join(ROOT, name), join(root, name), { recursive: true });
  mkdirSync(join(root, 'node_modules'));
  for (const name of readdirSync(join(ROOT, 'node_modules')).filter((name) => name !== '@keyv')) {
    symlinkSync(join(ROOT, 'node_modules', name), join(root, 'node_modules', name));
  }
  const args = ['bin/hz.js', 'cache', 'clear', '--dry-run', '--store', 'redis://127.0.0.1'];
  const { status, stderr } = spawnSync(process.execPath, args, {
    cwd: root,
    encoding: 'utf8',
    env: { ...process.env, NODE_PATH: '' },
  });
  expect([status, stderr]).toEqual([2, expect.stringContaining('npm install @keyv/redis')]);
});
