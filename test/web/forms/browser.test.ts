import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { sqliteDatabase } from '../../support/databases.ts';
import { documentedFiles } from '../../support/docs.ts';
import { lacksProgram, programPath } from '../../support/programs.ts';
import { project, until } from '../../support/project.ts';
import { startServing } from '../../support/web.ts';
import { PNG, SECRET } from './support.ts';

const STRICT = {
  'hz.config.json': { middleware: { global: ['strict'] } },
  'app/middleware/strict.js': `export const strict = (context, next) => {
    context.headers.set('content-security-policy', "default-src 'self'; require-trusted-types-for 'script'");
    return next();
  };`,
};

describe.skipIf(lacksProgram('chromium'))('in Chromium', () => {
  let browser;
  beforeAll(async () => {
    const { chromium } = await import('playwright-core');
    browser = await chromium.launch({ executablePath: programPath('chromium') });
  });
  afterAll(() => browser?.close());

  async function browse(url, javaScriptEnabled = true) {
    const page = await browser.newPage({ javaScriptEnabled });
    const faults = [];
    const loads = [];
    page.on('pageerror', (error) => faults.push(error.message));
    page.on('console', (message) => /Policy|Trusted/.test(message.text()) && faults.push(message.text()));
    page.on('request', (request) => {
      if (request.isNavigationRequest()) loads.push(request.url());
      if (!request.url().startsWith(new URL(url).origin) && !request.url().startsWith('data:'))
        faults.push(request.url());
    });
    onTestFinished(async () => {
      await page.close();
      expect(faults).toEqual([]);
    });
    await page.goto(url);

    /** Each answer brings a new state. */
    async function press(name) {
      const state = await page.locator('[name=_hz_state]').getAttribute('value');
      await page.getByRole('button', { name, exact: true }).click();
      await page.locator(`[name=_hz_state]:not([value="${state}"])`).waitFor({ state: 'attached' });
      await page.waitForLoadState();
    }
    const field = (label) => page.getByLabel(label, { exact: true });
    const sees = (text) => page.getByText(text, { exact: true }).first().waitFor();
    return { page, loads, press, field, sees };
  }

  test.each([true, false])(
    "the manual's form is filled in, saved and loaded again (JavaScript: %s)",
    async (isScripted) => {
      const database = await sqliteDatabase();
      await database.exec('CREATE TABLE bookings (id integer PRIMARY KEY, details text)');
      const site = project(
        { ...documentedFiles('docs/forms.md'), ...STRICT },
        { HZ_SECRET: SECRET, DATABASE_URL: database.url },
      );
      const { url } = await startServing(site);
      const { page, loads, press, field, sees } = await browse(`${url}/bookings/5`, isScripted);

      await field('Your name').fill('Zoë <b>');
      await field('Email').fill('zoe@example.com');
      await field('Arrival').fill('2030-05-01');
      await field('Room').selectOption('Lodge');
      expect(await field('Number plate').isVisible()).toBe(false);
      await field('We are coming by car').check();
      if (!isScripted) await press('Update');
      await field('Number plate').fill('AB 123');
      await press('Next');

      await field('Photo').setInputFiles({ name: 'Zoë.png', mimeType: 'image/png', buffer: PNG });
      for (const name of ['Wrong', 'Ann', 'Bo']) {
        await press('Add Guest');
        await field('Name').last().fill(name);
      }
      await press('Remove Guest 1');
      await field('Age').last().fill('200');
      await press('Next');
      await sees('Enter 120 or less.');
      expect([
        await field('Age').last().inputValue(),
        await field('Age').last().getAttribute('aria-invalid'),
      ]).toEqual(['200', 'true']);
      await field('Age').last().fill('20');
      await field('Age').last().press('Enter');

      await field('Kayak').check();
      await field('Notes').fill('\nTwo\nlines');
      expect(await field('Email').inputValue()).toBe('zoe@example.com');
      await press('Save');
      await sees('Saved.');
      expect(loads.length === 1).toBe(isScripted);

      const rows = await database.rows('SELECT * FROM bookings');
      const details = JSON.parse(rows[0].details);
      expect([rows[0].id, details]).toEqual([
        5,
        {
          name: 'Zoë <b>',
          email: 'zoe@example.com',
          arrival: '2030-05-01',
          room: 'Lodge',
          driving: true,
          plate: 'AB 123',
          guests: [
            { name: 'Ann', age: null },
            { name: 'Bo', age: 20 },
          ],
          photo: { name: 'Zoë.png', type: 'image/png', size: PNG.length, path: expect.any(String) },
          extras: ['Kayak'],
          notes: '\nTwo\nlines',
        },
      ]);
      expect(readFileSync(join(site.root, details.photo.path))).toEqual(PNG);

      await page.reload();
      expect(await field('Number plate').inputValue()).toBe('AB 123');
      await press('Next');
      await sees('Zoë.png');
      await press('Next');
      await database.exec('DELETE FROM bookings');
      await press('Save');
      expect(await database.rows('SELECT * FROM bookings')).toEqual(rows);
    },
  );

  test('a preview keeps copies in step, checks as one types, and loses nothing when the server has gone', async () => {
    const fields = {
      action: { minLength: 3 },
      size: { type: 'select', radios: true, options: ['S', 'M'] },
      why: { show: "str_starts_with(action ?? '', 'why')" },
    };
    const pages = [{ sections: [{ fields: ['action', 'size', 'why'] }, { fields: ['action', 'size'] }] }];
    const preview = project({ 'app/forms/twice.json': { fields, pages } }).start([
      'form',
      'preview',
      'twice',
    ]);
    const url = await until(() => /http:\S+(?=\n)/.exec(preview.output.stdout)?.[0]);
    const { page, press, field, sees } = await browse(url);

    await field('Action').last().fill('wh');
    await field('M').first().check();
    expect([await field('Action').first().inputValue(), await field('M').last().isChecked()]).toEqual([
      'wh',
      true,
    ]);
    await sees('Use 3 or more characters.');
    await field('Action').first().fill('why');
    await field('Why').waitFor();
    expect(await page.locator('[aria-invalid]').count()).toBe(0);
    await field('Why').fill('So');
    await page.evaluate(() => document.addEventListener('hz:saved', () => document.body.append('Heard')));
    await press('Save');
    await page.getByText('Heard').waitFor();
    await until(() => preview.output.stderr.includes('}'));
    expect(JSON.parse(/\{.*\}/s.exec(preview.output.stderr)[0])).toEqual({
      action: 'why',
      size: 'M',
      why: 'So',
    });

    preview.child.kill('SIGTERM');
    expect((await preview.exited).code).toBe(0);
    await field('Why').fill('Still here');
    await page.getByRole('button', { name: 'Save' }).click();
    await page.getByText('That did not go through').waitFor();
    expect([await field('Why').inputValue(), await page.getByText('Saved.').count()]).toEqual([
      'Still here',
      0,
    ]);
  });

  test('the script holds back a half-typed date, and follows what save answers', async () => {
    const site = project(
      {
        'app/forms/day.json': { fields: { day: { type: 'date' } } },
        'public/done.html': '<p>Done</p>',
        'app/controllers/index.js': `import { FormController } from 'hz/forms';
          import { html } from 'hz/server';
          export default class extends FormController {
            index() { return this.form('day'); }
            save({ day }) { return day ? html\`<p>Until \${day}</p>\` : this.context.redirect('/done.html'); }
          }`,
      },
      { HZ_SECRET: SECRET },
    );
    const { url } = await startServing(site);
    const { page, field, sees } = await browse(url);
    const save = () => page.getByRole('button', { name: 'Save' }).click();

    await field('Day').pressSequentially('01');
    await save();
    await field('Day').fill('2030-01-02');
    await save();
    await sees('Until 2030-01-02');
    await page.reload();
    await save();
    await sees('Done');
    expect(page.url()).toBe(`${url}/done.html`);
  });
});
