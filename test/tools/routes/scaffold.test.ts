import { execFile } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { describe, expect, test } from 'vitest';
import { loadConfig } from '../../../src/core/config/config.ts';
import { buildRoutes } from '../../../src/tools/routes/emit/build.ts';
import { checkProject } from '../../../src/tools/routes/load.ts';
import { applyScaffold, planScaffold } from '../../../src/tools/routes/scaffold/plan.ts';
import { documentedFiles } from '../../support/docs.ts';
import { project, ROOT } from '../../support/project.ts';
import { ROUTER, startServing } from '../../support/web.ts';

const node = (cwd, ...args) =>
  promisify(execFile)(process.execPath, args, { cwd }).catch((failure) => failure);

async function scaffold(root, name, options = {}) {
  applyScaffold(await planScaffold(await loadConfig({ cwd: root }), name, options));
}

async function scaffoldEveryKind(root) {
  await scaffold(root, 'About');
  await scaffold(root, 'api', { api: true });
  await scaffold(root, 'blog_posts', { resource: true });
  await scaffold(root, 'admin/UserController', { resource: true, api: true });
}

test.each([
  ['routes.ts', { 'routes.ts': '' }],
  ['routes.js', { 'routes.js': ROUTER, 'package.json': { type: 'module' } }],
  ['routes.json', { 'hz.config.json': { router: { type: 'json' } } }],
  [
    'comments, localized',
    { 'hz.config.json': { router: { type: 'annotated' }, multilang: { languages: ['en'] } } },
  ],
  ['an empty folder', {}],
])('what is written for %s passes check and its own tests', async (_, files) => {
  const { root } = project(files);
  await scaffoldEveryKind(root);
  expect((await checkProject(await loadConfig({ cwd: root }))).problems).toEqual([]);

  mkdirSync(join(root, 'node_modules'));
  symlinkSync(ROOT, join(root, 'node_modules/hz'), 'junction');
  const tests = ['about', 'api', 'blog-posts', 'admin/user'].map(
    (name) => `import './test/controllers/${name}.test.mjs';`,
  );
  const { stdout } = await node(root, '--test-reporter=tap', '--input-type=module', '-e', tests.join(''));
  expect(stdout).toContain('# pass 8\n# fail 0');
});

test('it answers at once under hz serve, with no hz installed, and --dry-run writes nothing', async () => {
  const site = project();
  await site.json('routes', 'scaffold', 'notes', '--resource', '--dry-run');
  expect(readdirSync(site.root)).toEqual([]);
  await site.json('routes', 'scaffold', 'notes', '--resource');
  const { url } = await startServing(site);
  const page = await fetch(`${url}/notes`, { method: 'POST', body: new URLSearchParams({ name: '<b>' }) });
  expect([page.url, await page.text()]).toEqual([
    `${url}/notes/1`,
    expect.stringContaining('<h1>&lt;b&gt;</h1>'),
  ]);
});

test('scaffolds and the docs type-check, and wrong paths, actions and URLs do not', async () => {
  const site = project({
    ...documentedFiles('docs/routes.md'),
    'package.json': { type: 'module', devDependencies: { vitest: '*' } },
    'decorated/hz.config.json': {},
    'wrong.ts': `${ROUTER}import { url } from './.hz/url.js';
      import Products from './app/controllers/products.js';
      Router.get('/{int:a}/{bool:b}/{c?}/{*d}', ({ a, b, c, d }): [number, boolean, string | undefined, string] => [a, b, c, d]);
      Router.group('/{float:x}', (group) => group.get('/*', (params) => params.x.toFixed() + params['*']));
      Router.get(String(1), (params) => params.anything);
      url('home');
      // @ts-expect-error: no such parameter
      Router.get('/{int:id}', ({ di }) => di);
      // @ts-expect-error: a number
      Router.get('/{int:id}', ({ id }) => id.trim());
      // @ts-expect-error: may be missing
      Router.get('/{name?}', ({ name }) => name.trim());
      // @ts-expect-error: no such action
      Router.get('/', [Products, 'shwo']);
      // @ts-expect-error: no such name
      url('hoem');
      // @ts-expect-error: id is missing
      url('products.show');
      // @ts-expect-error: id is a number
      url('products.show', { id: '7' });
      // @ts-expect-error: no such parameter
      url('home', { id: 7 });`,
  });
  for (const page of ['serve', 'localized-urls']) {
    for (const [name, code] of Object.entries(documentedFiles(`docs/${page}.md`)))
      site.write(`${page}/${name}`, code);
  }
  await scaffoldEveryKind(site.root);
  await scaffoldEveryKind(join(site.root, 'decorated'));
  await buildRoutes(await loadConfig({ cwd: site.root }), { write: true });

  // The sources stand in for the built declarations, which a quick build leaves out.
  const paths = {
    hz: 'src/index.ts',
    'hz/routes': 'src/tools/routes/index.ts',
    'hz/server': 'src/web/server/index.ts',
    vitest: 'node_modules/vitest/dist/index.d.ts',
  };
  const compilerOptions = {
    typeRoots: [join(ROOT, 'node_modules/@types')],
    paths: Object.fromEntries(Object.entries(paths).map(([name, path]) => [name, [join(ROOT, path)]])),
  };
  site.write('check.json', { extends: join(ROOT, 'tsconfig.json'), compilerOptions, include: ['**/*.ts'] });
  expect(
    await node(site.root, join(ROOT, 'node_modules/typescript/bin/tsc'), '-p', 'check.json'),
  ).toMatchObject({ stdout: '', stderr: '' });
}, 180_000);

describe("a routes file's formatting is kept", () => {
  const entry = '"route": "/x", "controller": "X", "action": "index", "method": "GET", "name": "x.index"';
  const old = '"route": "/", "controller": "A"';

  test.each([
    [
      'routes.ts',
      `\uFEFFimport { Router as R } from "hz/routes" // ours\r\nimport A from "./app/controllers/a.js"\r\n\r\nR.get("/",  [A, "index"])`,
      `\uFEFFimport { Router as R } from "hz/routes" // ours\r\nimport A from "./app/controllers/a.js"\r\n` +
        `import XController from "./app/controllers/x.js"\r\n\r\nR.get("/",  [A, "index"])\r\n\r\nR.get("/x", [XController, "index"]).name("x.index")\r\n`,
    ],
    ['routes.json', `[\n\t{ ${old} } // home\n]\n`, `[\n\t{ ${old} }, // home\n\t{ ${entry} }\n]\n`],
    ['routes.json', `[\r\n  {${old}},\r\n]`, `[\r\n  {${old}},\r\n  {${entry}},\r\n]`],
    ['routes.json', `[{${old}}]`.replaceAll(' ', ''), `[{${old}},{${entry}}]`.replaceAll(' ', '')],
    ...['\t', '    '].map((indent) => {
      const format = (...entries) => JSON.stringify(JSON.parse(`[{${entries.join('},{')}}]`), null, indent);
      return ['routes.json', format(old), format(old, entry)];
    }),
  ])('%s: %j', async (name, before, after) => {
    const site = project({ [name]: before, 'app/controllers/a.ts': 'export default class A { index() {} }' });
    await scaffold(site.root, 'x');
    expect(site.read(name)).toBe(after);
  });

  test('and so is UTF-16', async () => {
    const site = project({ 'routes.json': Buffer.from(`\uFEFF[{${old}}]`, 'utf16le') });
    await scaffold(site.root, 'x');
    expect(readFileSync(join(site.root, 'routes.json'), 'utf16le')).toBe(`\uFEFF[{${old}}, {${entry}}]`);
  });
});

test.each([
  ['posts', { 'app/controllers/PostsController.js': 'export default class {}' }, 'already exists'],
  ['posts', { 'test/controllers/posts.test.mjs': '' }, 'already exists'],
  ['posts', { 'routes.json': [{ route: '/posts', controller: 'A' }] }, 'already has the route GET /posts'],
  [
    'posts',
    { 'routes.json': [{ route: '/', controller: 'A', name: 'posts.index' }] },
    'already has a route named',
  ],
  ['posts', { 'routes.json': '[{' }, 'malformed JSON'],
  ['posts', { 'app/controllers/a.ts': '', test: 'a file' }, 'Nothing was scaffolded'],
  ['../posts', {}, 'cannot name a controller'],
  ["a'b", {}, 'cannot name a controller'],
])('%s in %j is refused, and nothing is written', async (name, files, problem) => {
  const { root } = project(files);
  const listing = () => readdirSync(root, { recursive: true });
  const before = listing();
  await expect(scaffold(root, name)).rejects.toThrow(problem);
  expect(listing()).toEqual(before);
});
