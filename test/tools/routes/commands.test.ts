import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { Validator } from '@seriousme/openapi-schema-validator';
import fc from 'fast-check';
import { createApp } from 'hz/server';
import { describe, expect, test } from 'vitest';
import { loadConfig } from '../../../src/core/config/config.ts';
import { importModule } from '../../../src/core/modules.ts';
import { buildRoutes } from '../../../src/tools/routes/emit/build.ts';
import { checkProject, loadRoutes } from '../../../src/tools/routes/load.ts';
import { project } from '../../support/project.ts';
import { ROUTER } from '../../support/web.ts';

const routesOf = (...lines) => ({ 'routes.ts': `${ROUTER}const f = () => 1;\n${lines.join('\n')}` });
const configOf = ({ root }) => loadConfig({ cwd: root });

test('hz routes lines its columns up, and shows control characters', async () => {
  const site = project(
    routesOf("Router.get('/a/{int:id}', f).name('a\\x1b[2J');", "Router.any('/b', 'Gone');"),
  );
  expect((await site.hz('routes')).stdout.split('\n')).toEqual([
    'METHOD  PATH         NAME        HANDLER                SOURCE',
    'GET     /a/{int:id}  a\\u{1b}[2J  f                      routes.ts:3',
    'ANY     /b                       Gone::index (missing)  routes.ts:4',
    '',
  ]);
});

test('a second listing of a routes file is the same, and follows a change to either side', async () => {
  const controller = (mark) =>
    `import { Middleware } from 'hz/routes'; import { guard } from '../guard.ts'; export default class { ${mark} index() {} }`;
  const routes = (name) => `${ROUTER}import C from './app/controllers/${name}.js'; Router.get('/', C);`;
  const { json, write } = project({
    'app/guard.ts': 'export const guard = () => false;',
    'app/controllers/a.ts': controller('@Middleware(guard)'),
    'app/controllers/b.ts': controller("@Middleware('b')"),
    'routes.ts': routes('a'),
  });
  const guards = async () => (await json('routes'))[0].middleware;
  expect([await guards(), await guards()]).toEqual([['guard'], ['guard']]);
  write('routes.ts', routes('b'));
  expect(await guards()).toEqual(['b']);
  write('routes.ts', routes('a'));
  write('app/controllers/a.ts', controller(''));
  expect(await guards()).toEqual([]);
});

test('a listing follows a change to a controller, to its base class, and to the set of files', async () => {
  const site = project({
    'lib/base.ts': 'export class Base { a() {} }',
    'app/controllers/c.ts': "import { Base } from '../../lib/base'; export default class extends Base {}",
  });
  const paths = async () => (await loadRoutes(await configOf(site))).routes.map(({ path }) => path);
  expect([await paths(), await paths()]).toEqual([['/c/a'], ['/c/a']]);
  site.write('lib/base.ts', 'export class Base { b() {} }');
  expect(await paths()).toEqual(['/c/b']);
  site.write('app/controllers/d.ts', 'export default class { e() {} }');
  expect(await paths()).toEqual(['/c/b', '/d/e']);
  site.write('app/controllers/d.ts', 'export default class {\n e( }');
  await expect(paths()).rejects.toThrow('app/controllers/d.ts:2:');
});

describe('match', () => {
  const files = routesOf(
    "Router.get('/users/{int:id}', f);",
    "Router.post('/users', f);",
    "Router.get('/other', f);",
  );

  test('gives the route and its converted values, for a whole URL too', async () => {
    expect(await project(files).json('routes', 'match', 'get', 'https://site.test/users/7?a=1')).toEqual({
      route: {
        method: 'GET',
        path: '/users/{int:id}',
        name: null,
        handler: 'f',
        middleware: [],
        source: 'routes.ts:3',
      },
      params: { id: 7 },
    });
  });

  test.each([
    ['/users/ann', 404, '"ann" is no {int:id}'],
    ['/usres/7', 404, '"usres" is not "users"'],
    ['/users', 405, 'it takes POST, not GET'],
  ])('GET %s exits with 3 and says what is in the way', async (path, status, reason) => {
    const { code, stdout } = await project(files).hz('routes', 'match', 'GET', path, '--json');
    const result = JSON.parse(stdout);
    expect([code, result.route, result.status, result.nearMisses[0].reason]).toEqual([
      3,
      null,
      status,
      reason,
    ]);
    expect(stdout).not.toContain('/other');
  });
});

describe('check', () => {
  const controller = `import { Route } from 'hz/routes';
    export default class A { show(id: number) {} private secret() {} }`;
  const problemsIn = async (files) => (await checkProject(await configOf(project(files)))).problems;

  test.each([
    ["Router.get('/a', f); Router.get('/a/', f);", 'duplicate', 'already declared at routes.ts:3'],
    ["Router.get('/{a}', f); Router.get('/{string:b}', f);", 'unreachable', 'loses its requests to GET /{a}'],
    [
      "Router.any('/a', f); Router.match(['GET', 'POST', 'PUT', 'PATCH', 'DELETE'], '/a', f);",
      'unreachable',
      'ANY /a loses',
    ],
    ["Router.get('/', 'B::show');", 'missing-handler', 'no controller "B"'],
    ["Router.get('/', 'A::shwo');", 'missing-handler', 'did you mean "show"?'],
    ["Router.get('/', 'A::secret');", 'missing-handler', 'secret is private'],
    ["Router.get('/', 'A::toString');", 'missing-handler', 'toString is built in'],
    ["Router.get('/', f).middleware('auth');", 'missing-middleware', 'neither an alias nor a module'],
    ["Router.get('/{int:key}', 'A::show');", 'parameter', 'takes "id"'],
    ["Router.get('/a', f).name('x'); Router.get('/b', f).name('x');", 'name', 'already belongs to /a'],
  ])('%s', async (code, kind, message) => {
    expect(await problemsIn({ ...routesOf(code), 'app/controllers/a.ts': controller })).toEqual([
      { kind, message: expect.stringContaining(message), source: 'routes.ts:3' },
    ]);
  });

  test('finds decorators that are not read or cannot work, and rules for no route', async () => {
    const files = {
      'app/controllers/a.ts': controller
        .replace('show', "@Route('/{id}') show")
        .replace('private', "@Route('/s') private"),
      'hz.config.json': { multilang: { languages: ['en', 'es'], rules: { es: { gone: false } } } },
    };
    const kinds = async (more) => (await problemsIn({ ...files, ...more })).map(({ kind }) => kind);
    expect(await kinds({})).toEqual(['missing-handler', 'language']);
    expect(await kinds(routesOf())).toEqual(['language', 'unreachable']);
  });

  test('exits with 0 for routes that only overlap, and with 3 for a fault', async () => {
    const site = project(
      routesOf(
        "for (const p of ['/{a}', '/{int:a}', '/a', '/*']) Router.match(['GET', 'PUT'], p, f).name(p);",
      ),
    );
    expect(await site.hz('routes', 'check')).toMatchObject({ code: 0, stdout: '8 routes, no problems.\n' });
    site.write('hz.config.json', {
      multilang: { languages: ['en'], rules: { en: { '/{a}': '/{a}/x', '/a': '/' } } },
      middleware: { global: ['x'] },
    });
    expect(await site.hz('routes', 'check')).toMatchObject({
      code: 3,
      stdout: expect.stringContaining('missing-middleware'),
    });
  });
});

describe('build', () => {
  const controller = (guard) =>
    `export default class A {\n/** @route("/a", ${guard}) */\nindex() { return 'open'; } }`;

  test('--check exits with 3 until the files are written, and after a change, but not for other line ends', async () => {
    const site = project({ 'app/controllers/a.ts': controller('') });
    const check = async () => (await site.hz('routes', 'build', '--check')).code;
    expect([await check(), existsSync(join(site.root, '.hz'))]).toEqual([3, false]);
    await site.json('routes', 'build');
    site.write('app/controllers/a.ts', controller('').replaceAll('\n', '\r\n'));
    expect(await check()).toBe(0);
    site.write('app/controllers/a.ts', controller('name="a"'));
    expect(await check()).toBe(3);
  });

  test('the server starts from the table, unless it is stale or newer', async () => {
    const site = project({
      'app/controllers/a.ts': controller('middleware="pass"'),
      'hz.config.ts':
        'export default { middleware: { aliases: { pass: (_, next) => next(), deny: () => false } } };',
    });
    const warnings = [];
    const statusOf = async (path) => {
      const app = await createApp({ cwd: site.root, onWarning: (message) => warnings.push(message) });
      return (await app.fetch(new Request(`http://site.test${path}`))).status;
    };
    const edit = (from, to) =>
      site.write('.hz/route-table.json', site.read('.hz/route-table.json').replace(from, to));
    await buildRoutes(await configOf(site), { write: true });
    edit('"/a"', '"/stored"');
    expect([await statusOf('/stored'), warnings]).toEqual([200, []]);

    site.write('app/controllers/a.ts', controller('middleware="deny"'));
    expect([await statusOf('/a'), warnings]).toEqual([403, [expect.stringContaining('out of date')]]);
    edit('"version": 1', '"version": 2');
    await expect(statusOf('/a')).rejects.toThrow('written by a newer hz');
  });

  test("does not overwrite someone's own url.ts", async () => {
    const site = project({ 'hz.config.json': { router: { out: 'src' } }, 'src/url.ts': 'mine' });
    await expect(buildRoutes(await configOf(site), { write: true })).rejects.toThrow('was not written by hz');
    expect(site.read('src/url.ts')).toBe('mine');
  });

  test("the written url() agrees with the table's", async () => {
    const site = project({
      ...routesOf(
        "Router.get('/é/v{int:n}/{s?}', f).name('a');",
        "Router.get('/b/{s}/{int:n}', f).defaults({ n: 1 }).name('b');",
        "Router.get('/c/{float:n}/{*s}', f).name('c');",
      ),
      'hz.config.json': {
        multilang: { languages: ['en', 'es'], global: 'c', rules: { es: { a: false, b: '/x/{s}/{int:n}' } } },
      },
    });
    const config = await configOf(site);
    await buildRoutes(config, { write: true });
    const table = await loadRoutes(config);
    const { url } = await importModule(join(site.root, '.hz/url.ts'));
    const outcome = (make, args) => {
      try {
        return make(...args);
      } catch {
        return 'refused';
      }
    };
    const text = fc.oneof(fc.string(), fc.constantFrom('..', 'a/b', '/', undefined));
    const calls = fc.tuple(
      fc.constantFrom('a', 'b', 'c'),
      fc.record({ n: fc.constantFrom(0, 1, 2, 2.5, undefined), s: text }),
      fc.record({ language: fc.constantFrom('en', 'es', undefined), query: fc.record({ q: text }) }),
    );
    expect(url('b', { s: 'a b' }, { language: 'es' })).toBe('/es/x/a%20b');
    fc.assert(
      fc.property(calls, (args) => outcome(url, args) === outcome(table.url.bind(table), args)),
      { seed: 7, numRuns: 500 },
    );
  });
});

test('openapi is valid, with one path for routes that it cannot tell apart', async () => {
  const site = project({
    ...routesOf(
      "Router.get('/u/{int:id}', 'A::show').name('u'); Router.get('/u/{name}', f); Router.put('/u/{key}', f);",
      "Router.any('/p/{bool:b?}', f).name('p'); Router.get('/f/*', f); Router.get('/é', f);",
    ),
    'app/controllers/a.ts':
      'export default class A {\n/** Shows one.\n *\n * More. */ show(id: number) { return { id }; } }',
    'package.json': { name: 'shop', version: '1.2.3' },
  });
  await site.json('routes', 'openapi', '--out', 'api.json');
  const document = JSON.parse(site.read('api.json'));
  expect(await new Validator().validate(structuredClone(document))).toEqual({ valid: true });
  expect(document).toMatchObject({ openapi: '3.1.0', info: { title: 'shop', version: '1.2.3' } });
  expect(Object.keys(document.paths)).toEqual(['/u/{id}', '/p/{b}', '/p', '/f/{wildcard}', '/f', '/%C3%A9']);
  expect(document.paths['/u/{id}']).toMatchObject({
    get: {
      summary: 'Shows one.',
      parameters: [{ name: 'id', required: true, schema: { type: ['integer', 'string'] } }],
      responses: { 200: { content: { 'application/json': {} } } },
    },
    put: { parameters: [{ name: 'id' }] },
  });
  const ids = Object.values(document.paths).flatMap((item) =>
    Object.values(item).map(({ operationId }) => operationId),
  );
  expect(new Set(ids).size).toBe(15);
});
