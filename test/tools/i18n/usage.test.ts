import { readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { settingsFrom } from '../../../src/tools/i18n/settings.ts';
import { scanSources } from '../../../src/tools/i18n/usage/scan.ts';
import { documentedFiles } from '../../support/docs.ts';
import { translated } from './support.ts';

const CASES = join(import.meta.dirname, 'fixtures/extract');
const IMPORT = "import { t, tp } from 'hz/i18n';\n";

/** `key`, `prefix*`, and `?key` for a doubtful one. */
const show = ({ text, isWhole, isDoubtful }) => `${isDoubtful ? '?' : ''}${text}${isWhole ? '' : '*'}`;

function found(files, options = {}) {
  const { usages, failures } = scanSources(translated({}, files, options).settings);
  return [...failures.map(({ message }) => `!${message}`), ...new Set(usages.map(show))].sort().join(' ');
}

test.each(Object.entries(JSON.parse(readFileSync(join(CASES, 'expected.json'), 'utf8'))))(
  '%s',
  (name, expected) => {
    const { usages, failures } = scanSources(settingsFrom({}), { paths: [join(CASES, name)] });
    const sure = [...new Set(usages.filter(({ isDoubtful }) => !isDoubtful).map(show))];
    expect([...failures, ...sure.sort()]).toEqual(
      [...expected.keys, ...expected.dynamic.map((prefix) => `${prefix}*`)].sort(),
    );
  },
);

test('the documented calls give the keys in their comments', () => {
  const files = documentedFiles('docs/i18n-extraction.md');
  const { usages } = scanSources(translated({}, files).settings);
  const lines = files['calls.tsx'].split('\n');
  const keysOn = (index) =>
    usages.filter(({ location, isDoubtful }) => location.line === index + 1 && !isDoubtful).map(show);
  expect(lines.map((_, index) => keysOn(index).join(' '))).toEqual(
    lines.map((line) => line.split('//')[1]?.trim() ?? ''),
  );
});

describe('with t imported', () => {
  test.each([
    [
      "t?.('a'); t!('b'); (0, t)('c'); (t as any)('d'); t.call(null, 'e'); t.apply(null, ['f']); t`g`; t.bind(null, 'h')",
      'a b c d e f g h',
    ],
    [
      "const x = t, y = x; y('a'); const z = i18n.t.bind(i18n); z('b'); let w; w = t; w('c'); const { t: v } = app; v('d')",
      'a b c d',
    ],
    [
      "ctx?.t('a'); ctx['t']('b'); get().tp('c', 1); this.$t('d'); const o = { say: t }; o.say('e'); o.at('x'); o[t]('x')",
      'a b c d e',
    ],
    [
      "t('a' as const); t(('b') satisfies string); t('\\u0063'); t(`d\\x2e${1}`); t(x ?? 'e'); t(x && 'f'); t(x ? 'g' : undefined)",
      '* a b c d.1 e f g',
    ],
    [
      "t('a.' + (x ? 'b' : 'c') + '.d'); t(`e.${x}.f`); t(['g', x].join('.')); t('h.'.concat('i')); t('j' + (1 + 2))",
      'a.b.d a.c.d e.* g.* h.i j*',
    ],
    [
      "const A = 'a', B = `${A}.b`, P = `p.${x}`; t(B); t(P); export const f = () => t(LATE); const LATE = 'late'",
      'a.b late p.*',
    ],
    ["const K = 'a'; function f(K) { return t(K); }", '*'],
    ["let k = 'a'; if (x) k = 'b'; t(k)", '*'],
    ["var k = 'a'; { var k = 'b'; } t(k)", '*'],
    ["let k = 'a'; [k] = list; t(k)", '*'],
    ["const K = { a: 'a' }; K.b = x; t(K[y])", '*'],
    ["const L = ['a']; L.push(x); for (const k of L) t(k)", '*'],
    ["const K = { a: 'a', ...more }; t(K.a)", '*'],
    ['const A = B, B = A; t(A)', '*'],
    [
      "enum E { A = 'a', B = 'b' } t(E.A); const K = Object.freeze({ x: { y: 'c' }, z: 'no' }); const { x } = K; t(x.y)",
      'a c',
    ],
    [
      "const M = [{ k: 'a' }, { k: 'b' }]; M.map(({ k }) => t(k)); for (const k of ['c']) t(`m.${k}`); ['d'].map(t)",
      'a b d m.c',
    ],
    ["keys.map(t); function f(k = 'a') { t(k); }", '* a'],
    [
      "try {} catch (t) { t('a'); } for (const t of all) t('b'); (function t() { t('c'); })(); t('d')",
      '?a ?b ?c d',
    ],
    [
      "function f() { { var t = x; } t('a'); } function g({ t }) { t('b'); } function h() { const { t } = tools; t('c'); }",
      '?a ?b ?c',
    ],
    [
      "{ const t = 1; } t('a'); switch (x) { case 1: const t = y; } t('b'); class C { t() { return t('c'); } }",
      'a b c',
    ],
    [
      "function f() { const { t } = useI18n(); t('a'); } function g() { const t = useTranslations(); t('b'); t.rich('c'); }",
      'a b c',
    ],
    [
      "@Title(t('a')) class C { @Label(t('b')) x = t('c'); static { t('d'); } m(@P(t('e')) p = t('f')) {} [t('g')] = 1; }",
      'a b c d e f g',
    ],
    [
      "const r = /t('x')/; const q = a / t('a') / 2; tag`${t('b')}`; new E(t('c')); namespace N { t('d'); } t(); t(() => 1); t('')",
      'a b c d',
    ],
    ["function helper(say) { say('a'); } props.translate('b'); format('x')", '?a ?b'],
  ])('%s', (code, expected) => {
    expect(found({ 'a.ts': IMPORT + code })).toBe(expected);
  });
});

test.each([
  ['a.js', "t('a'); export const A = () => <p title={t('b')}>t('x') {t('c')}</p>;", 'a b c'],
  [
    'a.js',
    "if (x) return; const i18n = require('hz/i18n'); const { tp: n } = i18n; n('a', 1); require('hz/i18n').t('b');",
    'a b',
  ],
  [
    'a.ts',
    "export function f(t) { t('a'); } export const g = ({ t }) => t('b'); const [t] = useTranslation(); t('c');",
    '?a ?b c',
  ],
  [
    'a.ts',
    "export function f(t) { t('a'); } export const g = ({ t }) => t('b'); const { t: x } = await import('y'); x('c');",
    'a b c',
  ],
  ['a.ts', "import { track as t } from './x'; t('a');", '?a'],
  ['a.ts', "import t from './i18n'; t('a'); const x = <string>t('b');", 'a b'],
  ['a.ts', "const t = (s) => s.trim(); t('a');", '?a'],
  ['a.ts', "function t(key, ...rest) { return i18next.t(key, ...rest); } t('a');", 'a'],
  ['a.ts', "declare function t(key: string): string; declare const tp: any; t('a'); tp('b', 1);", 'a b'],
  ['a.d.ts', 'export const t: (key: string) => string;', ''],
  ['a.ts', "t('a'", '!Expected `)` but found `EOF`'],
  [
    'a.html',
    "{* t('x') *}<exclude>{{ t('x') }}</exclude>{{ 'a' | t }}{{ t(@x ? 'b' : \"c.@y\") }}{{ @i18n->t('d') }}",
    'a b c.* d',
  ],
  [
    'a.html',
    '<include href="x" with="y={{ t(\'a\') }}" /><repeat group="{{ [t(\'b\')] }}" value="@v">{{ t(@v) }}</repeat>',
    '* a b',
  ],
  ['a.html', "<script>go(t('a'), '{{ t('b') }}')</script>", '?a b'],
  ['a.html', '<p>{{ foreign?.syntax | async:1 }}</p>', ''],
  ['a.astro', "<p>{t('a')} {t('b.' + x)}</p>", '?a ?b.*'],
  [
    'a.vue',
    `<template><p v-for="(t, i) in t('a')" :key="t('x')">{{ t('y') }}</p><br>{{ $t('b') }}<i v-pre>{{ t('no') }}</i></template><script setup>import { t } from 'i'</script>`,
    '?x ?y a b',
  ],
  [
    'a.vue',
    `<template><A v-if="a > 1 &amp;&amp; t(&quot;a&quot;)" #row="{ k = t('b') }" @go="x = t('c'); y()" :[n]="{ v: t('d') }" v-t="'e'"/>{{ a < b ? t('f') : '</p>' }}</template>`,
    'a b c d e f',
  ],
  [
    'a.vue',
    `<i18n>{"a": "{{"}</i18n><script>const K = 'a'; export default { m() { this.$t('b') } }</script><template><p v-for="K of l">{{ t(K) }}</p>{{ t(K) }}</template>`,
    '* a b',
  ],
  [
    'a.vue',
    `<script setup lang="ts" generic="T extends A<B>">const x = <T,>(y: T) => t('a')</script><template><i18n-t keypath="b" :x=t('c') />{{ (y as any)!.z }}</template>`,
    'a b c',
  ],
  ['a.vue', '<template lang="pug">p {{ t("a") }}</template>', '!only templates in HTML can be read'],
  [
    'a.svelte',
    `<script>import { t } from 'i';</script>{#each t('a') as t, i (t.id)}{t('x')}{:else}{$t('b')}{/each}{t('c')}`,
    '?x a b c',
  ],
  [
    'a.svelte',
    "{#await t('a') then v}{@const k = 'b'}{t(k)}{:catch e}{@html t('c')}{/await}{#if x}1{:else if t('d')}2{/if}",
    'a b c d',
  ],
  [
    'a.svelte',
    "<a on:click={() => { go('}', t('a')); }} {...p(t('b'))} {x} t=\"it's {t(\"c\")}\">{`${t('d')}}`}{/}/.test(x) /* } */}</a>",
    'a b c d',
  ],
  [
    'a.svelte',
    "{#snippet row({ a }, b)}{t('a')}{/snippet}{@render row(t('b'))}{#key x}{#each l as { a, b = t('c') }}{a}{/each}{/key}",
    'a b c',
  ],
  [
    'a.svelte',
    '<script>export let key = \'a\';</script>{t(key)}<svelte:head><script type="application/ld+json">{"a": 1}</script></svelte:head>',
    '*',
  ],
  ['a.svelte', "{t('a')", '!{ is never closed'],
])('%s: %s', (name, code, expected) => {
  expect(found({ [name]: code })).toBe(expected);
});

test("follows the project's own modules, in any order", () => {
  const files = {
    'tsconfig.json': { compilerOptions: { baseUrl: '.', paths: { '@/*': ['lib/*'] } } },
    'a.ts': `import { say, KEYS } from '@/index'; import go from './lib/wrap.js'; import * as all from './lib/wrap';
      import { tr } from './geometry'; import { tr as other } from '$lib/wrap';
      say('a'); go('b'); all.tr('c'); tr('x'); other('d'); say(KEYS.e); say(all.F);`,
    'b.cjs': "const { speak } = require('./lib/old.cjs'); speak('g');",
    'geometry.ts': 'export const tr = (x) => x;',
    'lib/index.ts': "export { tr as say } from './wrap'; export * from './keys';",
    'lib/keys.ts': "export const KEYS = { e: 'e' } as const;",
    'lib/old.cjs': "module.exports = { speak: require('hz/i18n').t };",
    'lib/wrap.ts': `${IMPORT}export const tr = t, F = 'f'; export default t;`,
  };
  expect(found(files)).toBe('a b c d e f g');
});

test('loses no call to a t that is handed on under another name', () => {
  const files = {
    'a.tsx': `import one from './wrap'; const two = require('./old.cjs'); one('a'); two('b');
      function Child(props) { props.say('c'); const { word } = useWords(); word('d'); props.other('x'); }`,
    'old.cjs': "module.exports = require('hz/i18n').t;",
    'wrap.ts': 'export default function t(key) { return i18next.t(key); }',
    'z.tsx': `${IMPORT}<Child say={t} />; const useWords = () => ({ word: t }); class C { text = t; m() { this.text('e'); } }`,
  };
  expect(found(files)).toBe('?c ?d a b e');
});

test('takes function names from the settings', () => {
  const code = `${IMPORT}const label = (key) => t(key); label('a'); __('b'); intl.text('c'); other.text('x');`;
  expect(found({ 'a.ts': code }, { functions: ['label', '__', 'intl.text'] })).toBe('a b c');
});

test('honours .gitignore files and the settings, and survives a loop of links', () => {
  const names = [
    'a',
    'dist/b',
    'src/c.gen',
    'src/d.gen',
    'node_modules/e/f',
    '.storybook/g',
    'old/h',
    'src/dist/i',
  ];
  const files = Object.fromEntries(names.map((name) => [`${name}.js`, `t('${name}')`]));
  const ignores = { '.gitignore': '/dist\r\n*.gen.js\r\n', 'src/.gitignore': '!d.gen.js' };
  const { settings, root } = translated({}, { ...files, ...ignores }, { ignore: ['old/'] });
  symlinkSync(root, join(root, 'src/loop'));
  const keysIn = (...paths) =>
    scanSources(settings, { paths: paths.map((path) => join(root, path)) }).usages.map(show);
  expect(keysIn('.')).toEqual(['.storybook/g', 'a', 'src/d.gen', 'src/dist/i']);
  expect(keysIn('dist', 'src/c.gen.js')).toEqual(['dist/b', 'src/c.gen']);
});

test('places are right after wide characters, in UTF-16 and in components', () => {
  const { settings } = translated(
    {},
    {
      'a.ts': Buffer.from("\uFEFF// 🦊\r\n'é🦊' + t('a')", 'utf16le'),
      'b.vue': "<template>\n  <p>é {{ t('b') }}</p>\n</template>\n<script>\n t('c') </script>",
      'c.svelte': '<p>\n  {t(+)}</p>',
    },
  );
  const { usages, failures } = scanSources(settings);
  const places = [...usages.map(({ location }) => location), ...failures];
  expect(places.map(({ file, line, column }) => `${file}:${line}:${column}`)).toEqual([
    'a.ts:2:9',
    'b.vue:2:11',
    'b.vue:5:2',
    'c.svelte:2:7',
  ]);
});

test('constants that double at each step end quickly, as dynamic', () => {
  const steps = Array.from({ length: 60 }, (_, n) => `const k${n + 1} = x ? k${n} + k${n} : k${n};`);
  expect(found({ 'a.ts': `const k0 = 'a'; ${steps.join('\n')} t(k60);` })).toContain('*');
});
