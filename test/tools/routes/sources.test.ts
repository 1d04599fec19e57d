import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { project } from '../../support/project.ts';
import { ROUTER, webApp } from '../../support/web.ts';

const PRODUCT = `export default class Product {
  index() { return { all: true }; }
  show(colour: string, id: number) { return { id, colour }; }
}`;
const GUARD = "export default () => new Response('stopped', { status: 401 });";
const router = (settings) => ({ 'hz.config.json': { router: settings } });
const rows = ({ app }) => app.routes.routes.map(({ method, path }) => `${method} ${path}`);

describe('routes.ts', () => {
  test.each([
    ["[Product, 'show']", '/p/1', { id: 1 }],
    ["[Product, 'show', 'red', 5]", '/p', { id: 5, colour: 'red' }],
    ["[Product, 'show', ['red', 5]]", '/p/6', { id: 6, colour: 'red' }],
    ["[Product, 'show', { id: 5 }]", '/p', { id: 5 }],
    ['Product', '/p/1', { all: true }],
    ["'Product'", '/p/1', { all: true }],
    ["'ProductController::show'", '/p/1', { id: 1 }],
    ["'Product::show(red, 5)'", '/p', { id: 5, colour: 'red' }],
    [`'Product::show(colour="a, b")'`, '/p/1', { id: 1, colour: 'a, b' }],
    ['({ id }) => [id]', '/p/1', [1]],
    ["[class { go(id) { return [id]; } }, 'go']", '/p/2', [2]],
  ])('the handler %s answers %s', async (handler, path, expected) => {
    const { body } = await webApp({
      'app/controllers/product.ts': PRODUCT,
      'routes.ts': `${ROUTER}import Product from './app/controllers/product.js';\nRouter.get('/p/{int:id}', ${handler});`,
    });
    expect(await body(path)).toEqual(expected);
  });

  test('groups nest their paths, names and middleware, and each route knows its line', async () => {
    const { json } = project({
      'app/controllers/product.ts': PRODUCT,
      'app/middleware/auth.ts': GUARD,
      'more.ts': `${ROUTER}\nRouter.post('elsewhere/', function save() {});`,
      'routes.ts': `${ROUTER}import './more.ts';
        interface Erased { a: 1 }
        const audit = (context, next) => next();
        Router.group('/admin', () => {
          Router.group('/shop/', (shop) => {
            shop.match(['get', 'PUT'], '/', 'Product').name('home').middleware(audit);
          }).name('shop.');
        }).name('admin.').middleware('auth');`,
    });
    const home = {
      path: '/admin/shop',
      name: 'admin.shop.home',
      handler: 'Product::index',
      middleware: ['auth', 'audit'],
      source: 'routes.ts:7',
    };
    expect(await json('routes')).toEqual([
      {
        method: 'POST',
        path: '/elsewhere',
        name: null,
        handler: 'save',
        middleware: [],
        source: 'more.ts:3',
      },
      { method: 'GET', ...home },
      { method: 'PUT', ...home },
    ]);
  });

  test('a constant from a controller makes only that one run, and what it leaves open does not hold the command', async () => {
    const { json } = project({
      'app/controllers/a.ts':
        "console.log('noise'); setInterval(() => {}, 1000); export const PATH = '/a'; export default class A { index() {} }",
      'app/controllers/b.ts': "throw new Error('ran'); export default class B { index() {} }",
      'routes.ts': `${ROUTER}import A, { PATH } from './app/controllers/a.ts'; import B from './app/controllers/b.ts';
        Router.get(PATH, A); Router.get('/b', B);`,
    });
    expect(await json('routes')).toMatchObject([
      { path: '/a', handler: 'A::index' },
      { path: '/b', handler: 'B::index' },
    ]);
  });

  test.each([
    ["Router.group('/a', async () => {});", "routes.ts:2: a group's function cannot be async"],
    ["Router.match('GTE', '/a', 'A');", 'routes.ts:2: "GTE" is none of the methods'],
    ["Router.get('/{int:id}', () => 1).defaults(['x']);", 'the default for "id" must be of the type int'],
    ["Router.get('/a', () => 1).defaults([1]);", 'more default values'],
    ["Router.get('/a', () => 1, { middleware: 'auth' });", 'routes.ts:2: a route takes one handler'],
    ["Router.match('GET', '/a', () => false, () => 1);", 'routes.ts:2: a route takes one handler'],
    ["Router.get('/a', [() => false, () => 1]);", "routes.ts:2: a handler's list is"],
    ["Router.group('/a', { middleware: 'auth' }, () => {});", 'routes.ts:2: a group takes a prefix and one'],
    ['Router.get(;', /routes\.ts:2/],
  ])('%s is refused', async (code, problem) => {
    await expect(webApp({ 'routes.ts': ROUTER + code })).rejects.toThrow(problem);
  });
});

describe('routes.json', () => {
  const text = `// ours\r\n[\r\n  { "route": "/é/{int:id}", "controller": "Application\\\\Controller\\\\Product", "action": "show", "defaults": ["red"] },
    { "route": "/x", "controller": "Product", "method": ["post"], "middleware": "auth" },\r\n]`;

  test.each([
    ['UTF-8', text],
    ['UTF-8 with a mark', `\uFEFF${text}`],
    ['UTF-16', Buffer.from(`\uFEFF${text}`, 'utf16le')],
  ])('is read in %s, with comments and trailing commas', async (_, content) => {
    const { app, body } = await webApp({
      'routes.json': content,
      'app/controllers/product.ts': PRODUCT,
      'app/middleware/require-auth.ts': GUARD,
      'hz.config.json': { middleware: { aliases: { auth: 'App\\Middleware\\RequireAuth' } } },
    });
    expect(app.routes.routes.map(({ source }) => source)).toEqual(['routes.json:3', 'routes.json:4']);
    expect(await body('/é/3')).toEqual({ id: 3, colour: 'red' });
    expect(await body('/x', { method: 'POST' })).toBe('stopped');
  });

  test('a misspelt key is an error, and not a route without its guard', async () => {
    const routes = [{ route: '/', controller: 'A', midleware: 'auth' }];
    await expect(webApp({ 'routes.json': routes })).rejects.toThrow(
      /routes\.json:2: unknown key.*Did you mean "middleware"/,
    );
  });
});

describe('decorators', () => {
  const files = {
    'app/middleware/auth.ts': GUARD,
    'lib/shared.ts': `export const PATHS = { shop: '/shop' } as const;
      export function stamp(context, next) { context.headers.set('x-stamp', 'yes'); return next(); }`,
    'app/controllers/shop.ts': `import { Route as At } from 'hz/routes';
      import * as hz from 'hz/routes';
      import { PATHS, stamp } from '../../lib/shared';
      const ID = '{int:id}';
      @At(PATHS.shop, { name: 'shop.', middleware: stamp })
      export class Shop {
        @At(\`/\${ID}\`, { methods: ['GET', 'PUT'], name: 'show', defaults: { id: -1 } })
        show(id: number) { return { id }; }
        @hz.Route('/se' + 'cret') @hz.Middleware('auth')
        secret() { return 'secret'; }
        // @At('/commented')
        plain() { return "@At('/quoted')"; }
      }`,
    ...router({ type: 'attribute' }),
  };

  test.each([false, true])('are read and served (legacy: %s)', async (experimentalDecorators) => {
    const site = await webApp({ ...files, 'tsconfig.json': { compilerOptions: { experimentalDecorators } } });
    expect(rows(site)).toEqual(['GET /shop/{int:id}', 'PUT /shop/{int:id}', 'GET /shop/secret']);
    expect(site.app.routes.routes[0]).toMatchObject({
      name: 'shop.show',
      source: 'app/controllers/shop.ts:7',
    });
    expect(await site.send('/shop')).toMatchObject({ body: { id: -1 }, 'x-stamp': 'yes' });
    expect(await site.body('/shop/secret')).toBe('stopped');
  });

  test('one that cannot be read without running it is an error with its place', async () => {
    const controller = `import { Middleware } from 'hz/routes';\nexport default class A {\n@Middleware(role('admin')) index() {} }`;
    await expect(webApp({ 'app/controllers/a.ts': controller })).rejects.toThrow(
      "app/controllers/a.ts:3: hz cannot tell the value of role('admin')",
    );
  });

  test.each([false, true])(
    'guard a class outside the controller folders too (legacy: %s)',
    async (experimentalDecorators) => {
      const { body } = await webApp({
        'tsconfig.json': { compilerOptions: { experimentalDecorators } },
        'app/middleware/auth.ts': GUARD,
        'lib/a.ts': `import { Middleware } from 'hz/routes';
        export class A { @Middleware('auth') one() { return '1'; } two() { return '2'; } }
        @Middleware('auth') export class B extends A {}`,
        'routes.ts': `${ROUTER}import { A, B } from './lib/a.ts';
        Router.get('/1', [A, 'one']); Router.get('/2', [A, 'two']); Router.get('/3', [B, 'two']);`,
      });
      expect([await body('/1'), await body('/2'), await body('/3')]).toEqual(['stopped', '2', 'stopped']);
    },
  );

  test.each([false, true])(
    "guard from within the user's own decorators and mixins (legacy: %s)",
    async (experimentalDecorators) => {
      const { body, send } = await webApp({
        'tsconfig.json': { compilerOptions: { experimentalDecorators } },
        'app/middleware/auth.ts': GUARD,
        'app/middleware/tag.ts':
          "export default (context, next, word) => { context.headers.append('tags', word); return next(); };",
        'app/own.ts': `import { Middleware, Route } from 'hz/routes';
        export const Auth = Middleware('auth');
        export const Tag = (word) => Middleware('tag:' + word);
        export const Get = (path) => Route(path, { middleware: 'auth' });
        export const Guarded = (Base) => { @Auth class Mixed extends Base {} return Mixed; };
        export const Wrap = (method, _, old) => old ? { ...old, value: () => old.value() } : () => method();`,
        'app/controllers/a.ts': `import { Middleware, Route } from 'hz/routes';
        import { Auth, Get, Tag, Wrap } from '../own.ts';
        export default class A {
          @Auth plain() { return 'open'; }
          @Wrap @Auth wrapped() { return 'open'; }
          @Auth field = () => 'open';
          @Get('/x') routed() { return 'open'; }
          @Tag(1) @Middleware('tag:2') @Tag(3) tagged() { return 'open'; }
          @Route('/one', { middleware: 'auth' }) @Route('/other') twice() { return 'open'; }
        }`,
        'app/controllers/b.ts': `import { Guarded } from '../own.ts';
        export default class B extends Guarded(Object) { index() { return 'open'; } }`,
        'app/views/b/page.html': 'open',
      });
      for (const path of ['/a/plain', '/a/wrapped', '/a/field', '/a/routed', '/one', '/b']) {
        expect([path, await body(path)]).toEqual([path, 'stopped']);
      }
      expect(await send('/a/tagged')).toMatchObject({ tags: '1, 2, 3', body: 'open' });
      expect([await body('/other'), (await send('/b/page')).status]).toEqual(['open', 404]);
    },
  );
});

describe('comments', () => {
  const annotated = (comment) =>
    webApp({
      ...router({ type: 'annotated' }),
      'app/middleware/auth.js': GUARD,
      'app/controllers/a.js': `// ünï 😀\r\nexport default class A {\r\n${comment}\r\nshow(id) { return { id }; }\r\nother() {} }`,
    });

  test.each([
    ['/** @route("/p/{int:id}", methods={"GET", "POST"}) */', ['GET /p/{int:id}', 'POST /p/{int:id}']],
    ["/**\n * Shows.\n * @Route('/a',\n *   methods=['PUT'])\n * @route /b\n */", ['PUT /a', 'GET /b']],
    ['/** @route GET|DELETE /c */', ['GET /c', 'DELETE /c']],
    ['/** Not a @route("/a") */', []],
    ['/* @route("/a") */', []],
  ])('%j declares %j', async (comment, expected) => {
    expect(rows(await annotated(comment))).toEqual(expected);
  });

  test.each([
    ['/** @route GET /a @middleware auth */ a() {}', ['auth']],
    ['/** @route("/a") @middleware("auth") */ a() {}', ['auth']],
    ['/** Removes all. @middleware auth,role:a,b, log\n@route /a */ a() {}', ['auth', 'role:a,b', 'log']],
    ['/** @middleware auth */ a(): void; a(x?: string): void; /** @route /a */ a() {}', ['auth']],
    ['/** @route /a */ inherited() {}', ['auth']],
    [
      '/** @route /a mail me@middleware.test */ a() {} /** @private */ b(): void; /** @route /b */ b() {}',
      [],
    ],
  ])('%s has one route, behind %j', async (members, labels) => {
    const { app } = await webApp({
      ...router({ type: 'annotated' }),
      'app/controllers/a.ts': `abstract class Base { /** @middleware auth */ abstract inherited(): void; }
        export default class A extends Base { ${members} }`,
    });
    expect(app.routes.routes.map(({ middleware }) => middleware.map(({ label }) => label))).toEqual([labels]);
  });

  test('give defaults, middleware and their own line', async () => {
    const { app, body } = await annotated(
      '/**\n * @route("/p/{int:id}", defaults={id: 4})\n * @route("/q", middleware="auth")\n */',
    );
    expect([await body('/p'), await body('/q')]).toEqual([{ id: 4 }, 'stopped']);
    expect(app.routes.routes[1].source).toBe('app/controllers/a.js:5');
  });

  test.each([
    ['/** @route("/a", method="GET") */', 'Did you mean "methods"?'],
    ['/** @middleware\n * auth */', '@middleware needs a name'],
    ['/** @route("/a */', 'a bracket or quote is not closed'],
    [`/** @route(${'['.repeat(50)} */`, 'nested more than 10 deep'],
  ])('%s is refused', async (comment, problem) => {
    await expect(annotated(comment)).rejects.toThrow(problem);
  });
});

describe('automatic routes', () => {
  const says = (word, action = 'index') => `export default class { ${action}() { return '${word}'; } }`;
  const files = {
    'app/controllers/Main.ts': says('main', 'home'),
    'app/controllers/BlogPostController.ts': `export class BlogPostController {
      page(year: number, draft = false, ...rest: string[]) { return { year, draft, rest }; } }`,
    'app/controllers/user/profile.cjs': "module.exports = class { home() { return 'profile'; } };",
  };

  test('basic takes the default controller and action, and arguments from the path', async () => {
    const { body, send } = await webApp({
      ...files,
      ...router({ type: 'basic', controller: 'main', action: 'home' }),
    });
    expect([await body('/'), await body('/main'), await body('/main/home')]).toEqual([
      'main',
      'main',
      'main',
    ]);
    expect(await body('/blog-post/page/2024')).toEqual({ year: 2024, draft: false, rest: [] });
    expect(await body('/blog-post/page/2024/true/a/b')).toEqual({
      year: 2024,
      draft: true,
      rest: ['a', 'b'],
    });
    expect((await send('/blog-post/page/soon')).status).toBe(404);
    expect((await send('/user/profile')).status).toBe(404);
  });

  test('advanced adds folders', async () => {
    const { body } = await webApp({ ...files, ...router({ type: 'advanced', action: 'home' }) });
    expect(await body('/user/profile')).toBe('profile');
  });

  test('convention is the default, and puts the user root before the system root', async () => {
    const { body, send } = await webApp({
      'app/controllers/user/user/admin.ts': says('ours', 'add'),
      'app/controllers/system/user/Admin.js': says('theirs', 'add'),
      'app/controllers/system/about.ts': says('about', 'postEdit'),
      'app/controllers/docs/index.ts': says('docs'),
      'app/controllers/page.ts': "export default class { execute(action = 'none') { return action; } }",
    });
    const paths = ['/user/admin/add', '/about/postEdit', '/about/post-edit', '/docs', '/page/any', '/page'];
    expect(await Promise.all(paths.map((path) => body(path)))).toEqual([
      'ours',
      'about',
      'about',
      'docs',
      'any',
      'none',
    ]);
    expect((await send('/system/about/postEdit')).status).toBe(404);
  });

  test('only public actions of a controller are routes, inherited ones included', async () => {
    const site = await webApp({
      'app/controllers/base.ts':
        'export abstract class Base { inherited() {} narrowed() {} protected helper() {} }',
      'app/controllers/_draft.ts': says('draft'),
      'app/controllers/a.test.ts': says('test'),
      'app/controllers/util.ts': 'export class Formatter { format() {} }',
      'app/controllers/a.ts': `import { Base } from './base.ts';
        export default class A extends Base {
          constructor() { super(); }
          open(): void;
          open() {}
          arrow = () => {};
          field = 1;
          private narrowed() {}
          private secret() {}
          protected guarded() {}
          static make() {}
          #hidden() {}
          _internal() {}
          /** @private */ documented() {}
          get value() { return 1; }
          toString() {} valueOf() {} beforeRoute() {} afterRoute() {}
        }`,
    });
    expect(rows(site)).toEqual(['ANY /a/inherited', 'ANY /a/open', 'ANY /a/arrow']);
    for (const name of ['constructor', 'toString', '__proto__', 'secret'])
      expect((await site.send(`/a/${name}`)).status).toBe(404);
  });

  test("give no way around a declared route's middleware, or a base class's", async () => {
    const site = await webApp({
      ...router({ type: ['file', 'advanced'] }),
      'app/middleware/auth.ts': GUARD,
      'app/controllers/product.ts': PRODUCT,
      'lib/base.ts': '/** @middleware auth */\nexport class Base {}',
      'app/controllers/admin.ts':
        "import { Base } from '../../lib/base.js'; export default class extends Base { wipe() {} }",
      'routes.ts': `${ROUTER}import P from './app/controllers/product.ts'; Router.get('/all', P).middleware('auth');`,
    });
    expect(rows(site)).toEqual(['GET /all', 'ANY /admin/wipe', 'ANY /product/show/{colour}/{float:id}']);
    expect(await site.body('/admin/wipe')).toBe('stopped');
  });
});

describe('namesakes', () => {
  const guarded = (path) => `export default class {\n/** @route ${path} @middleware auth */\nindex() {} }`;

  test.each(['annotated', 'advanced'])('all keep their routes in %s', async (type) => {
    const site = await webApp({
      ...router({ type }),
      'app/controllers/profile.ts': guarded('/top'),
      'app/controllers/profile.controller.ts': guarded('/suffixed'),
      'app/controllers/user/profile.ts': guarded('/nested'),
    });
    expect(rows(site).sort()).toEqual(['GET /nested', 'GET /suffixed', 'GET /top']);
  });

  test('one that is hidden keeps its guards when the routes file imports it', async () => {
    const { body } = await webApp({
      ...router({ type: 'file, convention' }),
      'app/middleware/auth.ts': GUARD,
      'app/controllers/user/profile.ts': 'export default class {}',
      'app/controllers/system/profile.ts': guarded('/hidden'),
      'routes.ts': `${ROUTER}import Profile from './app/controllers/system/profile'; Router.get('/p', Profile);`,
    });
    expect(await body('/p')).toBe('stopped');
  });

  test.each(['file', 'attribute', 'convention'])(
    'scaffolded for %s, each answers at its own path',
    async (type) => {
      const site = project(router({ type }));
      for (const name of ['list', 'user/list', 'system/list']) await site.json('routes', 'scaffold', name);
      const sources = new Set();
      const { app } = await webApp({}, { cwd: site.root });
      for (const path of ['/list', '/user/list', '/system/list'])
        sources.add(app.routes.match('GET', path).route.handler.code.file);
      expect(sources.size).toBe(3);
    },
  );
});

test('router.controller answers / beside a routes file', async () => {
  const { body } = await webApp({
    ...router({ controller: 'product' }),
    'routes.json': [],
    'app/controllers/product.ts': PRODUCT,
  });
  expect(await body('/')).toEqual({ all: true });
});

test('no command but serve runs a controller', async () => {
  const { json, root } = project({
    ...router({ type: 'file, attribute, convention' }),
    'app/controllers/product.ts': `import { writeFileSync } from 'node:fs'; writeFileSync('ran', '');
      export default class Product { index() {} other() {} }
      export class Extra { index() {} }`,
    'lib/all.ts': "export * from '../app/controllers/product';",
    'routes.ts': `${ROUTER}import Product from './app/controllers/product'; Router.get('/p', [Product, 'index']);
      import { Extra } from './lib/all'; Router.get('/e', Extra);`,
  });
  for (const args of [[], ['check'], ['match', 'GET', '/p'], ['build'], ['openapi']])
    await json('routes', ...args);
  expect(existsSync(join(root, 'ran'))).toBe(false);
});
