import { decodeHTML } from 'entities';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { BUILT_INS } from '../../../src/core/expression/functions/index.ts';
import { html, raw } from '../../../src/tools/view/index.ts';
import { render, viewsOf } from './support.ts';

const data = {
  s: 'R&D',
  q: `<'">`,
  lines: 'a<\nb',
  map: { '<k>': '&' },
  bold: html`<b>${'&'}</b>`,
  wrap: (text) => `<${text}>`,
};

test.each([
  ['{{ @q }}', '&lt;&#039;&quot;&gt;'],
  ["{{ strlen(@s) }} {{ substr(@s, 0, 2) }} {{ @s == 'R&D' }} {{ urlencode(@s) }}", '3 R&amp; 1 R%26D'],
  ['<repeat group="@map" key="@k" value="@v">{{ @k }}{{ @v }}</repeat>', '&lt;k&gt;&amp;'],
  [`<repeat group="['&nbsp;' => '<i>']" key="@k" value="@v">{{ @k }}{{ @v }}</repeat>`, '&nbsp;<i>'],
  ['{{ @s | esc }} {{ @s | esc, esc }} {{ htmlspecialchars(@s) }}', 'R&amp;D R&amp;amp;D R&amp;D'],
  ["{{ '<b>' | esc }} {{ @q | raw }} {{ @s | raw, esc }}", `&lt;b&gt; <'"> R&amp;D`],
  ['<repeat group="@map | raw" key="@k" value="@v">{{ @k }}{{ @v }}</repeat>', '&lt;k&gt;&'],
  ["{{ '' ?: '<i>' }}{{ @s ?: '<i>' }}{{ @no ?? '<i>' }}", '<i>R&amp;D<i>'],
  ["{~ @a = '<i>'; @a .= @s ~}{{ @a }}{{ strlen(@a) }}", '<i>R&amp;D6'],
  ["{{ implode(@s, ['<a>', '<b>']) }}", '<a>R&amp;D<b>'],
  ["{{ sprintf('<b>%s</b>', @s) }} {{ '<i>{0}</i>', @s | format }}", '<b>R&amp;D</b> <i>R&amp;D</i>'],
  [
    `{{ str_replace("\\n", '<br>', @lines) }} {{ preg_replace('/(R.)/', '<b>$1</b>', @s) }}`,
    'a&lt;<br>b <b>R&amp;</b>D',
  ],
  ["{{ str_repeat('&nbsp;', 2) }}{{ trim(strtolower(' <B>' . @s)) }}", '&nbsp;&nbsp;<b>r&amp;d'],
  ["{{ @bold }} {{ @wrap('i') }}", '<b>&amp;</b> &lt;i&gt;'],
])('%s', async (template, expected) => {
  expect(await render(template, data)).toBe(expected);
});

test('no built-in function but raw lets data out unescaped', async () => {
  const text = '<x y> <x y>';
  const values = { a: text, b: [text, 'k'], c: { [text]: text }, d: 1, e: '/./', f: '%s {0} &lt;x y&gt;' };
  const choices = [...Object.keys(values).map((name) => `@${name}`), "'&'"];
  const lists = choices.flatMap((a) => [
    [a],
    ...choices.flatMap((b) => [
      [a, b],
      [a, b, '@a'],
    ]),
  ]);
  const { views } = viewsOf({});
  const leaks = [];
  let printed = 0;
  for (const name of BUILT_INS.keys()) {
    for (const args of name === 'raw' ? [] : lists) {
      const template = `{{ print_r(${name}(${args.join()})) }}`;
      const output = await views.renderText(template, values).catch(() => '');
      if (output) printed++;
      if (/<x y|x y>/i.test(output)) leaks.push(template);
    }
  }
  expect(leaks).toEqual([]);
  expect(printed).toBeGreaterThan(5000);
});

describe('json_encode', () => {
  const anyJson = fc.array(
    fc.string({ unit: fc.constantFrom(...`<>&'"\\ =/a\u2028`, '</script>', '<!--', '&quot;') }),
  );
  const json = '{{ json_encode(@v) }}';

  test.each([
    ['a script', `<script>if (a<b) x="<a b='"; go(${json})</script>`, /go\(([^<]*)\)<\/script>$/, String],
    [
      'a script, with raw',
      '<script>go({{ json_encode(@v) | raw }})</script>',
      /go\(([^<]*)\)<\/script>$/,
      String,
    ],
    ['text', `<!-- <a b=" --><p title="a>b">${json}</p>`, /b">([^<]*)<\/p>$/, decodeHTML],
    ['double quotes', `<script></script><a b="${json}">`, /b="([^"]*)">$/, decodeHTML],
    ['double quotes, joined', `{{ '<a b="' . json_encode(@v) . '">' }}`, /b="([^"]*)">$/, decodeHTML],
    ['single quotes', `<a b='${json}'>`, /b='([^']*)'>$/, decodeHTML],
    ['no quotes', `<a b=${json}>`, /b=([^\s"'>]*)>$/, decodeHTML],
    ['an include in an attribute', '<a b="<include href="json" />">', /b="([^"]*)">$/, decodeHTML],
  ])('arrives whole in %s', async (_, template, place, decode) => {
    const { views } = viewsOf({ 'main.html': template, 'json.html': json });
    await fc.assert(
      fc.asyncProperty(anyJson, async (v) => {
        expect(JSON.parse(decode(place.exec(await views.render('main', { v }))[1]))).toEqual(v);
      }),
      { seed: 8, numRuns: 60 },
    );
  });

  test('keeps an empty object an object', async () => {
    expect(await render(json, { v: [{}, [], { 0: 'a' }] })).toBe('[{},[],{"0":"a"}]');
  });

  test("honours an object's toJSON", async () => {
    expect(await render(json, { v: { secret: 1, toJSON: () => ({ id: 2 }) } })).toBe('{"id":2}');
  });
});

test('the outermost view decides whether data is escaped', async () => {
  const { views } = viewsOf({
    'a.txt': '{{ @s }} {{ json_encode(@s) }}',
    'b.html': '<include href="a.txt"/>',
    'c.odd': '{{ @s }}',
  });
  expect(await views.render('a', data)).toBe('R&D "R&D"');
  expect(await views.render('b', data)).toBe('R&amp;D "R\\u0026D"');
  expect(await views.render('c.odd', data)).toBe('R&amp;D');
  expect(await views.render('c.odd', data, { escape: false })).toBe('R&D');
});

test('html escapes each value once', () => {
  const items = ['<', 0].map((item) => html`<li>${item}</li>`);
  expect(String(html`<ul>${items}${null}${false}${raw('<hr>')}</ul>`)).toBe(
    '<ul><li>&lt;</li><li>0</li><hr></ul>',
  );
});
