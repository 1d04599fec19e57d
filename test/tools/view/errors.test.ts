import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { parseTemplate, Views } from '../../../src/tools/view/index.ts';
import { project } from '../../support/project.ts';
import { render, viewsOf } from './support.ts';

const data = { name: 'Ann', user: { email: 'a' }, later: Promise.resolve(), fail: () => JSON.parse('{') };

test.each([
  ['{* a\n *}\r\n <p>{{ 1 + @nmae }}', '3:12: @nmae is not defined. Did you mean "@name"?'],
  ['{{ @user.emial }}', '1:10: the key "emial" is not defined. Did you mean "email"?'],
  ['<check\n if="{{ @a.b }}">x</check>', '2:9: @a is not defined.'],
  ['a\n{{ 1 / 0 }}', '2:4: division by zero.'],
  ['{{ nope(1) }}', '1:4: there is no function or filter "nope".'],
  ['\n{{ @fail() }}', '2:4: '],
  ['{{ @later }}', '1:4: a promise cannot be printed. Await it first.'],
  ['<repeat group="@name" value="@v"></repeat>', '1:16: expected an array, but got a string.'],
  ['{{ 1 + }}', '1:8: expected a value, but the expression ends.'],
  ["{{ 'a }}", '1:4: this string is never closed.'],
  ['{{ name }}', '1:4: unknown word "name".'],
  ['a {{ @name', '1:3: this {{ is never closed by }}.'],
  ['<check if="1">\n<repeat group="[]">\n</check>', '2:1: this <repeat> is never closed by </repeat>.'],
  ['a</loop>', '1:2: this </loop> closes nothing.'],
  ['<check>a</check>', '1:1: <check> needs the attribute "if".'],
  ['<check if={{ 1 }}>a</check>', '1:1: this <check> is malformed.'],
  ['<false>a</false>', '1:1: this <false> belongs to no open condition.'],
  ['<switch expr="1">a</switch>', '1:18: a <switch> can hold only <case> and <default>.'],
  ['<repeat group="[]" value="1"></repeat>', '1:27: expected a variable'],
  ['{~ if (1): ~}a', '1:4: this block lacks its {~ endif ~}.'],
  ['{~ break ~}', '1:4: this "break" is in no loop.'],
  ['<inject id="a" mode="apend"></inject>', '1:1: unknown mode "apend". Did you mean "append"?'],
  ['\n <include href="gone.html" />', '2:2: there is no view "gone.html".'],
])('%j fails at %s', async (template, message) => {
  await expect(render(template, data)).rejects.toThrow(`template:${message}`);
});

test('in production what is undefined is empty', async () => {
  const template =
    '[{{ @a }}{{ @a.b.c }}{{ @user.x }}{{ count(@a) }}<repeat group="@a" value="@v">x</repeat>]';
  expect(await render(template, data, { production: true })).toBe('[0]');
});

test('an error in an included view names that view', async () => {
  const { views } = viewsOf({ 'a.html': '<include href="b.html"/>', 'b.html': '\n{{ @x }}' });
  await expect(views.render('a')).rejects.toMatchObject({
    file: expect.stringMatching(/b\.html$/),
    line: 2,
    column: 4,
  });
});

test('no include leads out of the view folders', async () => {
  const { root } = project({ 'secret.txt': 'secret', 'views/a.html': '<include href="{{ @name }}"/>' });
  symlinkSync(join(root, 'secret.txt'), join(root, 'views/link.txt'));
  const views = new Views({ root: join(root, 'views') });
  for (const name of [
    '../secret.txt',
    '..\\secret.txt',
    'user/../../secret',
    join(root, 'secret.txt'),
    'link.txt',
    'a.html\0',
  ]) {
    await expect(views.render('a', { name })).rejects.toThrow('there is no view');
  }
});

describe('limits', () => {
  test('include depth', async () => {
    const { views } = viewsOf({ 'a.html': '<include href="a.html"/>' });
    await expect(views.render('a')).rejects.toThrow(
      'a.html:1:1: includes are nested deeper than the limit of 100',
    );
  });

  test('an endless loop', async () => {
    await expect(render('<loop to="true">x</loop>')).rejects.toThrow('more than 1,000,000 times');
  });

  test('loops and includes count together, and the limit itself passes', async () => {
    const { views } = viewsOf(
      { 'a.html': '<repeat group="range(1, @n)"><include href="b"/></repeat>', 'b.html': '.' },
      { maxIterations: 6 },
    );
    expect(await views.render('a', { n: 3 })).toBe('...');
    await expect(views.render('a', { n: 4 })).rejects.toThrow('more than 6 times');
  });

  test('nesting and file size', async () => {
    await expect(render('<check if="1">'.repeat(50_000))).rejects.toThrow('deeper than the limit of 100');
    const { views } = viewsOf({ 'a.html': 'x'.repeat(4 * 2 ** 20 + 1) });
    await expect(views.render('a')).rejects.toThrow('larger than the limit of 4 MB');
  });

  test.each([
    '{{',
    '{*',
    '{-',
    '<? ',
    ' ',
    '<set a="',
    '<set ',
    '<check if="{{',
    "{{'}}",
    '</loop>',
    '{{ @a }}',
  ])('half a megabyte of %j is read without going quadratic', (piece) => {
    const { nodes, problems } = parseTemplate(piece.repeat(500_000 / piece.length));
    expect(nodes.length + problems.length).toBeGreaterThan(0);
  });
});
