import { HzError } from '../../../core/errors.ts';
import { decodeEscapes } from '../../../core/expression/string-literal.ts';
import { isLanguage } from '../languages.ts';
import { neededCategories, wholeCategories } from '../plurals.ts';
import type { Incoming, Unit } from './texts.ts';

const ESCAPES: Record<string, string> = { '\n': '\\n', '\t': '\\t', '\r': '\\r', '"': '\\"', '\\': '\\\\' };
/** Tells a key that a language does not have from one that it has without a text. */
const ABSENT = '#. New to this language';

function quote(text: string): string {
  const lines = text
    .split(/(?<=\n)/)
    .map((line) => `"${line.replace(/[\n\t\r"\\]/g, (sign) => ESCAPES[sign] ?? sign)}"`);
  return (lines.length > 1 ? ['""', ...lines] : lines).join('\n');
}

/** gettext insists that both texts start, and end, with a line break or neither does. The key alone is read back. */
function sourceFor({ key, source, target }: Unit): string {
  if (!target) return source || key;
  const core = (source || key).replace(/^\n+|\n+$/g, '') || ' ';
  return (target.startsWith('\n') ? '\n' : '') + core + (target.endsWith('\n') ? '\n' : '');
}

/** Each key is a context, and each plural form an entry of its own: gettext has no name for CLDR's forms. */
export function writePo(language: string, units: readonly Unit[]): string {
  const header = [
    'Project-Id-Version: messages',
    'PO-Revision-Date: ',
    'Last-Translator: ',
    'Language-Team: ',
    `Language: ${language.replaceAll('-', '_')}`,
    'MIME-Version: 1.0',
    'Content-Type: text/plain; charset=UTF-8',
    'Content-Transfer-Encoding: 8bit',
  ];
  const entries = units.map((unit) => {
    const { key, target } = unit;
    const text = `msgctxt ${quote(key)}\nmsgid ${quote(sourceFor(unit))}\nmsgstr ${quote(target ?? '')}\n`;
    if (text.includes('\0') || text.includes('\x04')) {
      throw new HzError(
        'bad_export',
        `"${key}" has a control character that PO cannot hold. Use another format.`,
      );
    }
    return target === undefined ? `${ABSENT}\n${text}` : text;
  });
  return [`msgid ""\nmsgstr ${quote(`${header.join('\n')}\n`)}\n`, ...entries].join('\n');
}

interface Entry {
  line: number;
  comments: string[];
  /** Still escaped, by keyword. */
  fields: Map<string, string>;
}

const badPo = (name: string, line: number, problem: string) =>
  new HzError('bad_po', `${name}:${line}: ${problem}.`);

function readEntries(text: string, name: string): Entry[] {
  const entries: Entry[] = [];
  let entry: Entry | undefined;
  let keyword: string | undefined;
  for (const [index, raw] of text.split(/\r\n?|\n/).entries()) {
    const line = raw.trim();
    if (line === '') continue;
    const match = /^(msgctxt|msgid|msgid_plural|msgstr(?:\[\d+\])?)?\s*"([^"\\]*(?:\\.[^"\\]*)*)"$/s.exec(
      line,
    );
    const isComment = line.startsWith('#');
    if (!isComment && !(match && (match[1] ?? keyword)))
      throw badPo(name, index + 1, 'expected a keyword and a quoted text');
    const startsEntry =
      keyword?.startsWith('msgstr') && (isComment || match?.[1] === 'msgctxt' || match?.[1] === 'msgid');
    if (!entry || startsEntry) {
      entry = { line: index + 1, comments: [], fields: new Map() };
      entries.push(entry);
      keyword = undefined;
    }
    // The comments so far belong to an obsolete entry.
    if (line.startsWith('#~')) entry.comments = [];
    else if (isComment) entry.comments.push(line);
    if (!match) continue;
    if (match[1] && entry.fields.has(match[1])) throw badPo(name, index + 1, `${match[1]} appears twice`);
    keyword = match[1] ?? keyword ?? '';
    entry.fields.set(keyword, (entry.fields.get(keyword) ?? '') + match[2]);
  }
  return entries.filter(({ fields }) => fields.size > 0);
}

function unquote(text: string): string {
  const others: Record<string, string> = { '\\a': '\x07', '\\b': '\b', "\\'": "'", '\\?': '?' };
  return decodeEscapes(text.replace(/\\./gs, (pair) => others[pair] ?? pair));
}

/** The keys for gettext's numbered forms, which follow CLDR's order in all but these languages. */
function pluralKeys(key: string, count: number, language: string | undefined): string[] | undefined {
  if (count === 1) return [`${key}_other`];
  if (!language || !isLanguage(language) || /^(lv|gv|kw|br|cy)(?![a-z])/i.test(language)) return undefined;
  const categories = [wholeCategories(language), neededCategories(language)].find(
    ({ length }) => length === count,
  );
  return categories?.map((category) => `${key}_${category}`);
}

export function readPo(text: string, name: string, givenLanguage: string | undefined): Incoming[] {
  const texts = new Map<string, string>();
  let language: string | undefined;
  let drafts = 0;
  for (const { line, comments, fields } of readEntries(text, name)) {
    const forms = [...fields].flatMap(([keyword, value]) =>
      keyword.startsWith('msgstr') ? [unquote(value)] : [],
    );
    if (!fields.has('msgid') || forms.length === 0)
      throw badPo(name, line, 'the entry needs msgid and msgstr');
    const key = unquote(fields.get('msgctxt') ?? fields.get('msgid') ?? '');
    if (key === '') language = /^Language:[ \t]*([\w-]+)/im.exec(forms.join(''))?.[1]?.replaceAll('_', '-');
    else if (comments.some((comment) => /^#,.*\bfuzzy\b/.test(comment))) drafts++;
    else if (forms.some(Boolean) || !comments.includes(ABSENT)) {
      const keys = fields.has('msgid_plural')
        ? pluralKeys(key, forms.length, givenLanguage ?? language)
        : [key];
      if (!keys)
        throw badPo(name, line, `cannot tell which plural form each of the ${forms.length} texts is`);
      for (const [index, form] of keys.entries()) {
        if (texts.has(form)) throw badPo(name, line, `"${form}" appears twice`);
        texts.set(form, forms[index] ?? '');
      }
    }
  }
  return [{ language, texts, drafts }];
}
