import fc from 'fast-check';
import { expect, test } from 'vitest';
import { catalogOf, parseCatalogFile } from '../../../src/tools/i18n/catalog/catalogs.ts';
import { ini } from '../../../src/tools/i18n/catalog/ini.ts';
import { planUpdate } from '../../../src/tools/i18n/catalog/update.ts';
import { checkTranslations } from '../../../src/tools/i18n/check.ts';
import { applyExtraction, planExtraction } from '../../../src/tools/i18n/extract.ts';
import { I18n } from '../../../src/tools/i18n/index.ts';
import { planRename } from '../../../src/tools/i18n/rename.ts';
import { settingsFrom } from '../../../src/tools/i18n/settings.ts';
import { commit } from '../../../src/tools/i18n/text-file.ts';
import { generateTypes } from '../../../src/tools/i18n/types.ts';
import { codeBlocks, documentedFiles } from '../../support/docs.ts';
import { ROUTER, webApp } from '../../support/web.ts';
import { translated } from './support.ts';

const parse = (text) => catalogOf('en', [parseCatalogFile({ path: 'en.ini', text }, '', ini)]);
const read = (text) => Object.fromEntries([...parse(text).entries].map(([key, entry]) => [key, entry.text]));
const edit = (text, changes) =>
  planUpdate(settingsFrom({}), parse(text), new Map(Object.entries(changes)), [])[0]?.text ?? text;

test('the documented page', async () => {
  const page = 'docs/i18n-dictionaries.md';
  const { body } = await webApp({
    ...documentedFiles(page),
    'routes.ts': `${ROUTER}import { view } from 'hz/server'; Router.get('/', () => view('home'));`,
  });
  expect(await body('/', { headers: { 'accept-language': 'en-US' } })).toBe(codeBlocks(page).at(-1).code);
});

test('reads INI as Fat-Free does', () => {
  const text =
    '; a = no\r\na = "x" ; y = z \r\nnoise\r\nb=1 \\ \r\n 2\r\na = again\r\n[s.t]\r\nc d =\r\ne=[x]\u00a0';
  expect(read(text)).toEqual({ a: '"x" ; y = z', b: '1 \n 2', 's.t.c d': '', 's.t.e': '[x]\u00a0' });
});

test.each([
  [
    '; top\r\na=1\r\n\r\n; about s\r\n[s]\r\nb=2',
    { c: '3', 's.d': 'x\ny', 'n.e': '' },
    '; top\r\na=1\r\nc=3\r\n\r\n; about s\r\n[s]\r\nb=2\r\nd=x\\\r\ny\r\n\r\n[n]\r\ne=\r\n',
  ],
  ['a   = 1\nb = 2\na = 3\nb = 4\n', { a: '5', b: undefined, 'c.d': '6' }, 'a   = 5\na = 3\nc.d = 6\n'],
  ['[s]\na = 1\n', { b: '2', 's.a': undefined }, 'b = 2\n[s]\n'],
  ['', { 's.a': '1', b: '2' }, 'b = 2\n\n[s]\na = 1\n'],
])('edits INI in place (%#)', (text, changes, expected) => {
  expect(edit(text, changes)).toBe(expected);
});

test.each([{ 'a=b': 'x' }, { ';a': 'x' }, { a: ' x' }, { b: 'x\\' }])(
  'refuses what INI cannot hold: %o',
  (changes) => {
    expect(() => edit('a = 1\n', changes)).toThrow('en.ini cannot hold');
  },
);

test('any edits of an INI file read back', () => {
  const key = fc.constantFrom('a', 'b', 's.a', 's.b', 's.t.a', 'u.a', 'Two words.');
  const text = fc.stringMatching(/^(x[x=;"[\]\\\n ]{0,6}x)?$/).filter((value) => !/\\ +\n/.test(value));
  const rounds = fc.array(fc.dictionary(key, fc.option(text, { nil: undefined })), { maxLength: 4 });
  fc.assert(
    fc.property(fc.constantFrom('', '; note', '[s]\r\n', 'z=1\n[s.t]'), rounds, (start, all) => {
      expect(read(all.reduce(edit, start))).toEqual(Object.assign(read(start), ...all));
    }),
    { seed: 1, numRuns: 300 },
  );
});

test('the commands follow variables, and keep to INI', () => {
  const site = translated(
    { 'en.ini': 'old = Old\n[nav]\nhome = Home\ndead = Dead\n[errors]\n404 = Gone\n[days]\nmon = Monday\n' },
    {
      'a.html': `{{ @DICT.nav.home }} {{ @DICT.nav['new'] }} {{ @DICT.errors[@code] }} {{ @DICTUM }}
        <repeat group="{{ @DICT.days }}" value="{{ @day }}">{{ @day }}</repeat>`,
    },
    { variablePrefix: 'DICT.', supportedLanguages: 'en,de' },
  );
  applyExtraction(planExtraction(site.settings, { prune: true }), site.settings);
  commit(planRename(site.settings, 'nav.home', 'nav.start').rewrites);
  expect(site.text('en.ini')).toBe(
    '[nav]\nstart = Home\nnew =\n[errors]\n404 = Gone\n[days]\nmon = Monday\n',
  );
  expect(site.text('de.ini')).toBe('[nav]\nstart =\nnew =\n');
  expect(site.read('a.html')).toContain('@DICT.nav.start');
  const missing = checkTranslations(site.settings).problems.filter(({ language }) => language === 'en');
  expect(missing.map(({ key }) => key)).toEqual(['nav.new']);

  site.write('b.html', '{{ @DICT[@name] }}');
  expect(() => planExtraction(site.settings, { prune: true })).toThrow('wholly dynamic');
});

test('t fills typed placeholders for the language, and the types know them', () => {
  const { dir, settings } = translated({ 'de.ini': 'a = {0,number,decimal,2} am {1, date} für :name' });
  const { t } = new I18n({ dir }).translator('de');
  expect(t('a', 1234.5, new Date(2024, 2, 5, 12), { name: '{0,date}' })).toBe(
    '1.234,50 am 05.03.2024 für {0,date}',
  );
  expect(t('a', 1, 'no date')).toBe('1,00 am {1, date} für :name');
  expect(generateTypes(settings).text).toContain('"a": [MessageValue, MessageValue, { name: MessageValue }]');
});
