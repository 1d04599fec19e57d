import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { lacksProgram, programPath } from '../support/programs.ts';
import { project, ROOT, until } from '../support/project.ts';
import { typeErrors } from '../support/types.ts';
import { startServing } from '../support/web.ts';

const EXAMPLE = join(ROOT, 'example');
const PASSWORD = 'a long password';

test('the example has no type errors', () => {
  const names = readdirSync(EXAMPLE, { recursive: true }).filter((name) => name.endsWith('.ts'));
  expect(names).toContain('routes.ts');
  expect(typeErrors(names.map((name) => join(EXAMPLE, name)))).toEqual([]);
}, 120_000);

async function openPage(url) {
  const { chromium } = await import('playwright-core');
  const browser = await chromium.launch({ executablePath: programPath('chromium') });
  onTestFinished(() => browser.close());
  const page = await browser.newPage({ baseURL: url, locale: 'en', colorScheme: 'dark' });
  const faults = [];
  page.on('pageerror', (error) => faults.push(error.message));
  page.on(
    'request',
    (request) =>
      request.url().startsWith(url) || request.url().startsWith('data:') || faults.push(request.url()),
  );
  const follow = (name) => page.getByRole('link', { name, exact: true }).click();
  async function enter(name, password) {
    await page.locator('[name=username]').fill(name);
    await page.locator('[name=password]').fill(password);
    await page.locator('main button').click();
  }
  return { page, faults, follow, enter };
}

test.skipIf(lacksProgram('chromium'))(
  'the example runs after init and migrate, and each of its parts works in Chromium',
  async () => {
    const site = project();
    const isSound = () => Promise.all([site.json('check'), site.json('doctor')]);
    await site.json('init', '--example');
    await isSound();
    await site.json('migrate');
    const addModerator = ['auth', 'user', 'add', 'warden', '--role', 'moderator'];
    const [server, added] = await Promise.all([
      startServing(site),
      site.start(addModerator, { input: PASSWORD }).exited,
    ]);
    expect(added.code).toBe(0);
    const { page, faults, follow, enter } = await openPage(server.url);
    const cards = page.locator('.card');

    await page.goto('/');
    expect(await cards.count()).toBe(6);
    expect(await cards.first().innerText()).toMatch(/Robin.*In a garden · \w+ \d+, 2\d{3}/s);

    // A guest who wants the form joins, and comes back to it.
    await follow('de');
    await follow('Sichtung eintragen');
    await follow('Neu hier? Mach mit.');
    await enter('Warden', PASSWORD);
    expect(await page.getByRole('alert').innerText()).toBe('Dieser Name ist vergeben.');
    await enter('<owl>', PASSWORD);
    await page.waitForURL('/de/sichtungen/neu');
    await page.getByRole('button', { name: 'Speichern' }).click();
    expect(await page.locator('.hz-summary').innerText()).toContain('Art: Wähle eine der Möglichkeiten.');
    await page.locator('select').selectOption('Eisvogel');
    await page.getByLabel('Fluss').check();
    await page.getByLabel('Foto').setInputFiles(join(ROOT, 'docs/images/example.png'));
    await page.getByRole('button', { name: 'Speichern' }).click();
    await page.waitForURL('/de');
    expect(await cards.first().innerText()).toMatch(/Eisvogel.*Am Fluss.*<owl>/s);
    const photo = await cards.first().locator('img').getAttribute('src');
    const sent = readFileSync(join(ROOT, 'docs/images/example.png'));
    expect(sent.equals(await (await page.request.get(photo)).body())).toBe(true);
    const refusal = await page.request.post('/de/sightings/7/remove', { headers: { origin: server.url } });
    expect([refusal.status(), await refusal.text()]).toEqual([
      403,
      expect.stringContaining('Das darfst du nicht.'),
    ]);

    await until(() => server.output.stderr.includes('Birds at the feeder'));
    await page.goto('/de/futterhaus');
    expect(await page.locator('.wide .hz-dark path[fill=none]').isVisible()).toBe(true);
    expect(await page.locator('.wide .hz-light').isVisible()).toBe(false);
    const drawn = await page.locator('figcaption').innerText();
    const second = Math.floor(Date.now() / 1000);
    await until(() => Date.now() / 1000 >= second + 1);
    expect(await (await page.request.get('/de/futterhaus')).text()).toContain(drawn);
    expect(await server.text('/de/futterhaus')).not.toContain('owl');

    await page.getByRole('button', { name: '<owl> abmelden' }).click();
    await page.waitForURL('/de');
    await follow('en');
    await follow('Sign in');
    await enter('warden', PASSWORD);
    await cards.first().getByRole('button', { name: 'Remove' }).click();
    await page.getByText('6 sightings so far').waitFor();
    expect((await page.request.get(photo)).status()).toBe(404);
    expect(faults).toEqual([]);

    server.child.kill('SIGTERM');
    const [{ code, stderr }] = await Promise.all([server.exited, isSound()]);
    // The first run of the job may still be going as a minute begins.
    expect(stderr).not.toMatch(/warn(?! +Skipped)|error/i);
    expect([code, stderr]).toEqual([0, expect.stringMatching(/Stopped\.\n$/)]);
  },
  180_000,
);
