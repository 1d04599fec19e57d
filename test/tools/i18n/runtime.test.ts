import { setImmediate } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { I18n, setLanguage, t, withLanguage } from '../../../src/tools/i18n/index.ts';
import { codeBlocks, documentedFiles } from '../../support/docs.ts';
import { ROUTER, webApp } from '../../support/web.ts';
import { catalogs, TRANS, translated } from './support.ts';

function open(files, options = {}) {
  const site = translated(files);
  const warnings = [];
  const i18n = new I18n({ dir: site.dir, onWarning: (message) => warnings.push(message), ...options });
  return { ...site, i18n, warnings, ...i18n.translator() };
}

test.each([
  [':name and :names', [{ name: 'A' }], 'A and :names'],
  [':name and :names', [{ name: 'A', names: 'B' }], 'A and B'],
  ['{1} {0} :x', ['a', { x: 0 }, 'b'], 'b a 0'],
  ['{0} {1} {2}', [['a', 'b']], 'a b {2}'],
  ['{0} :a :b', [':a', { a: '{0} :b $&', b: null }], ':a {0} :b $& '],
  [':constructor :toString {0}', [{ 0: 'zero' }], ':constructor :toString zero'],
  ['{0} at 10:30', [new URL('https://example.com/')], 'https://example.com/ at 10:30'],
])('fills %s', (text, args, expected) => {
  expect(open({ 'en/a.json': { text } }).t('a.text', ...args)).toBe(expected);
});

test('reads nested folders, nested and dotted keys, lists, dictionaries and PHP', () => {
  const { tAll } = open({
    'en/content/post.json':
      '\uFEFF{"a": {"b": "1"}, "c.d": "2", "list": ["x", 5], "__proto__": "p", "none": null}',
    'en/old.php': "<?php return ['a' => 'php', 'b' => 'php', 'c' => 'php'];",
    'en/old.json': { b: 'json', c: '' },
    'en.json': { Title: 'Home' },
  });
  expect(Object.entries(tAll('content.post')).join(' ')).toBe('a.b,1 c.d,2 list.0,x list.1,5 __proto__,p');
  expect(tAll('old')).toEqual({ a: 'php', b: 'json', c: 'php' });
  expect(tAll('').Title).toBe('Home');
});

test('falls back by region, then language, and logs each gap once', () => {
  const { i18n, warnings } = open({
    'en/a.json': { one: 'en', two: 'en', three: 'en' },
    'pt/a.json': { one: 'pt', two: 'pt', three: '' },
    'pt_BR/a.json': { one: 'BR', two: '' },
  });
  const { t, tExists, tFallback, tAll } = i18n.translator('pt-br');
  const keys = ['a.one', 'a.two', 'a.three', 'a.four', 'a.four'];
  expect(keys.map((key) => t(key))).toEqual(['BR', 'pt', 'en', '{{a.four:pt-br}}', '{{a.four:pt-br}}']);
  expect([tExists('a.three'), tExists('a.five'), tFallback('a.five', 'Hi :n', { n: 1 })]).toEqual([
    true,
    false,
    'Hi 1',
  ]);
  expect(tAll('a')).toEqual({ one: 'BR', two: 'pt', three: 'en' });
  expect(warnings).toEqual(
    ['a.three', 'a.four'].map((key) => `Missing translation: ${key} for language: pt-br`),
  );
  expect(i18n.translator('../pt').t('a.one')).toBe('en');
});

test.each([
  ['pl', [1, 2, 5, 12, 22, 1.5], 'one few many many few other'],
  ['ar', [0, 1, 2, 3, 11, 100], 'zero one two few many other'],
  ['id', [1, 2], 'single plural'],
  ['fr', [0, 1, 2, 1_000_000], 'single single plural plural'],
  ['ru', [1, 21], 'single plural'],
])('plurals in %s', (language, counts, expected) => {
  const full = Object.fromEntries(
    ['zero', 'one', 'two', 'few', 'many', 'other'].map((name) => [`n_${name}`, name]),
  );
  const simple = { n: 'single', n_plural: 'plural' };
  const { i18n } = open({
    'pl/a.json': full,
    'ar/a.json': full,
    'id/a.json': simple,
    'fr/a.json': simple,
    'en/a.json': simple,
  });
  expect(counts.map((count) => i18n.translator(language).tp('a.n', count)).join(' ')).toBe(expected);
});

test('takes the settings in either spelling, and names a wrong one', () => {
  const files = {
    'de/a.php': "<?php return ['n' => ':count Ding', 'n_plural' => 'Dinge'];",
    'de/b.json': { x: 'x' },
  };
  const options = { fallback_lang: 'de', enable_pluralization: 'false', enable_json_files: false };
  const { t, tp, warnings } = open(files, {
    ...options,
    missingTranslationFormat: '[%s]',
    logMissingTranslations: false,
  });
  expect([tp('a.n', 2), t('b.x'), warnings]).toEqual(['2 Ding', '[b.x]', []]);
  expect(() => new I18n({ fallbackLanq: 'de' })).toThrow('Did you mean "fallbackLang"?');
});

test('keeps the last good texts when a catalog breaks', () => {
  const { t, i18n, write, warnings } = open(
    { 'en/a.json': { x: 'old' } },
    { translationCacheDuration: 3600 },
  );
  t('a.x');
  write(`${TRANS}/en/a.json`, { x: 'new' });
  expect(t('a.x')).toBe('old');
  i18n.reload();
  write(`${TRANS}/en/a.json`, '{"x": ');
  i18n.reload();
  expect([t('a.x'), ...warnings]).toEqual(['new', expect.stringMatching(/a\.json:1:7: malformed JSON/)]);
});

test('a language follows its own work', async () => {
  const { i18n } = open({ 'en/a.json': { x: 'en' }, 'de/a.json': { x: 'de' }, 'fr/a.json': { x: 'fr' } });
  async function work() {
    const first = t('a.x');
    if (first === 'de') setLanguage('fr');
    await setImmediate();
    return first + t('a.x');
  }
  expect(await Promise.all(['de', 'en'].map((language) => withLanguage(language, work, i18n)))).toEqual([
    'defr',
    'enen',
  ]);
  expect(() => setLanguage('de')).toThrow('only in a request');
});

describe('served', () => {
  const asking = (language) => ({ headers: { 'accept-language': language } });

  test('the documented example', async () => {
    const { send, body, hz, write } = await webApp(documentedFiles('docs/i18n.md'));
    const expected = codeBlocks('docs/i18n.md').find(({ language, title }) => language === 'json' && !title);
    expect(await send('/cart', asking('fr, pl;q=0.8'))).toMatchObject({
      body: JSON.parse(expected.code),
      vary: 'Accept-Language',
    });
    expect(await body('/page', asking('de'))).toBe('<p>Hello, &lt;Ola&gt;! 5 items</p>\n');
    write('data.json', { count: 2 });
    expect((await hz('view', 'render', 'cart', '--lang', 'pl', '--data', 'data.json')).stdout).toContain(
      '2 produkty',
    );
    expect((await hz('view', 'check')).code).toBe(0);
  });

  test('concurrent requests keep the language of their route, also in dictionary variables', async () => {
    const { body } = await webApp({
      ...catalogs({
        'en.php': "<?php return ['Title' => 'Home'];",
        'de.php': "<?php return ['Title' => 'Start'];",
      }),
      'hz.config.json': {
        multilang: { languages: { en: 'en-GB', de: 'de-CH' } },
        i18n: { variablePrefix: 'dict' },
      },
      'app/views/home.html': '{{ @dictTitle }} {{ @title }}',
      'routes.ts': `${ROUTER}import { t } from 'hz/i18n'; import { view } from 'hz/server';
        Router.get('/home', async () => {
          await new Promise((resolve) => setImmediate(resolve));
          return view('home', { title: t('Title') });
        });`,
    });
    const languages = Array.from({ length: 40 }, (_, index) => (index % 2 ? 'de' : 'en'));
    const bodies = await Promise.all(languages.map((language) => body(`/${language}/home`, asking('en'))));
    expect(bodies).toEqual(languages.map((language) => (language === 'de' ? 'Start Start' : 'Home Home')));
  });
});
