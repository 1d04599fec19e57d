import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { parseCsv } from '../../../src/core/csv/read.ts';
import { readCatalogs } from '../../../src/tools/i18n/catalog/catalogs.ts';
import { exportCatalogs } from '../../../src/tools/i18n/exchange/export.ts';
import { planImport } from '../../../src/tools/i18n/exchange/import.ts';
import { commit } from '../../../src/tools/i18n/text-file.ts';
import { lacksProgram } from '../../support/programs.ts';
import { translated } from './support.ts';

const PIECES = [...'a é🦊ع"\'\\\n\r\t,;=+-@<&>$%01\x07\x1b\u2028', '\r\n', ']]>', '{0}', ':n', '\\n', 'true'];
const texts = fc.sample(fc.string({ unit: fc.constantFrom(...PIECES), maxLength: 6 }), {
  seed: 4,
  numRuns: 900,
});
const numbered = (from) =>
  Object.fromEntries(texts.slice(from, from + 400).map((text, index) => [`k${index}`, text]));
const CATALOGS = {
  'en/a.json': { ...numbered(0), n: 'One', n_plural: 'Many', only: 'English', 'b c': { '=d': 'x' } },
  'pl/a.json': { ...numbered(450), n_one: '1', n_few: '2', extra: 'Polish' },
  'pt-BR/content/post.json': { list: ['x', 'y'], blank: '' },
  'en.json': { 'A "sentence".\nMore': 'S', 7: 'seven' },
};

const stored = ({ settings }) =>
  Object.fromEntries(
    readCatalogs(settings).map(({ language, entries }) => [
      language,
      Object.fromEntries([...entries].map(([key, { text }]) => [key, text])),
    ]),
  );

function exportInto(site, from, format) {
  for (const { name, text } of exportCatalogs(from.settings, format)) site.write(join('out', name), text);
  return [join(site.root, 'out')];
}

function importing(files, catalogs = {}, options = {}) {
  const site = translated(catalogs, files);
  const plan = planImport(
    site.settings,
    Object.keys(files).map((name) => join(site.root, name)),
    options,
  );
  commit(plan.rewrites);
  return { ...stored(site), warnings: plan.warnings };
}

test.each(['po', 'xliff', 'csv', 'php'])('%s makes the round trip without loss', (format) => {
  const [original, fresh] = [translated(CATALOGS), translated({})];
  const paths = exportInto(fresh, original, format);
  commit(planImport(fresh.settings, paths).rewrites);
  expect(stored(fresh)).toEqual(stored(original));
  expect(planImport(original.settings, paths).rewrites).toEqual([]);
});

test.skipIf(lacksProgram('msgfmt'))('gettext accepts the PO, and what it makes of it reads the same', () => {
  const [original, fresh] = [translated(CATALOGS), translated({})];
  const [folder] = exportInto(fresh, original, 'po');
  for (const name of ['en.po', 'pl.po', 'pt-BR.po']) {
    const { status, stderr } = spawnSync('msgfmt', ['-c', '-o', 'x.mo', name], {
      cwd: folder,
      encoding: 'utf8',
    });
    expect([status, stderr.match(/^.*(error|header).*$/gm)]).toEqual([0, null]);
    expect(spawnSync('msgcat', ['--width=20', '--force-po', '-o', name, name], { cwd: folder }).status).toBe(
      0,
    );
  }
  commit(planImport(fresh.settings, [folder]).rewrites);
  expect(stored(fresh)).toEqual(stored(original));
});

test('no cell is a formula, and a language gets the plural forms that it needs', () => {
  const { settings } = translated(CATALOGS);
  const { rows } = parseCsv(exportCatalogs(settings, 'csv')[0].text.slice(1), 'a.csv');
  expect(rows.flatMap(({ cells }) => cells).filter((cell) => /^\s*[=+\-@]|^[\t\r]|^\d+$/.test(cell))).toEqual(
    [],
  );
  const [{ text }] = exportCatalogs(settings, 'po', ['pl']);
  expect(
    text
      .match(/msgctxt "a\.n.*\n.*/g)
      .join('\n')
      .replace(/msg\w+ |"/g, '')
      .split('\n')
      .join(' '),
  ).toBe('a.n_one One a.n_few Many a.n_many Many a.n_other Many');
});

describe('import', () => {
  const german = { 'de/a.json': { kept: 'Bleibt', lines: 'a\nb', x: 'Alt' } };
  const sheet = 'Texts;;\r\nKey;DE;ref\r\na.x;"Größe; 5 €";check\r\na.kept;;\r\na.lines;"a\r\nb";\r\n;;\r\n';
  const expected = { 'a.kept': 'Bleibt', 'a.lines': 'a\nb', 'a.x': 'Größe; 5 €' };
  const legacy = Buffer.from(sheet.replace('€', '\x80'), 'latin1');

  test.each([
    [`\uFEFF${sheet}`, {}],
    [Buffer.from(`\uFEFF${sheet.replace(/;(?! )/g, '\t')}`, 'utf16le'), {}],
    [legacy, { encoding: 'windows-1252' }],
  ])('takes CSV as Excel saves it (%#)', (content, options) => {
    expect(importing({ 'a.csv': content }, german, options)).toEqual({
      de: expected,
      warnings: [expect.stringContaining('"ref"')],
    });
  });

  test('spaces that pad the separators are no part of a text', () => {
    expect(importing({ 'a.csv': 'key, de\na.x, X\na.y, " Y"' }).de).toEqual({ 'a.x': 'X', 'a.y': ' Y' });
    expect(importing({ 'a.csv': 'key,de\na.x, X' }).de).toEqual({ 'a.x': ' X' });
  });

  test("takes other tools' PO", () => {
    const po = `msgid ""\nmsgstr ""\n"Language: pl_PL\\n"\n"Content-Type: text/plain; charset=ISO-8859-2\\n"\n
#, fuzzy\n#~ msgid "gone"\n#~ msgstr "x"\n
msgid "a.file"\nmsgid_plural "files"\nmsgstr[0] "plik"\nmsgstr[1] "pliki"\nmsgstr[2] "plik\xf3"\n"w"\n
#, fuzzy\nmsgid "a.draft"\nmsgstr "?"\n`;
    expect(importing({ 'x.po': Buffer.from(po, 'latin1') })).toEqual({
      'pl-PL': { 'a.file_one': 'plik', 'a.file_few': 'pliki', 'a.file_many': 'plików' },
      warnings: [expect.stringContaining('1 marked as fuzzy')],
    });
  });

  test('takes XLIFF 2, no suggestions, and single PHP files', () => {
    const { de, fr, es } = importing({
      'a.xlf': `<xliff version="2.0" trgLang="de"><file><unit id="1" name="a.x"><segment><source/><target>A <ph id="1" equiv=":n"/></target></segment>
        <segment><target><![CDATA[ <b>]]></target></segment><match><target>no</target></match></unit></file></xliff>`,
      'dict/fr.php': "<?php return ['Title' => 'Titre'];",
      'es/api.php': "<?php return ['ok' => 'Vale'];",
    });
    expect([de, fr, es]).toEqual([{ 'a.x': 'A :n <b>' }, { Title: 'Titre' }, { 'api.ok': 'Vale' }]);
  });

  test.each([
    [{ 'a.csv': legacy }, /a\.csv:3: the text is not valid UTF-8/],
    [{ 'a.csv': 'key,de\na.x,1\na.x,2' }, /a\.csv:3: "a\.x" is also on line 2/],
    [{ 'a.csv': 'key,../de\na.x,1' }, /no column is named after a language/],
    [{ 'a.csv': 'key,de\na.x,A', 'b.csv': 'key,de\na.x,B' }, /different texts for "a\.x"/],
    [{ 'texts.po': 'msgid "a"\nmsgstr "b"' }, /does not say which language/],
    [{ 'de.po': 'msgid "a"\nmsgstr "b' }, /de\.po:2: expected a keyword/],
    [{ 'de.xlf': '<xliff>\n<file></xliff>' }, /de\.xlf:2: malformed XML/],
    [{ 'de.xlf': '<!DOCTYPE x [<!ENTITY e "v">]><xliff>&e;</xliff>' }, /undefined entity/],
    [{ 'a.xlf': '<xliff trgLang="../x"/>' }, /does not say which language/],
  ])('refuses a faulty file (%#)', (files, message) => {
    expect(() => importing(files)).toThrow(message);
  });
});
