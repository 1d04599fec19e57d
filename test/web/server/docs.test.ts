import { once } from 'node:events';
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { importModule } from '../../../src/core/modules.ts';
import { codeBlocks, commandsIn, documentedFiles } from '../../support/docs.ts';
import { project, ROOT } from '../../support/project.ts';
import { webApp } from '../../support/web.ts';

const routesPage = {
  ...documentedFiles('docs/routes.md'),
  'hz.config.json': { router: { type: ['file', 'json', 'attribute', 'annotated'] } },
};

test('the commands of docs/routes.md work on its files', async () => {
  const site = project(routesPage);
  const shell = codeBlocks('docs/routes.md').find(({ language }) => language === 'sh');
  for (const args of commandsIn(shell.code)) expect((await site.hz(...args)).code, args.join(' ')).toBe(0);
  expect((await importModule(join(site.root, 'links.ts'))).link).toBe('/products/7?tab=reviews');
}, 120_000);

test('the routes of docs/routes.md answer', async () => {
  const { body, send } = await webApp(routesPage);
  expect([await body('/double/4'), await body('/products/7'), await body('/posts/page')]).toEqual([
    { result: 8 },
    { id: 7 },
    { page: 1 },
  ]);
  for (const [method, path] of [
    ['DELETE', '/products/7'],
    ['GET', '/items'],
    ['PATCH', '/posts/1'],
    ['POST', '/posts'],
  ]) {
    expect((await send(path, { method })).status).toBe(401);
  }
});

test('the app of docs/serve.md answers in Hono and in Express', async () => {
  const { root } = project(documentedFiles('docs/serve.md'));
  symlinkSync(join(ROOT, 'node_modules'), join(root, 'node_modules'), 'junction');
  const cwd = vi.spyOn(process, 'cwd').mockReturnValue(root);
  onTestFinished(() => cwd.mockRestore());
  const hono = (await importModule(join(root, 'hono.mjs'))).default;
  const server = (await importModule(join(root, 'express.mjs'))).default.listen(0, '127.0.0.1');
  onTestFinished(() => server.close().closeAllConnections());
  await once(server, 'listening');

  const url = `http://127.0.0.1:${server.address().port}/shop/notes/search?q=tea`;
  for (const response of [await hono.request(url), await fetch(url)]) {
    expect(await response.json()).toEqual({ found: ['tea'] });
    expect(Object.fromEntries(response.headers)).toMatchObject({
      'cache-control': 'no-store',
      'x-frame-options': 'DENY',
    });
  }
});

test('the page of docs/localized-urls.md links to its translations', async () => {
  const page = await (await webApp(documentedFiles('docs/localized-urls.md'))).body('/es/condiciones');
  expect(page).toContain('<link rel="alternate" hreflang="en-GB" href="http://site.test/en/terms">');
  expect(page).toContain('<nav><a href="/en/terms">English</a></nav>');
});
