import { spawnSync } from 'node:child_process';
import { chmodSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { checkTranslations } from '../../../src/tools/i18n/check.ts';
import { applyExtraction, planExtraction } from '../../../src/tools/i18n/extract.ts';
import { planRename } from '../../../src/tools/i18n/rename.ts';
import { commit } from '../../../src/tools/i18n/text-file.ts';
import { codeBlocks, commandsIn, documentedFiles } from '../../support/docs.ts';
import { project, ROOT, until } from '../../support/project.ts';
import { TRANS, translated } from './support.ts';

const extract = ({ settings }, options = {}) => applyExtraction(planExtraction(settings, options), settings);
const filled = (...keys) => Object.fromEntries(keys.map((key) => [key, key.toUpperCase()]));

test('the documented session, and the exchange examples', async () => {
  const site = project(documentedFiles('docs/i18n-commands.md'));
  const { code } = codeBlocks('docs/i18n-commands.md').find(({ language }) => language === 'console');
  const codes = [];
  let session = '';
  for (const args of commandsIn(code)) {
    const result = await site.hz(...args);
    session += `$ hz ${args.join(' ')}\n${result.stdout}`;
    codes.push(result.code);
  }
  expect(session).toBe(code);
  for (const args of commandsIn(codeBlocks('docs/i18n-exchange.md')[0].code))
    codes.push((await site.hz(...args)).code);
  expect(codes).toEqual([3, 0, 0, 0, 0, 0, 0, 0, 0]);
});

describe('extract', () => {
  test('adds to every language in its own style, once', async () => {
    const site = translated(
      {
        'en/content/post.json': '{\r\n\t"z": "Z"\r\n}\r\n',
        'de/a.php': "<?php\nreturn [\n  'old' => 'Alt',\n];\n",
      },
      {
        'hz.config.json': { i18n: { supported_languages: 'en,de,ar' } },
        'a.ts': "t('content.post.title'); tp('a.n', 1); t('Hello there.'); t('../../x.y'); t(`e.${x}`);",
        'app/views/mail.txt': "{{ t('a.mail') }}",
      },
    );
    const dry = await site.json('i18n', 'extract', '--dry-run');
    expect(dry.dynamic).toEqual([{ prefix: 'e.', locations: [{ file: 'a.ts', line: 1, column: 75 }] }]);
    expect((await site.json('i18n', 'extract')).languages).toEqual(dry.languages);
    expect(site.text('en/content/post.json')).toBe('{\r\n\t"z": "Z",\r\n\t"title": ""\r\n}\r\n');
    expect(site.text('en/a.json')).toBe('{\r\n\t"mail": "",\r\n\t"n": "",\r\n\t"n_plural": ""\r\n}\r\n');
    expect(site.text('de/a.php')).toContain("'Alt',\n  'mail' => '',\n  'n' => '',");
    expect(Object.keys(site.catalog('ar/a.json')).join(' ')).toBe(
      'mail n_zero n_one n_two n_few n_many n_other',
    );
    expect(site.catalog('en.json')).toEqual({ '../../x.y': '', 'Hello there.': '' });
    expect(planExtraction(site.settings, {}).rewrites).toEqual([]);
  });

  test('prune keeps whatever may be in use, and its backup brings the rest back', async () => {
    const kept = filled(
      'used',
      'n_one',
      'n_other',
      'code_1',
      'elsewhere',
      'hidden',
      'comment',
      'setting',
      'spaced',
      'astro',
    );
    const site = translated(
      {
        'en/a.json': { ...kept, dead: 'Dead', used_up: '=1', list: ['x'] },
        'en/all.json': filled('x'),
        'en/b.json': { c: filled('d') },
      },
      {
        'src/a.ts': `import { t } from 'x'; t('a.used'); tp('a.n', 2); t('a.code_' + n); t_all('all'); f((t) => t('a.hidden'));
          t('spaced'); t('b.c');
          /** hz-i18n-keep a.comment */
          export function label(key) {
            return t(key);
          }
          t(x); // hz-i18n-keep`,
        'lib/b.ts': "t('a.elsewhere')",
        'c.astro': "{t('a.astro')}",
      },
      { keep: ['*.sett*'] },
    );
    const backup = extract(site, { prune: true, paths: [join(site.root, 'src')] });
    expect(['a', 'all', 'b'].map((name) => site.catalog(`en/${name}.json`))).toEqual([
      kept,
      filled('x'),
      { c: filled('d') },
    ]);
    await site.json('i18n', 'import', backup);
    expect(site.catalog('en/a.json')).toMatchObject({ dead: 'Dead', used_up: '=1', list: { 0: 'x' } });
  });

  test.each([
    [{ 'b.vue': '<template>{{ t( }}</template>' }, /failed to parse:\n {2}b\.vue:1:/],
    [{ 'b.html': "{{ t('a.x' }}" }, /failed to parse:\n {2}b\.html:1:/],
    [{ 'b.js': Buffer.from("t('a.x'); // caf\xe9 ", 'latin1') }, /not valid UTF-8/],
    [{ 'b.ts': '// hz-i18n-keep a.y\nt(one);\nt(two);' }, /wholly dynamic key:\n {2}b\.ts:3:1$/],
    [{}, /no source files/],
  ])('prune refuses (%#)', (files, message) => {
    expect(() => extract(translated({ 'en/a.json': filled('x') }, files), { prune: true })).toThrow(message);
  });

  test("a broken source fails the command, but not the others' keys", async () => {
    const site = translated({}, { 'a.ts': "t('a.x')", 'b.ts': 'let = = 1' });
    expect(await site.hz('i18n', 'extract')).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('b.ts:1:'),
    });
    expect(site.catalog('en/a.json')).toEqual({ x: '' });
  });

  test('watch follows changes, also in new folders', async () => {
    const site = translated({}, { 'a.ts': "t('a.one')" });
    const { output, child, exited } = site.start(['i18n', 'extract', '--watch']);
    await until(() => output.stderr.includes('Watching'));
    site.write('new/deep/b.ts', "t('a.two')");
    await until(() => output.stdout.includes('+ a.two'));
    site.write('a.ts', "t('a.three')");
    await until(() => output.stdout.includes('+ a.three'));
    child.kill('SIGINT');
    expect([(await exited).code, Object.keys(site.catalog('en/a.json'))]).toEqual([
      0,
      ['one', 'two', 'three'],
    ]);
  });
});

describe('check', () => {
  const problemsOf = (files, code) =>
    checkTranslations(translated(files, { 'a.ts': code }).settings).problems.map(
      ({ kind, message }) => `${kind}: ${message}`,
    );

  test('finds each kind', () => {
    const files = {
      'en/a.json': {
        hi: ':name, {0} {1}',
        n: 'One',
        n_plural: ':count',
        empty: 'E',
        code_1: 'C',
        step_one: 'S',
      },
      'pl/a.json': { hi: ':names, {0} {1}', n_one: '1', n_other: ':count', empty: '' },
    };
    const code = "t('a.hi', 'x', { nam: 1 }); tp('a.n', 2); t('a.empty'); t('a.code_' + n);";
    expect(problemsOf(files, code).sort()).toEqual([
      'missing: "a.code_1" is missing in pl',
      'missing: "a.empty" is missing in pl',
      'parameter: the call does not supply :name, {1} for "a.hi"',
      'placeholder: "a.hi" in pl lacks :name and adds :names, compared with en',
      'plural: pl lacks the plural form "a.n_few", "a.n_many"',
      'unused: "a.step_one" is not used',
    ]);
  });

  test('raises no false alarm', () => {
    const texts = { hi: 'Hi :name, see mailto:help at https://x.test 10:30', n: 'One', n_plural: ':count' };
    const files = {
      'en/a.json': texts,
      'fr/a.json': texts,
      'fr-CA/a.json': { hi: '' },
      'ja/a.json': { hi: 'はい:nameさん', n: ':count件' },
    };
    const code =
      "t('a.hi', { name }); t('a.hi', values); t('a.hi', { ...x }); tp('a.n', 1); t_exists('a.n'); t_fallback('a.opt', 'x');";
    expect(problemsOf(files, code)).toEqual([]);
  });

  test('prints annotations that a key cannot break out of', async () => {
    const site = translated({}, { 'a,b.ts': "t('100%\\n::x')" });
    const { code, stdout } = await site.start(['i18n', 'check', '--format', 'github'], {
      env: { GITHUB_WORKSPACE: site.root },
    }).exited;
    expect([code, stdout]).toEqual([
      3,
      '::error file=a%2Cb.ts,line=1,col=1,title=i18n missing::"100%25%0A::x" is missing in en\n',
    ]);
  });
});

test('types make a wrong key or parameter a compile error', async () => {
  const right = [
    "t('a.plain')",
    "t('a.both', 'x', { name: 1 })",
    "t('a.both', ['x'], { name: 1 })",
    "tp('a.n', 2)",
    "t('a.new', 1)",
  ];
  const wrong = [
    "t('a.plane')",
    "t('a.plain', 1)",
    "t('a.both', 'x')",
    "t('a.both', 'x', { nam: 1 })",
    "tp('a.plain', 2)",
    "t('a.n')",
  ];
  const options = {
    strict: true,
    noEmit: true,
    module: 'nodenext',
    target: 'es2023',
    skipLibCheck: true,
    allowImportingTsExtensions: true,
  };
  const site = translated(
    { 'en/a.json': { plain: 'P', both: '{0} :name', n_one: 'One', n_other: ':count', new: '' } },
    {
      'package.json': { type: 'module' },
      'use.ts': ["import { t, tp } from 'hz/i18n';", ...right, ...wrong].join('\n'),
      'face.ts': `export type { Messages, MessageValue, PluralMessages } from '${ROOT}/src/tools/i18n/runtime/messages.ts';
        import type { Translator } from '${ROOT}/src/tools/i18n/runtime/messages.ts';
        export declare const t: Translator['t'], tp: Translator['tp'];`,
      'tsconfig.json': {
        compilerOptions: {
          ...options,
          lib: ['es2023', 'webworker'],
          types: [],
          paths: { 'hz/i18n': ['./face.ts'] },
        },
      },
    },
  );
  expect((await site.hz('i18n', 'types', '--check')).code).toBe(3);
  await site.json('i18n', 'types');
  const { stdout } = spawnSync(process.execPath, [join(ROOT, 'node_modules/typescript/bin/tsc')], {
    cwd: site.root,
    encoding: 'utf8',
  });
  expect(stdout.match(/^\S+\(\d+/gm)).toEqual(wrong.map((_, index) => `use.ts(${index + right.length + 2}`));
});

describe('rename', () => {
  test('changes every kind of source, and keeps a key in its place', () => {
    const sources = (key) => ({
      'keys.ts': `export const K = "${key}";`,
      'a.ts': `import { K } from './keys'; tp(K, 1); tp(x ? \`${key}\` : 'a.nice', 1); log('a.n');`,
      'b.vue': `<template><p :title="tp('${key}', 1)">é</p></template>`,
      'c.svelte': `<p>{tp('${key}', 1)}</p>`,
      'd.html': `{{ tp('${key}', 1) }}`,
    });
    const site = translated(
      { 'en/a.json': filled('n', 'n_plural', 'nice') },
      { ...sources('a.n'), 'e.js': "tp('a.' + 'n', 1)" },
    );
    commit(planRename(site.settings, 'a.n', 'a.count').rewrites);
    expect(Object.keys(sources('')).map(site.read)).toEqual(Object.values(sources('a.count')));
    expect(site.read('e.js')).toBe("tp('a.count', 1)");
    expect(Object.entries(site.catalog('en/a.json')).join(' ')).toBe(
      'count,N count_plural,N_PLURAL nice,NICE',
    );
  });

  test('moves a section, with its dynamic uses', () => {
    const site = translated(
      { 'en/a.json': { e: filled('x', 'y'), f: 'F' } },
      { 'a.ts': "t(`a.e.${c}`); t_all('a.e'); t('a.f')" },
    );
    chmodSync(join(site.root, 'a.ts'), 0o775);
    commit(planRename(site.settings, 'a.e', 'errors').rewrites);
    expect(statSync(join(site.root, 'a.ts')).mode & 0o777).toBe(0o775);
    expect(site.read('a.ts')).toBe("t(`errors.${c}`); t_all('errors'); t('a.f')");
    expect([site.catalog('en/a.json'), site.catalog('en/errors.json')]).toEqual([
      { f: 'F' },
      filled('x', 'y'),
    ]);
  });

  test.each([
    ["t('a.x')", 'a.y', 'already has a text'],
    ["t('a.x')", "it's", 'cannot be the new key'],
    ["t('a.' + k)", 'a.z', 'cannot be rewritten'],
    ["t_all('a')", 'b.z', 'cannot be rewritten'],
    ["const K = 'a.x'; t(K); t(K + '_hint')", 'a.z', 'would also change this one'],
    ["t('a.' + (k ? 'x' : 'y'))", 'a.z', 'put together'],
    ["const { t } = useTranslation(name); t('x')", 'a.z', 'may ask for the old key'],
    ['// hz-i18n-keep a.x', 'a.z', 'keep pattern'],
    ["t('a.x'", 'a.z', 'failed to parse'],
  ])('refuses with %s', (code, to, message) => {
    const site = translated({ 'en/a.json': filled('x', 'y') }, { 'a.ts': code });
    expect(() => planRename(site.settings, 'a.x', to)).toThrow(message);
  });
});

test('a broken catalog is named, and stops every write', async () => {
  const site = translated(
    { 'en/a.json': '{}', 'de/a.json': '{"x": "1",\n"x": "2"}' },
    { 'a.ts': "t('a.y')" },
  );
  const { code, stderr } = await site.hz('i18n', 'extract');
  expect([code, site.text('en/a.json')]).toEqual([1, '{}']);
  expect(stderr).toContain(`${join(TRANS, 'de/a.json')}:2:1`);
});
