import { describe, expect, test } from 'vitest';
import { documentedFiles } from '../../support/docs.ts';
import { project } from '../../support/project.ts';
import { ROUTER, webApp } from '../../support/web.ts';

const VIEW = "import { html, view } from 'hz/server';\n";
const layout = (name) => `${name}[<fragment id="content" tag="false"/>]`;

test('the controller in docs/views.md', async () => {
  const { send, body } = await webApp(documentedFiles('docs/views.md'));
  expect(await send('/shop/history')).toMatchObject({
    status: 200,
    'content-type': 'text/html; charset=utf-8',
    body: expect.stringMatching(/^<title>About · Shop<\/title>.*Since 1901/s),
  });
  expect(await body('/shop/print')).toBe('About · <p>Since 1987</p>');
});

test("the layout is the controller's, then theme.ini's, then the bare one, then the default", async () => {
  const files = {
    'app/controllers/print.ts': `${VIEW}export default class { a() { return view('_page'); } b() { return view('_page', {}, { layout: 'templates/own' }); } }`,
    'app/controllers/admin.ts': `${VIEW}export default class { beforeRoute(context) { context.state.layout = '*'; } a() { return view('_page'); } }`,
    'app/views/_page.html': 'page',
    'app/views/plain.html': 'plain',
    'app/views/themes/default/theme.ini':
      '[theme.templates]\nprint/* = templates/print\nadmin/* = templates/print',
    ...Object.fromEntries(
      ['own', 'print', 'bare', 'template'].map((name) => [
        `app/views/themes/default/templates/${name}.html`,
        layout(name),
      ]),
    ),
  };
  const { body } = await webApp(files, { env: 'development', base: '/shop' });
  const paths = ['/print/b?_bare=1', '/admin/a', '/print/a?_bare=1', '/plain?_bare=1', '/plain'];
  expect(await Promise.all(paths.map((path) => body(path)))).toEqual([
    'own[page]',
    'page',
    'print[page]',
    'bare[plain]',
    'template[plain]',
  ]);
  expect(await (await webApp(files)).body('/plain?_bare=1')).toBe('template[plain]');
});

test("a served view has the request's values, and its type follows its ending", async () => {
  const { send, body } = await webApp({
    'routes.ts': `${ROUTER}${VIEW}Router.get('/{name}', ({ name }, context) => { context.status = 201; return view(name, { b: html\`<b>\` }); });`,
    'app/views/templates/template.html': layout(''),
    'app/views/a.html': '{{ @PATH }} {{ @PARAMS.name }} {{ @GET.q }} {{ @b }}',
    'app/views/feed.xml': '<a>{{ @GET.q }}</a>',
    'app/views/note.txt': '{{ @GET.q }}',
    'app/views/code.ts': "import { html } from 'hz/view';\nexport default ({ GET }) => html`${GET.q}`;",
  });
  expect(await send('/a?q=<')).toMatchObject({ status: 201, body: '[/a a &lt; <b>]' });
  expect(await send('/feed?q=<')).toMatchObject({
    'content-type': expect.stringContaining('xml'),
    body: '<a>&lt;</a>',
  });
  expect(await send('/note?q=<')).toMatchObject({ 'content-type': 'text/plain; charset=utf-8', body: '<' });
  expect(await body('/code?q=<')).toBe('[&lt;]');
});

test('a fault in a view is a 500 that shows its place in development only', async () => {
  const files = { 'app/views/a.html': '\n{{ 1 / 0 }}' };
  expect(await (await webApp(files, { env: 'development' })).send('/a')).toMatchObject({
    status: 500,
    body: expect.stringContaining('a.html:2:4'),
  });
  expect(await (await webApp(files)).send('/a')).toMatchObject({
    status: 500,
    body: expect.not.stringContaining('a.html'),
  });
});

test('a query that cannot be parsed does not break a page', async () => {
  const { body } = await webApp({ 'app/views/a.html': '{{ @GET.page }}' });
  expect([await body('/a?page=2&from=caf%E9'), await body('/a?page=2&x=1&x[y]=2')]).toEqual(['2', '2']);
});

test('HTML in the data of a function view is not escaped again', async () => {
  const { body } = await webApp({
    'routes.ts': `${ROUTER}${VIEW}Router.get('/', () => view('a', { part: html\`<b>\`, text: '<' }));`,
    'app/views/a.ts': `${VIEW}export default ({ part, text }) => html\`\${part}\${text}\`;`,
  });
  expect(await body('/')).toBe('<b>&lt;');
});

describe('the alias filter', () => {
  const files = {
    'routes.ts': `${ROUTER}${VIEW}Router.get('/post/{int:id}/{slug}', () => view('a')).name('post');`,
    'app/views/a.html': `{{ 'post', 'id=1, slug=a, b' | alias }} {{ alias('post', ['id' => 2, 'slug' => 'é'], ['x' => 1, 'y' => '&'], 'top') }}`,
  };

  test('keeps the base and the language', async () => {
    const { body } = await webApp(
      { ...files, 'hz.config.json': { multilang: { languages: ['en', 'de'] } } },
      { base: '/shop' },
    );
    expect(await body('/de/post/1/a')).toBe(
      '/shop/de/post/1/a%2C%20b /shop/de/post/2/%C3%A9?x=1&amp;y=%26#top',
    );
  });

  test('works in hz view render', async () => {
    expect((await project(files).hz('view', 'render', 'a')).stdout).toMatch(/^\/post\/1\/a%2C%20b /);
  });

  test('works there with data from standard input, and routes that leave a timer running', async () => {
    const { start } = project({ ...files, 'routes.ts': `${files['routes.ts']}setInterval(() => {}, 1000);` });
    const { stdout } = await start(['view', 'render', 'a', '--data', '-'], { input: '{}' }).exited;
    expect(stdout).toMatch(/^\/post\/1\//);
  });
});

test('the convention router serves the views that are pages, after controllers', async () => {
  const views = [
    ...[
      'index',
      'über',
      'docs/index',
      'blog/help',
      'user/about',
      'system/about',
      'system/terms',
      'themes/blue/look',
    ],
    ...[
      '_part',
      'templates/a',
      'user/templates/b',
      'mail/a',
      'themes/red/other',
      'blog/list',
      'blog/save',
      'admin/secret',
      'pages/a',
    ],
  ];
  const { app, send, body } = await webApp({
    ...Object.fromEntries(views.map((name) => [`app/views/${name}.html`, name])),
    'hz.config.json': { view: { theme: 'blue' } },
    'app/controllers/blog.ts': `export default class { list() { return 'action'; } \n/** @route /elsewhere */\n save() {} }`,
    'app/controllers/admin.ts': 'export default class { beforeRoute() { return false; } }',
    'app/controllers/pages.ts': "export default class { execute() { return 'execute'; } }",
  });
  const served = app.routes.routes.filter(({ handler }) => handler.kind === 'view').map(({ path }) => path);
  expect(served.sort()).toEqual([
    '/',
    '/about',
    '/blog/help',
    '/docs',
    '/docs/index',
    '/index',
    '/look',
    '/terms',
    '/user/about',
    '/über',
  ]);
  const paths = ['/', '/about', '/über', '/look', '/blog/list', '/pages/a'];
  expect(await Promise.all(paths.map((path) => body(path)))).toEqual([
    'index',
    'user/about',
    'über',
    'themes/blue/look',
    'action',
    'execute',
  ]);
  expect((await send('/admin/secret')).status).toBe(404);
});
