import { describe, expect, test } from 'vitest';
import { checkTranslations } from '../../../src/tools/i18n/check.ts';
import { applyExtraction, planExtraction } from '../../../src/tools/i18n/extract.ts';
import { planRename } from '../../../src/tools/i18n/rename.ts';
import { commit } from '../../../src/tools/i18n/text-file.ts';
import { documentedFiles } from '../../support/docs.ts';
import { translated } from './support.ts';

const I18NEXT = "import { useTranslation, Trans } from 'react-i18next';\n";
const NEXT = "import { getTranslations } from 'next-intl/server';\n";

/** Catalog files for `file.key` or `file.key=text`, with spaces between. A `~` stands for a space in a key. */
function stored(keys, isOneFile = false) {
  const files = {};
  for (const item of keys.split(' ')) {
    const [key, text = 'Text'] = item.replaceAll('~', ' ').split('=');
    const dot = isOneFile ? -1 : key.indexOf('.');
    const name = dot < 0 ? 'en.json' : `en/${key.slice(0, dot)}.json`;
    files[name] = { ...files[name], [key.slice(dot + 1)]: text };
  }
  return files;
}

/** What pruning does: `+added -removed`. A second run must do nothing. */
function pruned(catalogs, files) {
  const { settings } = translated(catalogs, files);
  const plan = planExtraction(settings, { prune: true });
  applyExtraction(plan, settings);
  expect(planExtraction(settings, { prune: true }).rewrites).toEqual([]);
  const [{ added, removed }] = plan.result.languages;
  return [...added.map((key) => `+${key}`), ...removed.map((key) => `-${key}`)].join(' ');
}

test('the documented calls give the keys in their comments', () => {
  const files = documentedFiles('docs/i18n-libraries.md');
  const { keys } = planExtraction(translated({}, files).settings, {}).result;
  const lines = files['Cart.tsx'].split('\n');
  const keysOn = (index) => keys.filter(({ locations }) => locations.some(({ line }) => line === index + 1));
  expect(
    lines.map((_, index) =>
      keysOn(index)
        .map(({ key }) => key)
        .join(' '),
    ),
  ).toEqual(lines.map((line) => line.split('//')[1]?.trim() ?? ''));
});

describe('i18next', () => {
  test.each([
    [
      "const { t } = useTranslation('cart'); t('title'); t('new')",
      'cart.title shop.title title',
      '+cart.new -title -shop.title',
    ],
    ["const { t } = useTranslation('cart'); t('shop.name')", 'cart.shop.name shop.name', '-shop.name'],
    ["const { t } = useTranslation('fresh'); t('a')", 'cart.b', '+fresh.a -cart.b'],
    [
      "const [t] = useTranslation(['cart', 'shop']); t('a'); t('b')",
      'cart.a shop.a shop.b other.b',
      '-other.b',
    ],
    [
      "const { t } = useTranslation('cart', { keyPrefix: 'sum' }); t('a'); t(`s.${x}`)",
      'cart.sum.a cart.a cart.sum.s.x',
      '-cart.a',
    ],
    [
      "const { t } = useTranslation('cart', { keyPrefix }); t('a'); t('new')",
      'cart.sum.a cart.a cart.b',
      '-cart.b',
    ],
    ["const { t } = useTranslation(ns); t('a')", 'cart.a shop.a a shop.b', '-shop.b'],
    [
      "const { t } = useTranslation('cart'); t('shop:a'); t('shop:new'); t(`shop:e.${x}`); t('b', { ns: 'shop' })",
      'shop.a cart.a shop.b shop.e.x',
      '+shop.new -cart.a',
    ],
    ["const { t } = useTranslation('cart'); t('a', options)", 'cart.a shop.a shop.b', '-shop.b'],
    [
      "const { t } = useTranslation('cart'); t('a'); t('b'); init({ fallbackNS: 'shop' })",
      'cart.a shop.a shop.b shop.c',
      '-shop.c',
    ],
    [
      "const { t } = useTranslation(); t('nav.home'); t('nav.new'); t('Note: this')",
      'translation.nav.home translation.b',
      '+translation.Note: this +translation.nav.new -translation.b',
    ],
    ["i18n.t('a'); i18n.t('new'); i18n.exists('b')", 'app.a app.b common.c', '+app.new -common.c'],
    ["const f = i18n.getFixedT(lng, 'cart', 'sum'); f('a')", 'cart.sum.a cart.a', '-cart.a'],
    [
      "const { t } = await useTranslation(lng, 'cart'); t('a'); t('new')",
      'cart.a cart.b',
      '+cart.new -cart.b',
    ],
    [
      "const one = useTranslation('cart'), { t: two } = useTranslation('shop'); one.t('a'); two('b')",
      'cart.a cart.b shop.a shop.b',
      '-cart.b -shop.a',
    ],
    [
      "const { t: a } = useTranslation('cart'), { t: b } = useTranslation('shop'); (x ? a : b)('k')",
      'cart.k shop.k',
      '',
    ],
    [
      "const Row = ({ t }) => t('a'); export default withTranslation('cart')(Row)",
      'cart.a a cart.b',
      '-cart.b',
    ],
    [
      "const { t } = useTranslation('cart'); <Trans t={t} i18nKey='a' />; <Trans ns='shop' i18nKey={'b'} />; <Trans i18nKey='shop:c' />",
      'cart.a shop.a shop.b shop.c',
      '-shop.a',
    ],
    [
      "<Trans>\n Hello\n there </Trans>; <Trans>{t('a')}</Trans>; h(Trans, { i18nKey: 'b' })",
      'common.Hello~there~ common.a common.b common.c',
      '-common.c',
    ],
    [
      "const { t } = useTranslation('c'); t('n', { count }); t('new', { count }); t('only', { count })",
      'c.n_one c.n_other c.only',
      '+c.new_one +c.new_other',
    ],
    [
      "const { t } = useTranslation('c'); t('f', { context }); t('p', { count, ordinal: true }); t('x')",
      'c.f c.f_male_one c.p_ordinal_two c.x c.x_y',
      '-c.x_y',
    ],
    [
      "<Trans i18nKey='c:f' context={g} />; t('c:list', { returnObjects: true })",
      'c.f_male c.list.0 c.list.1',
      '',
    ],
    [
      "const { t } = useTranslation('c'); t($ => $.a.b); t(($) => $.e[code]); t($ => $.d, { ns: 's' })",
      'c.a.b c.e.x s.d c.z',
      '-c.z',
    ],
    [
      "import { useT } from './i18next'; const { t } = useT('cart'); t('a')",
      'cart.a shop.cart.a cart.b',
      '-cart.b',
    ],
    ["t('c:a')", 'c.a=$t(b)~$t(s:e.{{x}}) c.b=$t(s:d) s.d s.e.x c.dead=$t(gone) c.gone', '-c.dead -c.gone'],
    ["const { t } = useTranslation('c');\n// hz-i18n-keep menu.* s:x\nt(key)", 'c.menu.a s.x s.y', '-s.y'],
  ])('%s', (code, keys, expected) => {
    expect(pruned(stored(keys), { 'a.tsx': I18NEXT + code })).toBe(expected);
  });

  test("hz's own calls beside it take their keys whole, and package.json tells of a wrapped library", () => {
    const files = {
      'package.json': { dependencies: { i18next: '^25.0.0' } },
      'client.ts': "import { t } from './wrapper'; t('a'); t('b')",
      'server.ts': "import { t } from 'hz/i18n'; t('mail.hello')",
    };
    expect(pruned(stored('translation.a'), files)).toBe('+mail.hello +translation.b');
  });

  test('check finds nothing wrong with a sound project, and rename keeps to the namespace', () => {
    const code =
      "const { t } = useTranslation('c'); t('a.x'); t('c:a.x'); <Trans t={t} i18nKey=\"a.x\" />; t('n', { count });";
    const site = translated(stored('c.a.x c.n_one c.n_other c.l=$t(c:m) c.m c.f c.f_male'), {
      'a.tsx': `${I18NEXT}${code} t('l'); t('f', { context });`,
    });
    expect(checkTranslations(site.settings).problems).toEqual([]);
    expect(() => planRename(site.settings, 'c.a.x', 'd.x')).toThrow('not within "c"');
    expect(() => planRename(site.settings, 'c', 'd')).toThrow(/context|not within/);
    expect(() => planRename(site.settings, 'c.m', 'c.k')).toThrow(/links to|cannot be rewritten/);
    expect(() => planRename(site.settings, 'c.f', 'c.g')).toThrow('by their context');
    commit(planRename(site.settings, 'c.a', 'c.long').rewrites);
    commit(planRename(site.settings, 'c.n', 'c.o').rewrites);
    expect(site.read('a.tsx')).toContain(code.replaceAll('a.x', 'long.x').replace("'n'", "'o'"));
    expect(site.catalog('en/c.json')).toMatchObject({ long: { x: 'Text' }, o_one: 'Text' });
  });
});

test.each([
  [
    'a.tsx',
    `${NEXT}const t = await getTranslations({ locale, namespace: 'A.B' }); t.rich('c'); t.raw('l'); t('n')`,
    'A.B.c A.B.l.0 c',
    '+A.B.n -c',
  ],
  [
    'a.tsx',
    `${NEXT}const [x, y] = await Promise.all([getTranslations('A'), getTranslations('B')]); x('a'); y('b')`,
    'A.a B.b B.a',
    '-B.a',
  ],
  ['a.tsx', "const s = useScopedI18n('A'); s('a'); props.tCommon('b')", 'A.a B.b B.c', '-B.c'],
  ['a.ts', "const t = useTranslations('en'); t('a.b')", 'z', '+a.b -z'],
  [
    'a.tsx',
    "const m = defineMessages({ x: { id: 'a' } }); intl.formatMessage(m.x); const { formatMessage: f } = useIntl(); f({ id: 'b' }); <FormattedMessage id='c' />; <FormattedMessage {...m.x} />; formatMessage(chat)",
    'a b c z',
    '-z',
  ],
  [
    'a.vue',
    `<template><i18n path="a" /><p>{{ $tc('b', 2) }} {{ $te('c') }} {{ $tm('d') }} {{ tm('e') }}</p><a path="z" /></template><script setup>const { tm } = useI18n(); i18n.global.tc('f')</script>`,
    'a=@:g.h~@.lower:(i) b c d.0 e.0 f g.h i z',
    '-z',
  ],
  ['a.js', "t.get('a'); t('l[0]'); t('b::c/d'); this.tr('e')", 'a l.0 b.c.d e z', '+b::c/d +l[0] -z'],
  ['a.js', "Vue.component('x', { template: `<p :title=\"$t('a')\">{{ $t('b') }}</p>` })", 'a b z', '-z'],
  [
    'a.svelte',
    `<script>import { _, json } from 'svelte-i18n'; get(_)('a')</script>{$_('new')} {$_({ id: 'b' })} {$json('c')} <T keyName="d" /><Trans i18nKey="e.{x}" /><T keyName={'f'} />`,
    'a b c.0 d e.x f z',
    '+new -z',
  ],
  [
    'a.html',
    `<p data-i18n="[title]a;b" x-text="t('c')">{{ 'd' | translate }} It's t("z")</p>`,
    'a b c z',
    '-z',
  ],
  ['a.html', `<p :title="$t('a')">{{ $t("it's") }} {{ x?.y }}</p>`, "a it's z", '-z'],
  ['a.astro', '<Trans i18nKey="a" />{t(`b.${x}`)} don\'t (x)', 'a b.x z', '-z'],
])('%s: %s', (name, code, keys, expected) => {
  expect(pruned(stored(keys, true), { [name]: code })).toBe(expected);
});

test.each([
  ['a.vue', '<template lang="pug">\np {{ $t("a") }}\n</template>'],
  ['a.vue', '<template>{{ $tc(key, 2) }}</template>'],
  ['a.pug', 'p= t(key)'],
  ['a.astro', "{t(open ? 'a' : 'b')}"],
  ['a.hbs', '{{t key}}'],
  ['a.html', '<script>t(key)</script>'],
  ['a.svelte', "<script>import { _ } from 'svelte-i18n'</script>{$_(key)}"],
  ['a.svelte', "<script>import * as m from '$lib/paraglide/messages'</script>{m.a()}"],
  ['a.tsx', `${I18NEXT}<Trans>Hello <b>you</b></Trans>`],
  ['a.tsx', `${I18NEXT}<Trans {...props} />`],
  ['a.tsx', `${I18NEXT}const { t } = useTranslation('cart'); t(key)`],
  ['a.tsx', "import { t } from 'x'; const columns = (t) => t(column.key)"],
  ['a.tsx', "import { t } from 'x'; <Menu say={t} />; const Menu = (props) => props.say(item.key)"],
  ['a.ts', 'function label(item, say) { return say(item.key); } label(x, t)'],
  ['a.ts', 'this.i18n.translate(key)'],
  ['a.ts', 'res.__(key)'],
  ['a.ts', 'useNuxtApp().$t(key)'],
  ['a.tsx', 'const dict = await getDictionary(lang); dict.a'],
  ['a.ts', "import en from './app/i18n/trans/en.json'; en.a"],
])('pruning refuses %s: %s', (name, code) => {
  const { settings } = translated(stored('a'), { [name]: code });
  expect(() => planExtraction(settings, { prune: true })).toThrow('Cannot prune');
});
