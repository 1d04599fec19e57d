import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { expressionsOf, parseTemplate, ViewError } from '../../../src/tools/view/index.ts';
import { render, viewsOf } from './support.ts';

const data = { n: 2, s: 'ab', list: ['x', 'y', 'z'], user: { name: 'Ann' }, none: null };

test.each([
  ['a line break after a statement goes', '{~ @a = 1; @b = 2 ~}\n{{ @a + @b }}\n', '3\n'],
  ['a comment between a directive and its line break', '<set a="1" />{* c *}\nx', 'x'],
  [
    'a line break after a printed value in a branch goes',
    '<check if="1"><true>{{ @n }}</true>\n</check>.',
    '2.',
  ],
  ['text around the branches', '<check if="0">a<true>b</true>c<false>d</false>e</check>', 'de'],
  ['comments inside code', '{{ @n {* two *} + 1 }}<check {* c *} if="1">y</check>', '3y'],
  [
    'PHP code is dropped, an XML declaration is not',
    '<?xml version="1.0"?>\na <?php echo 1; ?> b',
    '<?xml version="1.0"?>\nab',
  ],
  [
    'braces of scripts and styles',
    'a{-webkit-x:1} f(function(){{ return }) x={a:{b:1}',
    'a{-webkit-x:1} f(function(){{ return }) x={a:{b:1}',
  ],
  [
    'a date as a database or a form gives it',
    "{{ '{0,date,long}', '2030-12-31' | format }} {{ date('j H:i', '2030-12-31 14:30:00') }} {{ gmdate('H:i', '2030-12-31T14:30:00.000+02:00') }}",
    'December 31, 2030 31 14:30 12:30',
  ],
  ['a value before a brace', '{a:{{ @n }}}', '{a:2}'],
  ['closing braces in a string', "{{ '{0,plural,one{# a},other{# b}}', @n | format }}", '2 b'],
  [
    'directives inside ignore',
    '<ignore><check if="@x">{{ y }}</check></ignore>',
    '<check if="@x">{{ y }}</check>',
  ],
  ['nested exclude', 'a<exclude><exclude>b</exclude><check></exclude>c', 'ac'],
  [
    "SVG's set, and custom elements",
    '<set attributeName="x"/><check-box>',
    '<set attributeName="x"/><check-box>',
  ],
  ['the F3 prefix', '<F3:check if="@n"><f3:true>y</f3:true></F3:check>', 'y'],
  ['several {{ }} in a condition', '<check if="{{ @n }} == 2 && {{ @s }}">y</check>', 'y'],
  ["an attribute's own quotes in its code", '<check if="{{ @s == "ab" }}">y</check>', 'y'],
  [
    'set with text around a value',
    '<set a="Hi {{ @s }}!" b="" c="{{ @n }}+1"/>{{ @a }}{{ gettype(@b) }}{{ @c }}',
    'Hi ab!NULL3',
  ],
  [
    'variables in double quotes',
    '{{ "@user.name, {@list[1]}s $n a@b.c" }} {{ \'@n\' }}',
    'Ann, ys 2 a@b.c @n',
  ],
  ['a dot before a function joins', '{{ @s.strtoupper(@s) }} {{ trim(@s).PHP_EOL }}', 'abAB ab\n'],
  ['chained filters', "{{ ' a ' | trim, strtoupper }}{{ 'b' | strtoupper | strrev }}{{ @n | 1 }}", 'AB3'],
  [
    'a loop with two variables',
    '<loop from="@i=0,@j=3" to="@i<@j" step="@i++,@j--">{{ @i.@j }} </loop>',
    '03 12 ',
  ],
  ['a counter over nothing', '<repeat group="@none" value="@v" counter="@c">x</repeat>{{ @c }}', '0'],
  ['unpacking', '<repeat group="[[1,2],[3,4]]" value="[@a,@b]">{{ @a*@b }} </repeat>', '2 12 '],
  ['keys in their written order', '<repeat group="[2=>0,1=>0]" key="@k" value="@v">{{ @k }}</repeat>', '21'],
  [
    'a default before a case',
    '<switch expr="@n"><default>d</default><case value="2">two</case></switch>',
    'two',
  ],
  [
    'falling into the default',
    '<switch expr="2"><case value="2" break="false">a</case><default>d</default></switch>',
    'ad',
  ],
  ['if, elseif and else', '{~ if (@n == 1): ~}a{~ elseif (@n == 2): ~}b{~ else: ~}c{~ endif ~}.', 'b.'],
  [
    'foreach with jumps',
    '{~ foreach (@list as @k => @v): ~}{~ if (!@k) continue; echo @k, @v; break ~}{~ endforeach ~}',
    '1y',
  ],
  [
    'for and while',
    '{~ for (@i=0; @i<2; @i++): ~}{{ @i }}{~ endfor; while (@i--): ~}-{~ endwhile ~}',
    '01--',
  ],
  ['unset', '{~ unset(@n, @list[1]) ~}{{ (int)isset(@n) }}{{ json_encode(@list) }}', '0{"0":"x","2":"z"}'],
  [
    'a loop over an array that it adds to',
    '{~ @a[] = 1 ~}<repeat group="@a" value="@v">{~ @a[] = 2 ~}</repeat>{{ count(@a) }}',
    '2',
  ],
  [
    'format',
    "{{ '{1} {0,number} {0,number,decimal,2} {2} {0,x}', 1234.5, @s | format }}",
    'ab 1234.5 1234.50 {2} {0,x}',
  ],
  ['var_dump', '{{ var_dump(@user, 1.0) }}', 'array(1) {\n  ["name"]=>\n  string(3) "Ann"\n}\nfloat(1)\n'],
  [
    'characters, not bytes',
    "{{ strlen('né😀') }}{{ substr('😀é', 1) }}{{ strrev('é😀') }}{{ str_pad('é', 2, '.') }}",
    '3é😀éé.',
  ],
])('%s', async (_, template, expected) => {
  expect(await render(template, data)).toBe(expected);
});

describe('data', () => {
  test('functions get plain values, and their object as this', async () => {
    const cart = {
      items: 2,
      total(each) {
        return this.items * each;
      },
    };
    const template =
      "{{ @apple(2, 'red') }} {{ @cart.total(3) }} {{ @cart->total(1.0) }} {{ @get().a }} {{ 'x' | apple }}";
    const apple = (amount, colour = '') => `${amount}${colour}`;
    expect(await render(template, { apple, cart, get: () => ({ a: 1 }) })).toBe('2red 6 2 1 x');
  });

  test('maps, sets, iterators, dates, bigints and objects that print themselves', async () => {
    const values = {
      map: new Map([
        ['b', 1],
        [2, 3],
      ]),
      set: new Set('ab'),
      iterator: ['p', 'q'].values(),
      day: new Date(86_400_000),
      big: 2n ** 60n,
      url: new URL('http://a.test/?a&b'),
    };
    const each = (name) => `<repeat group="@${name}" key="@k" value="@v">{{ @k.@v }}</repeat> `;
    const template = `${['map', 'set', 'iterator'].map(each).join('')}{{ gmdate('j M', @day) }} {{ @big + 1 }} {{ @url }}`;
    expect(await render(template, values)).toBe(
      'b123 0a1b 0p1q 2 Jan 1152921504606846977 http://a.test/?a&amp;b',
    );
  });

  test('a locale reaches the format filter', async () => {
    const template =
      "{{ '{0,number,integer} {0,number,currency,EUR} {1,date,long}', 1234.5, 43200 | format }}";
    expect(await render(template, {}, { locale: 'de' })).toMatch(/^1\.235 1\.234,50\s€ [12]\. Januar 1970$/);
    const plural = "{{ '{0,plural,one {plik}, few {pliki}, other {plików}}', 3 | format }}";
    expect(await render(plural, {}, { locale: 'pl' })).toBe('pliki');
  });

  test('an include sees assigned variables, and keeps its own to itself', async () => {
    const { views } = viewsOf({
      'a.html': `{~ @l[] = 1 ~}<include href="p/{{ @s }}" with="t='a, b', u=[1,2], v=Bob's, w=true" />{{ count(@l) }}{{ @n }}`,
      'p/ab.html': '{~ @l[] = 2; @n = 9 ~}{{ count(@l) }}|{{ @t }}|{{ @u[1] }}|{{ @v }}|{{ @w }}|',
    });
    expect(await views.render('a', data)).toBe("2|a, b|2|Bob's|1|12");
  });

  test('building a long list or text in a loop takes linear time', async () => {
    const template = `<set t="" /><loop from="@i=0" to="@i<200000" step="@i++">{~ @l[] = @i; @m['k'.@i] = 1; @t .= '<' ~}</loop>`;
    expect(await render(`${template}{{ count(@l) + count(@m) + strlen(@t) }}`)).toBe('600000');
  });
});

test('the tree gives every call with its place in the source', () => {
  const source = `{* t('no') *}t('no'){~ @a = t('a') ~}<check if="tp('b', 1)"><include href="x" with="c={{ t('c') }}"/></check>`;
  const expressions = expressionsOf(parseTemplate(source));
  expect(expressions.map(({ start, end }) => source.slice(start, end))).toEqual([
    "@a = t('a')",
    "tp('b', 1)",
    'x',
    "t('c')",
  ]);
});

test('any mix of syntax renders, or fails with a place', async () => {
  const pieces = [
    ...'{{ }} {~ ~} {* *} {- -} @n \n " </check> <true> </true> <false> </false> </repeat> </switch> </case> <ignore> </ignore>'.split(
      ' ',
    ),
    ...[
      '<check if="@n">',
      '<repeat group="@list" value="@v">',
      '<switch expr="@n">',
      '<case value="2">',
      '{{ @n }}',
    ],
    ...[
      '{~ if (@n): ~}',
      '{~ elseif (0): ~}',
      '{~ else: ~}',
      '{~ endif ~}',
      '{~ break ~}',
      '<inject id="a">',
      '</inject>',
    ],
  ];
  await fc.assert(
    fc.asyncProperty(fc.array(fc.constantFrom(...pieces), { maxLength: 8 }), async (chosen) => {
      const result = await render(chosen.join(''), data).catch((error) => error);
      if (typeof result === 'string') return;
      expect(result).toBeInstanceOf(ViewError);
      expect(result.cause).not.toBeInstanceOf(SyntaxError);
    }),
    { seed: 8, numRuns: 3000 },
  );
});
