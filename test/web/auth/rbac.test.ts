import { rmSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { Auth, Rbac } from 'hz/auth';
import { createApp, serve } from 'hz/server';
import { expect, onTestFinished, test } from 'vitest';
import { PathRule } from '../../../src/web/auth/rbac/path-rule.ts';
import { reachOfRoutes } from '../../../src/web/auth/rbac/reach.ts';
import { ROUTER, sendRaw, webApp } from '../../support/web.ts';
import { bearer, SECRET } from './support.ts';

const FILE = 'app/configs/rbac_permission.json';
const AUTH = { passphrase: SECRET, stateless: true, refresh: 0 };
const POLICY = {
  global: {
    superuser: ['root'],
    supergroup: ['admin'],
    superuser_deny: ['member.all'],
    guest_allow: ['post.view', 'member.register', 'not.defined'],
    guest_deny: ['post.edit'],
    authed_allow: ['member.all'],
    authed_deny: ['member.register'],
  },
  permissions: {
    user: { list: { label: 'List users', paths: ['/admin/user', '/ajax/user/list'] } },
    post: { view: { paths: ['/post/*'] }, edit: { paths: ['/post/edit', '/ajax/content/post*'] } },
    member: { home: { paths: ['/member/*'] }, register: { paths: ['/member/register'] } },
  },
  roles: { editor: ['post.*'], banned: { deny: ['post.edit'] } },
};

test('each of the seven lists holds, a denial wins, and no rule means no access', () => {
  const rbac = new Rbac(POLICY);
  const users = [
    undefined,
    { username: 'a' },
    { username: 'a', group: 'editor' },
    { username: 'a', group: ['editor', 'banned'] },
    { username: 'root' },
    { username: 'a', group: 'admin' },
    { username: 'Root', group: '__proto__' },
  ];
  const row = (wanted) => users.map((user) => (rbac.permission(user, wanted) ? 'y' : '.')).join('');
  const expected = {
    '/post/7': 'yyyyyyy',
    '/post/edit': '..y.yy.',
    'post.edit': '..y.yy.',
    '/ajax/content/post-edit': '..y.yy.',
    '/member/home': '.yyy..y',
    '/member/register': 'y......',
    '/admin/user': '....yy.',
    '/postal': '....yy.',
    '/post': '....yy.',
  };
  expect(Object.fromEntries(Object.keys(expected).map((wanted) => [wanted, row(wanted)]))).toEqual(expected);
  expect(rbac.permission({ username: 'a' }, '/admin/user', ['user.list'])).toBe(true);
  expect(rbac.permissionDetail('user', 'list')).toEqual(POLICY.permissions.user.list);
  expect([rbac.permissionPaths('post', 'view'), rbac.permissionPaths('post', 'toString')]).toEqual([
    ['/post/*'],
    [],
  ]);
  expect([rbac.global(), Object.keys(rbac.permissions())]).toEqual([
    POLICY.global,
    ['user', 'post', 'member'],
  ]);
  expect(rbac.config().roles.editor).toEqual({ allow: ['post.*'], deny: [] });
});

test.each([
  [{ global: { guest_denny: [] } }, 'unknown key global.guest_denny. Did you mean "guest_deny"?'],
  [{ global: { superuser: 'admin' } }, 'global.superuser must be a list'],
  [{ permissions: { a: { b: { paths: ['admin'] } } } }, 'permissions.a.b.paths[0] must be a path'],
  [{ permissions: { a: { b: { paths: ['PSOT /a'] } } } }, 'must be a path'],
  [{ permissions: { prototype: {} } }, 'permissions cannot have the name'],
  [{ roles: { a: { denny: [] } } }, 'unknown key roles.a.denny'],
  [{ version: 2 }, 'version 2'],
])('a wrong file is refused: %j', (policy, message) => {
  expect(() => new Rbac(policy)).toThrow(message);
});

test('a rule matches what its regular expression would, in linear time', () => {
  const pieces = (...choices) => fc.array(fc.constantFrom(...choices), { maxLength: 7 });
  const property = fc.property(
    pieces('a', '.', '/a', '*', '{x}'),
    pieces('a', 'b', '.', '/'),
    (rule, path) => {
      const source = rule
        .map((piece) => ({ '.': '\\.', '*': '.*', '{x}': '[^/]+' })[piece] ?? piece)
        .join('');
      const text = `/a${path.join('')}`;
      expect(PathRule.parse(`/a${rule.join('')}`).matches(text)).toBe(new RegExp(`^/a${source}$`).test(text));
    },
  );
  fc.assert(property, { seed: 1, numRuns: 3000 });
  expect(PathRule.parse('/*a*a*a{x}a*a*b').matches(`/${'a'.repeat(16_000)}`)).toBe(false);
});

/** Guests may reach everything but `denied`. Gives the URLs whose action ran. */
async function reached(files, denied, urls, config = {}) {
  const policy = {
    global: { guest_allow: ['p.open'], guest_deny: ['p.shut'] },
    permissions: { p: { open: { paths: ['*'] }, shut: { paths: denied } } },
  };
  const { app, errors } = await webApp({
    'hz.config.json': { auth: AUTH, ...config },
    [FILE]: policy,
    ...files,
  });
  const server = await serve(app, { port: 0 });
  onTestFinished(() => server.close());
  const ran = [];
  for (const url of urls) {
    let answer = await sendRaw(server.url, url);
    if (answer.location) answer = await sendRaw(server.url, answer.location);
    if (answer.status === 200) ran.push(url);
  }
  expect(errors).toEqual([]);
  return ran;
}

test('no spelling of a path gets around a denial', async () => {
  const routes = `${ROUTER}
    Router.get('/admin/users', () => 'x').name('users');
    Router.get('/café', () => 'x');
    Router.get('/orders/{int:id}', () => 'x');
    Router.get('/pages/{name}', () => 'x');
    Router.get('/list/{int:page}', () => 'x').defaults({ page: 1 });
    Router.get('/files/{*path}', () => 'x');`;
  const multilang = { languages: { en: 'en', fr: 'fr' }, rules: { fr: { users: '/gestion/comptes' } } };
  const shut =
    `/admin/users /%61dmin/%75sers /admin//users //admin/users /admin/users/ /admin/./users /pages/../admin/users
    /pages/%2e%2e/admin/users /pages/.%2E/admin/users /admin\\users /Admin/Users /admin%2Fusers /admin/%2575sers /admin/users?x /admin/users;x
    /caf%C3%A9 /cafe%CC%81 /orders/7 /orders/007 /orders/%37 /pages/secret /pages/SECRET /pages/%EF%BD%93ecret /pages/secret%2F /pages/x%2F..%2Fsecret
    /list /list/1 /files/private /files/private/a /files/private%2Fa /files/private%5Ca /files/Private/a /files/x/../private/a`.split(
      /\s+/,
    );
  const open = ['/en/orders/8', '/fr/pages/other', '/en/files/privateer'];
  const urls = [
    ...shut.flatMap((url) => [url, `/en${url}`, `/%66r${url}`]),
    '/fr/gestion/comptes',
    '/fr/gestion/comptes/',
    ...open,
  ];
  const denied = ['/admin/users/', '/café', '/orders/7', '/pages/secret', '/list/1', '/files/private/*'];
  expect(await reached({ 'routes.ts': routes }, denied, urls, { multilang })).toEqual(open);
});

const POSTS = `export default class Posts {
  index() { return 'x'; }
  view() { return 'x'; }
  postEdit(id = 0) { return 'x'; }
}`;

test('no other URL of an action gets around a denial', async () => {
  const byName = {
    'app/controllers/posts.ts': POSTS,
    'app/controllers/index.ts': 'export default class Index { execute(action) { return "x"; } }',
    'app/views/help/index.html': 'x',
  };
  const urls = [
    '/posts',
    '/posts/index',
    '/posts/postEdit',
    '/posts/post-edit',
    '/posts/view',
    '/',
    '/index',
    '/index/a',
    '/index/b',
    '/index/B',
    '/help',
    '/help/index',
  ];
  expect(
    await reached(byName, ['/posts/index', '/posts/post-edit', '/', '/index/b', '/help/index'], urls),
  ).toEqual(['/posts/view', '/index/a']);
  const basic = ['/posts/postEdit', '/posts/postEdit/7', '/posts/view'];
  expect(await reached(byName, ['/posts/postEdit'], basic, { router: { type: 'basic' } })).toEqual([
    '/posts/view',
  ]);

  const declared = {
    'app/controllers/pages.ts': 'export default class Pages { show(name: string) { return "x"; } }',
    'app/controllers/other/pages.ts': 'export default class Pages { show(name: string) { return "x"; } }',
    'routes.ts': `${ROUTER}import Pages from './app/controllers/pages.js';
      Router.get('/page/{name}', [Pages, 'show']);
      Router.get('/secret', 'Pages::show(name="secret")');
      Router.get('/about', [Pages, 'show', 'about']);
      Router.get('/plans', [Pages, 'show', 'plans']);
      Router.get('/other/{name}', 'Other/Pages::show');`,
  };
  const pages = ['/secret', '/page/secret', '/plans', '/about', '/page/about', '/other/secret'];
  expect(await reached(declared, ['/secret', '/page/plans'], pages)).toEqual([
    '/about',
    '/page/about',
    '/other/secret',
  ]);
});

test('the guard takes methods, runs inside the global middleware, and follows its file', async () => {
  const policy = {
    global: { guest_allow: ['home.view'] },
    permissions: {
      home: { view: { paths: ['/posts'] } },
      item: { read: { paths: ['GET /items/{id}', '/gone'] }, write: { paths: ['POST,DELETE /items/*'] } },
    },
    roles: { reader: ['item.read', 'item.raed'] },
  };
  const site = await webApp({
    'hz.config.json': {
      auth: { ...AUTH, loginPath: '/login' },
      router: { type: ['file', 'convention'] },
      middleware: { global: ['mark'] },
    },
    'app/middleware/mark.ts':
      "export default (context, next) => { context.headers.set('x-user', String(context.state.user?.username)); return context.query.cached ?? next(); }",
    'app/controllers/posts.ts': POSTS,
    'routes.ts': `${ROUTER}Router.any('/items/{id}', () => 'x');\nRouter.get('/login', () => 'x');`,
    'public/a.css': 'a',
    [FILE]: policy,
  });
  expect(site.warnings).toEqual([
    expect.stringContaining('item.raed, which is no permission. Did you mean "item.read"?'),
    expect.stringContaining('/gone, which no route has'),
  ]);
  const reader = bearer(
    (await Auth.fromConfig(site.app.config).issue({ username: 'ada', group: 'reader' })).access.token,
  );
  const status = async (path, init) => (await site.send(path, init)).status;
  expect(
    await Promise.all(
      ['/posts', '/posts/index', '/posts/view', '/items/1', '/a.css', '/none'].map((path) => status(path)),
    ),
  ).toEqual([200, 200, 401, 401, 200, 404]);
  expect(
    await Promise.all(
      ['GET', 'HEAD', 'DELETE', 'OPTIONS'].map((method) => status('/items/1', { method, ...reader })),
    ),
  ).toEqual([200, 200, 403, 204]);
  expect(await site.send('/posts/view', reader)).toMatchObject({ status: 403, 'x-user': 'ada' });
  expect(await status('/login?next=%2Flogin', { headers: { accept: 'text/html' } })).toBe(401);

  expect([await status('/posts?cached=x'), await status('/posts/view?cached=x')]).toEqual([200, 401]);

  const unguarded = await createApp({ config: site.app.config, guard: false, onWarning() {} });
  expect((await unguarded.fetch(new Request('http://site.test/posts/view'))).status).toBe(200);

  const remove = () => status('/items/1', { method: 'DELETE', ...reader });
  site.write(FILE, { ...policy, roles: { reader: ['item.*'] } });
  expect(await remove()).toBe(200);
  site.write(FILE, '{ "global": ');
  expect([await remove(), site.warnings.at(-1)]).toEqual([200, expect.stringContaining('stay in force')]);
  rmSync(join(site.root, FILE));
  expect(await status('/items/1')).toBe(401);
});

test('a denial holds for every value that the same rule would allow', async () => {
  const routes = `${ROUTER}Router.get('/users/{id}/{action}', () => 'x');`;
  const urls = ['7', '7%2Fx', '7%5Cx', '7%EF%BC%8Fx', '7%2F..%2F..'].flatMap((id) => [
    `/users/${id}/erase`,
    `/users/${id}/ERASE`,
  ]);
  expect(await reached({ 'routes.ts': routes }, ['/users/{id}/erase'], [...urls, '/users/7/show'])).toEqual([
    '/users/7/show',
  ]);

  const text = (...choices) =>
    fc.array(fc.constantFrom(...choices), { maxLength: 5 }).map((all) => all.join(''));
  const letters = ['a', 'Σ', '%2F', '%5C', '%25', '%CC%81', '/b', '.', '@'];
  const property = fc.property(text(...letters, '*', '{x}'), text(...letters), (rule, value) => {
    const permissions = { p: { all: { paths: ['*'] }, some: { paths: [`/a${rule}`] } } };
    const path = `/a${rule.replace(/\*|\{x\}/g, value)}`;
    const may = (global) => new Rbac({ global, permissions }).permission(undefined, path);
    if (may({ guest_allow: ['p.some'] }))
      expect(may({ guest_allow: ['p.all'], guest_deny: ['p.some'] })).toBe(false);
  });
  fc.assert(property, { seed: 1, numRuns: 1000 });
});

test('a path or a name that code asks about is judged as a request would be', async () => {
  const policy = {
    global: { supergroup: ['admin'], superuser_deny: ['p.*'], guest_allow: ['p.open'] },
    permissions: { p: { open: { paths: ['/ask', '/a@b', '/100%'] } } },
  };
  const rbac = new Rbac(policy);
  expect(['/a@b', '/a%40b', '/100%', '/ask?x=1'].filter((path) => !rbac.permission(undefined, path))).toEqual(
    [],
  );
  expect(rbac.permission({ username: 'a', group: 'admin' }, 'p.undefined')).toBe(false);

  const routes = `${ROUTER}import { sessionOf } from 'hz/auth';
    Router.get('/ask', (_, context) => [sessionOf(context).can(context.urlFor('ask'))]).name('ask');
    Router.get('/shop/orders', () => 'x');`;
  const config = { auth: { ...AUTH, loginPath: '/ask' } };
  const site = await webApp(
    { 'hz.config.json': config, 'routes.ts': routes, [FILE]: policy },
    { base: '/shop' },
  );
  expect(await site.body('/ask')).toEqual([true]);
  const { location } = await site.send('/shop/orders', { headers: { accept: 'text/html' } });
  expect(location).toBe('/shop/ask?next=%2Fshop%2Fshop%2Forders');
});

test('a route that is denied with some values is listed as partly open', async () => {
  const policy = {
    global: { guest_allow: ['p.open'], guest_deny: ['p.shut'] },
    permissions: { p: { open: { paths: ['*'] }, shut: { paths: ['/secret', '*/drafts'] } } },
  };
  const { app, warnings } = await webApp({
    'hz.config.json': { auth: AUTH },
    'app/controllers/pages.ts': 'export default class Pages { show(name: string) { return "x"; } }',
    'routes.ts': `${ROUTER}Router.get('/page/{name}', 'Pages::show');
      Router.get('/secret', 'Pages::show(name="secret")');
      Router.get('/item/{int:id}', () => 'x');
      Router.get('/tag/{name}', () => 'x');`,
    [FILE]: policy,
  });
  const isPartly = (paths) => {
    const rules = new Rbac({ ...policy, permissions: { p: { ...policy.permissions.p, shut: { paths } } } });
    const { reachOf } = reachOfRoutes(rules, app.routes);
    return app.routes.routes
      .filter((route) => reachOf(route).sometimes.includes('guest'))
      .map(({ path }) => path);
  };
  expect([isPartly(['/secret']), isPartly(['*/drafts']).sort(), warnings]).toEqual([
    ['/page/{name}'],
    ['/page/{name}', '/tag/{name}'],
    [],
  ]);
});
