import type * as Saxes from 'saxes';
import { HzError } from '../../../core/errors.ts';
import { escapeHtml } from '../../../core/html.ts';
import { requirePackage } from '../../../core/require.ts';
import { localeOf } from '../languages.ts';
import type { Incoming, Unit } from './texts.ts';

const NOT_XML = /[^\t\n\r\x20-\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]/gu;
const MAX_DEPTH = 100;

/** A character that XML cannot hold becomes an inline element. */
function content(text: string): string {
  let count = 0;
  return escapeHtml(text)
    .replaceAll('\r', '&#13;')
    .replace(NOT_XML, (sign) => `<x id="${++count}" ctype="x-char-${sign.charCodeAt(0).toString(16)}"/>`);
}

function attribute(text: string): string {
  if (text.search(NOT_XML) < 0)
    return escapeHtml(text).replace(/[\t\n\r]/g, (sign) => `&#${sign.charCodeAt(0)};`);
  throw new HzError('bad_export', `The key "${text}" has a control character that XLIFF cannot hold.`);
}

/** Version 1.2, which every translation tool reads. */
export function writeXliff(language: string, units: readonly Unit[], sourceLanguage: string): string {
  const languages = `source-language="${localeOf(sourceLanguage)}" target-language="${localeOf(language)}"`;
  const lines = [
    '<?xml version="1.0" encoding="UTF-8"?>',
    '<xliff version="1.2" xmlns="urn:oasis:names:tc:xliff:document:1.2">',
    `  <file original="messages" datatype="plaintext" ${languages}>`,
    '    <body>',
    ...units.flatMap(({ key, source, target }) => [
      `      <trans-unit id="${attribute(key)}" resname="${attribute(key)}" xml:space="preserve">`,
      `        <source>${content(source)}</source>`,
      ...(target === undefined ? [] : [`        <target>${content(target)}</target>`]),
      '      </trans-unit>',
    ]),
    '    </body>',
    '  </file>',
    '</xliff>',
  ];
  return `${lines.join('\n')}\n`;
}

/** What an empty inline element stands for, if it says. */
function inlineText({ attributes }: Saxes.SaxesTagPlain): string | undefined {
  const code =
    /^x-char-([\da-f]{1,4})$/.exec(attributes.ctype ?? '')?.[1] ??
    /^[\da-f]{1,4}$/i.exec(attributes.hex ?? '')?.[0];
  return code
    ? String.fromCharCode(Number.parseInt(code, 16))
    : (attributes['equiv-text'] ?? attributes.equiv);
}

/** Reads versions 1.2 and 2. */
export function readXliff(xml: string, name: string): Incoming[] {
  const { SaxesParser }: typeof Saxes = requirePackage('saxes');
  const parser = new SaxesParser();
  const fail = (problem: string) => new HzError('bad_xliff', `${name}:${parser.line}: ${problem}.`);
  const languages = new Map<string | undefined, Map<string, string>>();
  const open: string[] = [];
  let language: string | undefined;
  let key = '';
  let target: string | undefined;
  /** The depth of the unit's own target, while inside it. Suggestions have targets too. */
  let targetDepth = 0;

  const addText = (text: string) => {
    if (targetDepth > 0) target += text;
  };
  parser.on('text', addText);
  parser.on('cdata', addText);
  parser.on('error', (error) => {
    throw fail(`malformed XML: ${error.message.replace(/^[\d:]+ |\.$/g, '')}`);
  });
  parser.on('opentag', (tag) => {
    const { attributes } = tag;
    const element = tag.name.replace(/^.*:/, '');
    const parent = open.at(-1);
    if (!parent && element !== 'xliff') throw fail(`the document is <${tag.name}>, not <xliff>`);
    if (open.push(element) > MAX_DEPTH) throw fail('the elements are nested too deeply');
    language = attributes['target-language'] ?? attributes.trgLang ?? language;
    if (targetDepth > 0 && tag.isSelfClosing) {
      const text = inlineText(tag);
      if (text === undefined) throw fail(`<${element}/> in "${key}" does not say what it stands for`);
      target += text;
    } else if (element === 'trans-unit' || element === 'unit') {
      key = attributes.resname ?? attributes.name ?? attributes.id ?? '';
      target = undefined;
      if (key === '') throw fail('the unit has no id');
    } else if (element === 'target' && ['trans-unit', 'segment', 'ignorable'].includes(parent ?? '')) {
      targetDepth = open.length;
      target ??= '';
    }
  });
  parser.on('closetag', () => {
    if (open.length === targetDepth) targetDepth = 0;
    const element = open.pop();
    if ((element !== 'trans-unit' && element !== 'unit') || target === undefined) return;
    const texts = languages.get(language) ?? new Map<string, string>();
    if (texts.has(key)) throw fail(`"${key}" appears twice`);
    languages.set(language, texts.set(key, target));
  });
  parser.write(xml).close();
  if (languages.size === 0) languages.set(language, new Map());
  return [...languages].map(([found, texts]) => ({ language: found, texts }));
}
