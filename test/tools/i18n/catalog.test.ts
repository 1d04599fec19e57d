import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { catalogOf, parseCatalogFile, readCatalogs } from '../../../src/tools/i18n/catalog/catalogs.ts';
import { json } from '../../../src/tools/i18n/catalog/json.ts';
import { php } from '../../../src/tools/i18n/catalog/php.ts';
import { groupsIn, planUpdate } from '../../../src/tools/i18n/catalog/update.ts';
import { settingsFrom } from '../../../src/tools/i18n/settings.ts';
import { commit } from '../../../src/tools/i18n/text-file.ts';
import { TRANS, translated } from './support.ts';

const settings = settingsFrom({});
const parse = (text, syntax) => catalogOf('en', [parseCatalogFile({ path: 'en.x', text }, '', syntax)]);
const textsOf = ({ entries }) => Object.fromEntries([...entries].map(([key, { text }]) => [key, text]));
const edit = (text, changes, syntax = json) =>
  planUpdate(settings, parse(text, syntax), new Map(Object.entries(changes)), [])[0]?.text ?? text;

test('reads PHP as data', () => {
  const text = String.raw`<?php
declare(strict_types=1); // note
return array( # note
  'a' => 'it\'s \\ \n', /* 'x' => 'y', */
  "b" => "tab\t\u{e9}\x41 \$5 $ 6" . ' more',
  'c' => ['d' => 1.5, 'x', 'y'],
  'e' => <<<TEXT
    one\t\"
      two
    TEXT,
  'f' => null,
); ?>
`;
  expect(textsOf(parse(text, php))).toEqual({
    a: "it's \\ \\n",
    b: 'tab\téA $5 $ 6 more',
    'c.d': '1.5',
    'c.0': 'x',
    'c.1': 'y',
    e: 'one\t\\"\n  two',
    f: '',
  });
});

test.each([
  ["<?php return ['a' => strtoupper('x')];", '1:22: expected a text or an array'],
  ['<?php return [\n"a" => "Hi $name"];', '2:8: expected a text without variables'],
  ["<?php return ['a' => 'x'] + $more;", 'expected the end of the file'],
  ['<?php echo 1; return [];', 'expected "return"'],
  [`<?php return ${'['.repeat(5000)}`, 'at most 100 levels'],
])('refuses PHP that would have to run (%#)', (text, message) => {
  expect(() => parse(text, php)).toThrow(message);
});

test.each([
  [
    '{\r\n\t"z": "1",\r\n\t"2": "x"\r\n}',
    { 'a.b': '' },
    '{\r\n\t"z": "1",\r\n\t"2": "x",\r\n\t"a": {\r\n\t\t"b": ""\r\n\t}\r\n}',
  ],
  ['{\n  "a": "\\u00e9" // why\n}\n', { b: '' }, '{\n  "a": "\\u00e9", // why\n  "b": ""\n}\n'],
  ['{ "a": "1" }', { 'b.c': '' }, '{ "a": "1", "b": { "c": "" } }'],
  ['{\n  "a.b": "1"\n}', { 'a.c': '' }, '{\n  "a.b": "1",\n  "a.c": ""\n}'],
  [
    '{\n  "a": "1"\n}',
    { 'a.c': '', 'Done. Next.': '' },
    '{\n  "a": "1",\n  "a.c": "",\n  "Done. Next.": ""\n}',
  ],
  ['{\n  "a": "1",\n  "b": {\n    "c": "2"\n  }\n}\n', { 'b.c': undefined }, '{\n  "a": "1"\n}\n'],
  ['{"l": ["a", "b"]}', { 'l.0': undefined }, '{"l": ["", "b"]}'],
  ['', { a: 'x' }, '{\n  "a": "x"\n}\n'],
])('edits JSON in place (%#)', (before, changes, after) => {
  expect(edit(before, changes)).toBe(after);
});

test('edits PHP in place', () => {
  const before = "<?php\nreturn [\n  // Buttons\n  'a' => \"x\",\n  'b' => 'y', // gone\n];\n";
  const after =
    "<?php\nreturn [\n  // Buttons\n  'a' => \"x\",\n  'c' => [\n    'd' => 'it\\'s \\\\'\n  ],\n];\n";
  expect(edit(before, { b: undefined, 'c.d': "it's \\" }, php)).toBe(after);
});

test('any series of changes gives exactly those texts', () => {
  const key = fc.array(fc.constantFrom('a', 'b', '0', '__proto__', 'c d', ''), {
    minLength: 1,
    maxLength: 3,
  });
  const text = fc.option(fc.string({ unit: fc.constantFrom(...'x\'"\\\n,/#}$') }), {
    nil: undefined,
    freq: 3,
  });
  const rounds = fc.array(
    fc.array(
      fc.tuple(
        key.map((parts) => parts.join('.')),
        text,
      ),
    ),
    { maxLength: 5 },
  );
  const starts = fc.constantFrom(
    [json.empty, json],
    ['{"a":"1","b":{"a":"2"}}', json],
    ['{ // c\r\n "a": "1" /* d */ , // e\r\n "b": "2", }', json],
    ['{ "a": "1"\n, "b": "2"\n}', json],
    [php.empty, php],
    ["<?php return array('a' => '1', # c\n 'b' => array('a' => '2',),);", php],
  );
  const property = fc.property(starts, rounds, ([start, syntax], series) => {
    let catalog = parse(start, syntax);
    const expected = new Map(Object.entries(textsOf(catalog)));
    for (const round of series) {
      const changes = new Map(round.filter(([name]) => !groupsIn(catalog).has(name)));
      for (const [name, value] of changes)
        value === undefined ? expected.delete(name) : expected.set(name, value);
      const [rewrite] = planUpdate(settings, catalog, changes, []);
      if (rewrite) catalog = parse(rewrite.text, syntax);
      expect(new Map(Object.entries(textsOf(catalog)))).toEqual(expected);
    }
  });
  fc.assert(property, { seed: 9, numRuns: 400 });
});

test('keeps an encoding, and writes nothing over a file that changed meanwhile', () => {
  const wide = (text) => Buffer.from(`\uFEFF${text}`, 'utf16le');
  const site = translated({ 'en/a.json': wide('{"x": "é"}'), 'en/b.json': '{}' });
  const plan = (text) =>
    planUpdate(
      site.settings,
      readCatalogs(site.settings)[0],
      new Map([
        ['a.x', text],
        ['b.x', text],
      ]),
      [],
    );
  commit(plan('ü'));
  const stale = plan('lost');
  site.write(`${TRANS}/en/b.json`, '{"x": "theirs"}');
  expect(() => commit(stale)).toThrow('b.json has changed since it was read');
  expect(readFileSync(join(site.dir, 'en/a.json'))).toEqual(wide('{"x": "ü"}'));
});
