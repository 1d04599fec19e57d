import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { importModule } from '../../../src/core/modules.ts';
import { render, viewsOf } from './support.ts';

const LAYOUT = `<head><f3:fragment id="style" tag="FALSE">base</f3:fragment></head>
<f3:fragment id="content" tag="FALSE" />
<footer/><include href="{{@content}}" if="{{@content}}" />`;

const inLayout = (page, data = {}, layout = LAYOUT) =>
  viewsOf({ 'page.html': page, 'layout.html': layout }).views.render('page', data, { layout: 'layout' });

describe('fragments', () => {
  test.each([
    ['', 'a'],
    [' mode="overwrite"', 'a'],
    [' mode="append"', 'basea'],
    [' mode="prepend"', 'abase'],
  ])('inject%s', async (mode, head) => {
    const page = `<f3:inject id="content">{{ @s }}</f3:inject>\n<f3:inject id="style"${mode}>a</f3:inject>\n`;
    expect(await inLayout(page, { s: '<$&' })).toBe(`<head>${head}</head>\n&lt;$&amp;<footer/>`);
  });

  test('injections apply in order, and may hold fragments', async () => {
    const template = `<inject id="b">B</inject>[<fragment id="a" class="{{ @s }}" tag="p"/>]<inject id="a">1<fragment id="b"/></inject>
<inject id="a" mode="append">2</inject><inject id="a" mode="prepend">0</inject>`;
    expect(await render(template, { s: '"' })).toBe('[<p id="a" class="&quot;">01<div id="b">B</div>2</p>]');
  });

  test('a page that injects no content is the content, and keeps its own @content', async () => {
    expect(await inLayout('<p>{{ @content }}', { content: 'mine' })).toBe(
      '<head>base</head>\n<p>mine<footer/>',
    );
  });

  test('a layout needs only a fragment, or only the include', async () => {
    expect(
      await inLayout('<inject id="content">a</inject>b', {}, '[<fragment id="content" tag="false"/>]'),
    ).toBe('[ab]');
    const page = '<inject id="style">s</inject><inject id="content">a</inject>';
    expect(await inLayout(page, {}, '[<include href="{{ @content }}"/>]')).toBe('[a]');
    await expect(inLayout('a', {}, 'nothing')).rejects.toThrow('has no place for the page');
  });

  test('without a layout, injected content stays where it is', async () => {
    expect(await render('<inject id="style">s</inject><inject id="content">a</inject>')).toBe('sa');
  });

  test('a fragment inside itself is an error', async () => {
    await expect(render('<fragment id="a"/><inject id="a"><fragment id="a"/></inject>')).rejects.toThrow(
      'into itself',
    );
  });
});

describe('choosing the layout', () => {
  const files = {
    'page.html': '',
    'feed.xml': '',
    'rss.html': '',
    'system/templates/template.html': '',
    'system/templates/bare.html': '',
  };
  const ini =
    '[other]\r\npage = no\r\n[theme.templates]\r\n; note\r\nprint/* = wide ; why\r\n/print/é/ = "exact"\r\nrss = *\r\n*/edit = form\r\n';
  const at = (path) => new URL(path, 'http://a.test');

  test.each([
    ['page', '/page', 'templates/template'],
    ['page', '/page?_bare=1', 'templates/bare'],
    ['page', '/print/a/b?_bare=1', 'wide'],
    ['page', '/print/é', 'exact'],
    ['page', '/printer', 'templates/template'],
    ['page', '/a/b/edit', 'form'],
    ['rss', '/news', '*'],
    ['feed', '/feed', '*'],
  ])('%s at %s gets %s', (name, path, layout) => {
    const { views } = viewsOf({ ...files, 'themes/blue/theme.ini': ini }, { theme: 'blue' });
    expect(views.layoutFor(name, at(path))).toBe(layout);
  });

  test('production ignores _bare; main renames the default; without a default there is none', () => {
    expect(viewsOf(files, { production: true }).views.layoutFor('page', at('/?_bare=1'))).toBe(
      'templates/template',
    );
    expect(viewsOf({ ...files, 'theme.ini': '[theme.templates]\nmain=mine' }).views.layoutFor('page')).toBe(
      'mine',
    );
    expect(viewsOf({ 'page.html': '' }).views.layoutFor('page')).toBe('*');
  });
});

test('user comes before theme, and theme before system', async () => {
  const { views } = viewsOf({
    'user/a.html': 'user <include href="b"/> <include href="c"/>',
    'themes/default/a.html': 'theme',
    'themes/default/b.html': 'theme',
    'themes/other/c.html': 'other',
    'system/a.html': 'system',
    'system/b.html': 'system',
    'system/c.html': 'system',
  });
  expect(await views.render('a')).toBe('user theme system');
});

test.each([
  [false, 'two'],
  [true, 'one'],
])('with production %s, a changed include prints %s', async (production, expected) => {
  const { views, write } = viewsOf({ 'a.html': '<include href="b"/>', 'b.html': 'one' }, { production });
  expect(await views.render('a')).toBe('one');
  write('b.html', 'two');
  expect(await views.render('a')).toBe(expected);
});

describe('functions as views', () => {
  const card = 'export default async ({ name }: { name: string }) => `<b>${name.length}</b>`;';

  test('as a page in a layout, and as an include, reloaded on change', async () => {
    const { views, write } = viewsOf({
      'card.ts': card,
      'layout.html': LAYOUT,
      'a.html': `[<include href="card" with="name='<>'"/>]`,
    });
    expect(await views.render('card', { name: 'Ann' }, { layout: 'layout' })).toBe(
      '<head>base</head>\n<b>3</b><footer/>',
    );
    expect(await views.render('a')).toBe('[<b>2</b>]');
    write('card.ts', "export default () => 'new';");
    expect(await views.render('a')).toBe('[new]');
  });

  test("a function shares the app's modules", async () => {
    const { views, root } = viewsOf({
      '_state.ts': 'export const state = { text: "own copy" };',
      'a.ts': "import { state } from './_state.ts';\nexport default () => state.text;",
    });
    (await importModule(join(root, '_state.ts'))).state.text = 'shared';
    expect(await views.render('a')).toBe('shared');
  });

  test('a script for the browser is a template, and a function must return text', async () => {
    const { views } = viewsOf({ 'app.js': 'go({{ 1 + 1 }})', 'bad.ts': 'export default () => {};' });
    expect(await views.render('app.js')).toBe('go(2)');
    await expect(views.render('bad')).rejects.toThrow('bad.ts: a view function must return a string');
  });
});
