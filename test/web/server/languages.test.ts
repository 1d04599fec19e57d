import { describe, expect, test } from 'vitest';
import { negotiateLocale } from '../../../src/core/accept.ts';
import { ROUTER, webApp } from '../../support/web.ts';

const routes = `${ROUTER}
  const language = (_, { multilang, path }) => [multilang.current, multilang.auto, path];
  Router.get('/', language).name('home');
  Router.any('/terms/{int:part?}', language).name('terms');
  Router.get('/blog', language).name('blog');
  Router.get('/captcha', language).name('captcha');
  Router.get('/api/users', language);
  Router.get('/apiary', language);
  Router.get('/go', (_, context) => context.redirect(context.query.to));
  Router.get('/post/{slug}', (_, { multilang }) => multilang.alternates()).name('post');
  Router.get('/ask', (_, { multilang, query }) => ({ value: multilang[query.method](...JSON.parse(query.args)) }));`;

const site = (settings = {}, files = {}, options = {}) =>
  webApp(
    {
      'routes.ts': routes,
      'public/logo.png': '',
      'hz.config.json': {
        multilang: {
          languages: { en: 'en-GB, en-US, en', ja: ['ja-JP', 'ja'], es: 'es-ES,es' },
          rules: {
            es: { terms: '/términos/{int:part?}', blog: false, post: '/entrada/{slug}' },
            ja: { post: false },
          },
          global: ['captcha', '/api'],
          ...settings,
        },
      },
      ...files,
    },
    options,
  );
const speaking = (header) => ({ headers: { 'accept-language': header } });

test('routes move under each language, by its rules', async () => {
  const { body, send } = await site();
  expect(await body('/ja')).toEqual(['ja', false, '/']);
  expect(await body('/es/términos/2', speaking('ja'))).toEqual(['es', false, '/terms/2']);
  for (const path of ['/terms', '/es/terms', '/es/blog', '/fr/blog', '/en/captcha', '/apiary']) {
    expect((await send(path)).status, path).toBe(404);
  }
  expect((await send('/en/apiary')).status).toBe(200);
  expect((await send('/ja/?a=1')).location).toBe('/ja?a=1');
});

test('a global route keeps its path and detects the language', async () => {
  const { send, body } = await site();
  expect(await send('/api/users', speaking('es'))).toMatchObject({
    vary: 'Accept-Language',
    body: ['es', true, '/api/users'],
  });
  expect(await body('/captcha')).toEqual(['en', true, '/captcha']);
});

test('the root redirects to the best language, with the query, or runs its own handler', async () => {
  const { send } = await site();
  expect(await send('/?a=1', speaking('ru, ja;q=0.3, es-MX;q=0.8'))).toMatchObject({
    status: 302,
    location: '/es?a=1',
    vary: 'Accept-Language',
  });
  expect((await send('/', speaking('ru'))).location).toBe('/en');
  const splash = await site(
    { root: 'Splash' },
    { 'app/controllers/splash.ts': "export default class { index() { return 'pick'; } }" },
  );
  expect(await splash.body('/')).toBe('pick');
});

test.each([
  ['en-US, en; q=0.7, ko; q=0.3', 'en'],
  ['ko;q=0.3, EN-au;q=0.7', 'en'],
  ['pt', 'pt-BR'],
  ['zh-HK', 'zh-TW'],
  ['zh-Hans', 'zh'],
  ['en;q=0, *', 'ko'],
  ['pt;q=0, fr', undefined],
  ['en;q=x, ko;q=0.1', 'ko'],
  [';;,', undefined],
  [null, undefined],
])('Accept-Language: %s gives %s', (header, locale) => {
  expect(negotiateLocale(header, ['en', 'ko', 'pt-BR', 'zh', 'zh-TW'])).toBe(locale);
});

test("migrate sends old paths to the primary language's, for good", async () => {
  const { send } = await site({ migrate: true, rules: { en: { terms: '/legal/{int:part?}', blog: false } } });
  expect(await send('/terms/3?a=1', speaking('es'))).toMatchObject({
    status: 301,
    location: '/en/legal/3?a=1',
  });
  expect((await send('/terms', { method: 'POST' })).status).toBe(308);
  expect([(await send('/blog')).status, (await send('/nothing')).status]).toEqual([404, 404]);
});

test('strict refuses rules that give two routes one path', async () => {
  const rules = { en: { blog: '/apiary' } };
  await expect(site({ rules })).rejects.toThrow('GET /en/apiary is already declared');
  expect(await (await site({ rules, strict: false })).body('/en/apiary')).toEqual(['en', false, '/blog']);
});

test('passthru leaves the routes alone, in the primary language', async () => {
  const { body, send } = await site({ passthru: true });
  expect(await body('/blog', speaking('es'))).toEqual(['en', false, '/blog']);
  expect((await send('/go?to=/terms')).location).toBe('/terms');
  expect((await send('/en/blog')).status).toBe(404);
});

test.each([
  ['@terms', '/es/t%C3%A9rminos'],
  ['/terms/2?a=1', '/es/t%C3%A9rminos/2?a=1'],
  ['/ja/blog', '/ja/blog'],
  ['/', '/es'],
  ['/captcha', '/captcha'],
  ['/api/other', '/api/other'],
  ['/apiary', '/es/apiary'],
  ['/logo.png', '/logo.png'],
])('a redirect to %s keeps the language', async (target, location) => {
  expect((await (await site()).send(`/es/go?to=${encodeURIComponent(target)}`)).location).toBe(location);
});

test('the helper answers for the current language', async () => {
  const { body } = await site();
  const ask = async (method, ...args) =>
    (await body(`/es/ask?${new URLSearchParams({ method, args: JSON.stringify(args) })}`)).value;
  expect(await ask('locale')).toBe('es-ES');
  expect(await ask('languages')).toEqual(['en', 'ja', 'es']);
  expect((await ask('locales')).ja).toEqual(['ja-JP', 'ja']);
  expect(await ask('fallbacks')).toEqual(['es-ES', 'es', 'en-GB', 'en-US', 'en']);
  expect([await ask('displayLanguage', 'fr'), await ask('displayCountry', 'ru')]).toEqual([
    'francés',
    'Rusia',
  ]);
  expect(await ask('aliases')).toEqual(['home', 'terms', 'blog', 'captcha', 'post']);
  expect(
    await Promise.all(['terms', 'blog', 'captcha', 'foo'].map((name) => ask('isLocalized', name))),
  ).toEqual([true, false, false, false]);
  expect([
    await ask('isLocalized', 'blog', 'ja'),
    await ask('isGlobal', 'captcha'),
    await ask('isGlobal', 'blog'),
  ]).toEqual([true, true, false]);
  expect([await ask('alias', 'terms', { part: 1 }, 'ja'), await ask('alias', 'captcha')]).toEqual([
    '/ja/terms/1',
    '/captcha',
  ]);
});

test('alternates list the page in each language that has it, below the base', async () => {
  expect(await (await site({}, {}, { base: '/site/' })).body('/es/entrada/a b')).toEqual([
    { language: 'en', hreflang: 'en-GB', name: 'English', url: '/site/en/post/a%20b', current: false },
    { language: 'es', hreflang: 'es-ES', name: 'español', url: '/site/es/entrada/a%20b', current: true },
  ]);
});

test('a view has the locale and the alternates', async () => {
  const { body } = await site(
    {},
    {
      'routes.ts': `${routes}\nimport { view } from 'hz/server';\nRouter.get('/about', () => view('about'));`,
      'app/views/about.html':
        '{{ @MULTILANG.locale() }}<repeat group="@MULTILANG.alternates()" value="@a"> {{ @a.url }}</repeat>',
    },
  );
  expect(await body('/es/about')).toBe('es-ES /en/about /ja/about /es/about');
});

describe('settings', () => {
  test('may be an INI file', async () => {
    const ini =
      '[multilang]\nglobal = captcha, /api\nmigrate = TRUE\n[multilang.languages]\nen = en-GB, en\nes = es_ES\n[multilang.rules.es]\nblog = FALSE';
    const { send } = await webApp({ 'routes.ts': routes, 'hz.config.ini': ini });
    expect([
      (await send('/es/blog')).status,
      (await send('/blog')).status,
      (await send('/captcha')).status,
    ]).toEqual([404, 301, 200]);
  });

  test.each([
    [{ languages: {} }, 'names no language'],
    [{ languages: { 'a/b': 'en' } }, 'cannot be a URL prefix'],
    [{ languages: { en: 'not a locale' } }, 'multilang.languages.en must list locales'],
    [{ rules: { fr: {} } }, 'multilang.rules.fr is no language'],
    [{ rules: { es: { post: '/entrada' } } }, 'must have the same parameters as /post/{slug}'],
  ])('%j is refused', async (settings, problem) => {
    await expect(site(settings)).rejects.toThrow(problem);
  });
});
