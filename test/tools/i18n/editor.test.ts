import { request } from 'node:http';
import { text as readAll } from 'node:stream/consumers';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { i18nEditor } from '../../../src/tools/i18n/index.ts';
import { documentedFiles } from '../../support/docs.ts';
import { lacksProgram, programPath } from '../../support/programs.ts';
import { until } from '../../support/project.ts';
import { webApp } from '../../support/web.ts';
import { catalogs, TRANS, translated } from './support.ts';

const FILES = {
  'en/a.json': { hi: 'Hi :name', bye: '<img src=x onerror=alert(1)>', n: 'One', n_plural: ':count' },
  'ar/a.json': { hi: 'مرحبا :name' },
  'de/a.json': '{\r\n\t"hi": "Hallo :name",\r\n\t"bye": ""\r\n}\r\n',
};
const CHANGE = { action: 'set', key: 'a.hi', language: 'de', text: 'Servus', seen: 'Hallo :name' };
const posting = (change, headers = {}) => ({
  method: 'POST',
  headers: { 'content-type': 'application/json', ...headers },
  body: JSON.stringify(change),
});

async function editing(files = FILES) {
  const site = translated(files, { 'src/a.ts': "\nt('a.hi', { name }); tp('a.n', 1);" });
  const editor = site.start(['i18n', 'edit']);
  const url = await until(() => /http:\S+(?=\n)/.exec(editor.output.stdout)?.[0]);
  return { ...site, ...editor, url };
}

test('takes changes only with the token, from its own host and page', async () => {
  const { url, catalog, child, exited } = await editing();
  const status = (address, { body, ...options }) =>
    new Promise((resolve, reject) => {
      request(address, { ...options, agent: false }, (response) => resolve(response.resume().statusCode))
        .on('error', reject)
        .end(body);
    });
  const refused = [
    await status(url.replace(/\?.*/, ''), {}),
    await status(`${url}x`, posting(CHANGE)),
    await status(url, { headers: { host: 'other.test' } }),
    await status(url, posting(CHANGE, { origin: 'http://other.test' })),
    await status(url, posting(CHANGE, { 'content-type': 'text/plain' })),
    await status(url, posting({ ...CHANGE, language: '../x' })),
    await status(url, posting({ action: 'add', key: '', text: '' })),
    await status(url, posting({ action: 'delete', key: 'a.hi', seen: {} })),
  ];
  expect([refused, catalog('de/a.json').hi]).toEqual([
    [403, 403, 403, 403, 403, 400, 400, 409],
    'Hallo :name',
  ]);
  expect([await status(url, posting(CHANGE)), catalog('de/a.json').hi]).toEqual([200, 'Servus']);
  child.kill('SIGINT');
  expect((await exited).code).toBe(0);
});

test('mounts behind a guard, and the app uses a saved text at once', async () => {
  const routes = documentedFiles('docs/i18n-editor.md')['routes.ts'];
  const { send, body } = await webApp({
    ...catalogs(FILES),
    'routes.ts': `${routes}import { t } from 'hz/i18n'; Router.get('/hi', () => t('a.hi'));`,
    'hz.config.json': { middleware: { global: ['admin'] } },
    'app/middleware/admin.ts':
      "export default (context, next) => { context.state.isAdmin = context.request.headers.has('x-admin'); return next(); };",
  });
  const path = '/admin/i18n-manager';
  const admin = { 'x-admin': '1' };
  const greeting = () => body('/hi', { headers: { 'accept-language': 'de' } });
  const refused = [
    await send(path),
    await send(path, posting(CHANGE)),
    await send(path, posting(CHANGE, { ...admin, origin: 'http://other.test' })),
  ];
  expect([...refused.map(({ status }) => status), await greeting()]).toEqual([403, 403, 403, 'Hallo :name']);
  expect(await body(path, { headers: admin })).toContain('<h1>Translations</h1>');
  await send(path, posting(CHANGE, { ...admin, origin: 'http://site.test' }));
  expect(await greeting()).toBe('Servus');
  expect(() => i18nEditor({})).toThrow('needs a guard');
});

describe.skipIf(lacksProgram('chromium'))('in Chromium', () => {
  let browser;
  beforeAll(async () => {
    const { chromium } = await import('playwright-core');
    browser = await chromium.launch({ executablePath: programPath('chromium') });
  });
  afterAll(() => browser?.close());

  async function browsing(files) {
    const site = await editing(files);
    const page = await browser.newPage();
    const errors = [];
    page.on('pageerror', (error) => errors.push(error.message));
    onTestFinished(async () => {
      await page.close();
      expect(errors).toEqual([]);
    });
    await page.goto(site.url);
    await page.getByText('src/a.ts:2').first().waitFor();
    const field = (key, language = 'Deutsch') => page.getByLabel(`${key} in ${language}`, { exact: true });
    const keys = () => page.locator('tbody code').allTextContents();
    return { ...site, page, field, keys, shown: (text) => page.getByText(text).first().waitFor() };
  }

  test('shows, filters, warns, and edits by keyboard', async () => {
    const { page, field, keys, shown, text, catalog } = await browsing();
    const { keyboard } = page;
    expect([await page.locator('img').count(), await field('a.hi', 'العربية').getAttribute('dir')]).toEqual([
      0,
      'rtl',
    ]);
    expect(await page.locator('tr', { hasText: 'a.bye' }).locator('.uses').textContent()).toBe('Not used');
    await page.getByLabel('Missing only').check();
    expect(await keys()).not.toContain('a.hi');
    await page.getByLabel('Missing only').uncheck();

    await field('a.hi').fill('Hallo :nam');
    await shown('Lacks :name · Unknown :nam');
    await keyboard.press('Escape');
    await keyboard.press('Enter');
    await keyboard.type('a');
    await keyboard.press('Shift+Enter');
    await keyboard.type('b\n');
    await shown('Saved a.bye');
    expect(text('de/a.json')).toBe('{\r\n\t"hi": "Hallo :name",\r\n\t"bye": "a\\nb"\r\n}\r\n');

    await page.locator('h1').click();
    await keyboard.type('nb.new');
    await keyboard.press('Tab');
    await keyboard.type('New\n');
    await shown('Added b.new');
    expect([catalog('en/b.json'), catalog('de/b.json')]).toEqual([{ new: 'New' }, { new: '' }]);
    await page.getByLabel('Delete a.hi').click();
    await shown('still used at src/a.ts:2');
    await page.getByRole('button', { name: 'Delete', exact: true }).click();
    await shown('Deleted a.hi');
    expect([catalog('ar/a.json'), catalog('de/a.json')]).toEqual([{}, { bye: 'a\nb' }]);

    await page.getByRole('button', { name: 'Export' }).click();
    await page.getByLabel('Format').selectOption('php');
    const [file] = await Promise.all([page.waitForEvent('download'), page.getByText('Download').click()]);
    expect([file.suggestedFilename(), await readAll(await file.createReadStream())]).toEqual([
      'en.php',
      expect.stringContaining("'new' => 'New'"),
    ]);
  });

  test('overwrites nothing that changed meanwhile', async () => {
    const { page, field, shown, write, catalog, child, exited } = await browsing();
    write(`${TRANS}/de/a.json`, { hi: 'Moin', bye: '', other: 'Neu' });
    await field('a.bye').fill('Tschüss');
    await field('a.hi').fill('Servus');
    await page.keyboard.press('Enter');
    await shown('Changed elsewhere to “Moin”');
    expect(catalog('de/a.json')).toEqual({ hi: 'Moin', bye: 'Tschüss', other: 'Neu' });
    await page.getByText('Keep mine').click();
    await shown('Saved a.hi');
    expect(catalog('de/a.json').hi).toBe('Servus');

    child.kill('SIGINT');
    await exited;
    await field('a.hi').fill('Offline');
    await page.keyboard.press('Enter');
    await shown('a.hi is not saved');
    expect(await field('a.hi').inputValue()).toBe('Offline');
  });

  test('holds one page of 10,000 keys, and reaches them all', async () => {
    const many = Object.fromEntries(
      Array.from({ length: 10_000 }, (_, index) => [`k${index}`, `Text ${index}`]),
    );
    const { page, field, keys, shown } = await browsing({
      'en/a.json': { hi: 'Hi', ...many },
      'de/a.json': {},
    });
    expect((await keys()).length).toBe(50);
    await field('a.k48').press('Alt+ArrowDown');
    await shown('51–100 of 10,001 keys');
    await page.keyboard.press('Control+k');
    await page.keyboard.type('text 9999');
    expect(await keys()).toEqual(['a.k9999']);
  });
});
