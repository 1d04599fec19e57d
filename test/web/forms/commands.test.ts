import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { DATABASES, sqliteDatabase } from '../../support/databases.ts';
import { codeBlocks, commandsIn, documentedFiles } from '../../support/docs.ts';
import { project, until } from '../../support/project.ts';
import { formApp } from './support.ts';

test("the manual's commands run", async () => {
  const database = await sqliteDatabase();
  await database.exec('CREATE TABLE bookings (id integer PRIMARY KEY, details text)');
  const site = project(documentedFiles('docs/forms.md'), { DATABASE_URL: database.url });
  const [check, scaffold, preview] = commandsIn(
    codeBlocks('docs/forms.md').find(({ language }) => language === 'sh').code,
  );
  expect(await site.hz(...check)).toMatchObject({ code: 0, stdout: 'No problems in 1 form.\n' });
  expect(await site.hz(...scaffold)).toMatchObject({
    code: 0,
    stderr: expect.stringContaining('Left out id'),
  });
  expect(await site.hz(...scaffold)).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('already exists'),
  });

  const { output, child, exited } = site.start([...preview, '--lang', 'de']);
  const url = await until(() => /http:\S+(?=\n)/.exec(output.stdout)?.[0]);
  expect(await (await fetch(url)).text()).toContain('Ihr Name');
  child.kill('SIGINT');
  expect((await exited).code).toBe(0);
});

test('check exits with 3 on a fault, and with 2 when there is nothing to check', async () => {
  const { hz } = project({ 'app/forms/bad.json': { fields: { a: { type: 'dat' } } } });
  const [found, misspelt, none] = await Promise.all([
    hz('form', 'check'),
    hz('form', 'check', 'bda'),
    project().hz('form', 'check'),
  ]);
  expect(found).toMatchObject({
    code: 3,
    stdout: `${join('app/forms/bad.json')}:4: there is no type "dat". Did you mean "date"?\n`,
  });
  expect([misspelt.code, misspelt.stderr, none.code]).toEqual([
    2,
    expect.stringContaining('Did you mean "bad"?'),
    2,
  ]);
});

test('pruning leaves the catalog of forms', async () => {
  const site = project({
    'app/forms/a.json': { fields: { a: {} } },
    'app/i18n/trans/en/forms.json': { 'Fill in this field.': 'Needed.' },
    'app/i18n/trans/en/site.json': { used: 'a', unused: 'b' },
    'main.ts': "t('site.used');",
  });
  await site.json('i18n', 'extract', '--prune', '--yes');
  const catalogs = ['forms', 'site'].map((name) => JSON.parse(site.read(`app/i18n/trans/en/${name}.json`)));
  expect(catalogs).toEqual([{ 'Fill in this field.': 'Needed.' }, { used: 'a' }]);
});

test("the first language needs no catalog for forms, but the others and the app's own calls do", async () => {
  const site = project({
    'app/forms/a.json': { fields: { a: {} } },
    'app/i18n/trans/en.json': {},
    'app/i18n/trans/fr.json': {},
    'app/i18n/trans/de/forms.json': { Save: 'Speichern', title: 'Titel' },
    'main.ts': "t('forms.title');",
  });
  const { problems } = JSON.parse((await site.hz('i18n', 'check', '--json')).stdout);
  expect(problems.map(({ language, key }) => `${language} ${key}`).sort()).toEqual([
    'en forms.title',
    'fr forms.Save',
    'fr forms.title',
  ]);
});

describe.each(DATABASES)('on $name', ({ create }) => {
  test('a scaffolded form gives back the row that it loaded', async () => {
    const database = await create();
    const isPostgres = database.dialect === 'postgres';
    await database.exec(`
      CREATE TABLE posts (
        id ${isPostgres ? 'serial' : 'integer'} PRIMARY KEY,
        title varchar(80) NOT NULL,
        body text NOT NULL DEFAULT '',
        state text NOT NULL DEFAULT 'draft' CHECK (state IN ('draft', 'live')),
        price numeric(5, 2) CHECK (price >= 0),
        pinned boolean NOT NULL DEFAULT false,
        checked boolean,
        due date,
        password_hash text,
        cover ${isPostgres ? 'bytea' : 'blob'},
        created_at timestamp
      );
      INSERT INTO posts (title, price, due) VALUES ('Hi', 1.25, '2030-01-02')`);
    const site = project({}, { DATABASE_URL: database.url });
    const { files, skipped } = await site.json('scaffold', 'form', '--table', 'posts', '--dry-run');
    expect([existsSync(join(site.root, 'app')), skipped.map(({ column }) => column)]).toEqual([
      false,
      ['id', 'password_hash', 'cover', 'created_at'],
    ]);
    expect(JSON.parse(files[0].text).fields).toMatchObject({
      title: { type: 'text', required: true, maxLength: 80 },
      state: { type: 'select', options: ['draft', 'live'], default: 'draft' },
      price: { type: 'decimal', min: 0, max: '999.99', scale: 2 },
    });

    const [row] = await database.rows('SELECT * FROM posts');
    const { press, saved } = await formApp(files[0].text, { load: () => row });
    await press('save');
    expect(saved).toEqual([
      {
        title: 'Hi',
        body: '',
        state: 'draft',
        price: '1.25',
        pinned: false,
        checked: null,
        due: '2030-01-02',
      },
    ]);
  });
});
