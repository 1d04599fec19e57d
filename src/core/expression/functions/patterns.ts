import { messageOf } from '../../errors.ts';
import { type Entry, entriesOf, fromEntries } from '../arrays.ts';
import { type Callable, Reference } from '../boundary.ts';
import { plainText, replaceText, sliceText, type Text } from '../markup.ts';
import { ExpressionError } from '../tree.ts';
import { toCount, toPlainText, toText } from '../values.ts';
import { replaceEach } from './search.ts';

const CLOSING: Readonly<Record<string, string>> = { '(': ')', '[': ']', '{': '}', '<': '>' };
const ANCHORS: Readonly<Record<string, string>> = {
  '\\A': '(?<![^])',
  '\\z': '(?![^])',
  '\\Z': '(?=\\n?(?![^]))',
  '\\h': '[ \\t\\u00a0]',
  '\\R': '(?:\\r\\n|[\\n\\r])',
  '.': '[^\\n]',
};
const POSIX_CLASSES: Readonly<Record<string, string>> = {
  alpha: 'A-Za-z',
  digit: '0-9',
  alnum: 'A-Za-z0-9',
  upper: 'A-Z',
  lower: 'a-z',
  space: '\\s',
  xdigit: '0-9A-Fa-f',
  punct: '!-/:-@\\[-`{-~',
};

const ESCAPE = /\\(?:[pPx]\{[^}]*\}|[pP]\w|.)/su;
const CLASS_PIECE = new RegExp(`${ESCAPE.source}|\\[:\\w+:\\]|(?<=\\\\[wds])-|\\]`, 'gsu');
const PIECE = new RegExp(
  `${ESCAPE.source}|\\[\\^?\\]?(?:\\[:\\w+:\\]|\\\\.|[^\\]\\\\])*\\]|\\(\\?P?<(?=\\w)|\\(\\?|\\{\\d+,?\\d*\\}\\??|[*+?]\\??|.`,
  'gsu',
);

/** In Unicode mode JavaScript refuses a needless backslash, and spells properties in full. */
function translateEscape(escaped: string, unicode: boolean): string {
  const [, letter = '', name = ''] = /^\\(.)\{?([^}]*)/su.exec(escaped) ?? [];
  if (letter === 'x' && name) return `\\u{${name}}`;
  if (/p/i.test(letter)) return `\\${letter}{${name.length > 2 ? 'Script=' : ''}${name}}`;
  if (letter === 'w' && unicode) return '\\p{L}\\p{N}_';
  return /[A-Za-z\d]/.test(letter) ? escaped : `\\u{${letter.codePointAt(0)?.toString(16)}}`;
}

function translateClass(inside: string, unicode: boolean): string {
  return inside.replace(CLASS_PIECE, (piece) => {
    if (piece === '\\h') return ' \\t';
    if (piece.startsWith('\\')) return translateEscape(piece, unicode);
    return piece.length === 1 ? `\\${piece}` : (POSIX_CLASSES[piece.slice(2, -2)] ?? piece);
  });
}

function translatePiece(piece: string, modifiers: string): string {
  const unicode = modifiers.includes('u');
  if (piece === '.' && modifiers.includes('s')) return '[^]';
  if (piece === '$' && !modifiers.includes('m'))
    return ANCHORS[modifiers.includes('D') ? '\\z' : '\\Z'] ?? piece;
  if (unicode && /^\\w$/i.test(piece))
    return `[${piece === '\\W' ? '^' : ''}${translateEscape('\\w', true)}]`;
  if (Object.hasOwn(ANCHORS, piece)) return ANCHORS[piece] ?? piece;
  if (piece.startsWith('\\')) return translateEscape(piece, unicode);
  if (/^[{}\]]$/.test(piece)) return `\\${piece}`;
  if (piece.length > 1 && piece.startsWith('[')) return `[${translateClass(piece.slice(1, -1), unicode)}]`;
  if (modifiers.includes('U') && /^[*+?{]/.test(piece))
    return /.\?$/.test(piece) ? piece.slice(0, -1) : `${piece}?`;
  if (modifiers.includes('x') && piece.trim() === '') return '';
  return piece.replace('(?P<', '(?<');
}

const MAX_REMEMBERED = 500;
const compiled = new Map<string, RegExp>();

/** A PCRE pattern with its delimiters and modifiers, as a global RegExp. */
function compile(value: unknown): RegExp {
  const text = toPlainText(value).trim();
  const known = compiled.get(text);
  if (known) return known;
  const end = text.lastIndexOf(CLOSING[text.charAt(0)] ?? text.charAt(0));
  const inline = /^.\(\?([imsx]+)\)/.exec(text);
  const modifiers = text.slice(end + 1) + (inline?.[1] ?? '');
  if (end < 1 || /^[\w\\]/.test(text) || /[^imsxuUDS]/.test(modifiers)) {
    throw new ExpressionError(`${text} is not a pattern with delimiters and known modifiers, such as /^a/i.`);
  }
  const source = text
    .slice(inline?.[0].length ?? 1, end)
    .replace(PIECE, (piece) => translatePiece(piece, modifiers));
  try {
    const pattern = new RegExp(source, `dgu${[...new Set(modifiers.match(/[im]/g))].join('')}`);
    if (compiled.size >= MAX_REMEMBERED) compiled.clear();
    compiled.set(text, pattern);
    return pattern;
  } catch (error) {
    throw new ExpressionError(`bad pattern ${text}: ${messageOf(error).split(': ').at(-1)?.toLowerCase()}.`);
  }
}

/** The groups of a match, by number and by name, each with the origins that it had in `text`. */
function groupsOf(text: Text, { indices }: RegExpExecArray, keepUnmatched = false): Entry[] {
  const spans: ([number, number] | undefined)[] = indices ?? [];
  const named = Object.entries(indices?.groups ?? {});
  const count = keepUnmatched ? spans.length : spans.findLastIndex(Boolean) + 1;
  return spans.slice(0, count).flatMap((span, number): Entry[] => {
    const group = span ? sliceText(text, ...span) : '';
    const name = named.find(([, other]) => other && other === span)?.[0];
    return name
      ? [
          [name, group],
          [number, group],
        ]
      : [[number, group]];
  });
}

function matchAll(pattern: unknown, subject: unknown, matches?: unknown, flags: unknown = 1): number {
  const text = toText(subject);
  const found = [...plainText(text).matchAll(compile(pattern))];
  if (!(matches instanceof Reference)) return found.length;
  if (toCount(flags) & 2) matches.set(found.map((match) => fromEntries(groupsOf(text, match))));
  else {
    const rows = found.map((match) => new Map(groupsOf(text, match, true)));
    const keys = new Set([...rows.flatMap((row) => [...row.keys()]), 0]);
    matches.set(fromEntries([...keys].map((key) => [key, rows.map((row) => row.get(key) ?? '')])));
  }
  return found.length;
}

const countOrAll = (limit: unknown) => (toCount(limit) < 0 ? Number.POSITIVE_INFINITY : toCount(limit));

function replace(pattern: unknown, replacement: unknown, subject: unknown, limit: unknown = -1): unknown {
  return replaceEach(pattern, replacement, subject, (text, sought, put) => {
    const expand = (_: Text, { indices }: RegExpExecArray) =>
      replaceText(put, /\\([\\$])|[$\\](\d\d?)|\$\{(\d\d?)\}/g, (_reference, [, escaped, bare, braced]) => {
        const span = indices?.[Number(bare ?? braced)];
        return escaped ?? (span ? sliceText(text, ...span) : '');
      });
    return replaceText(text, compile(sought), expand, countOrAll(limit));
  });
}

function split(pattern: unknown, subject: unknown, limit: unknown = -1, flags: unknown = 0): unknown[] {
  const text = toText(subject);
  const parts: unknown[] = [];
  const add = (part: unknown) =>
    toCount(flags) & 1 && toPlainText(part) === '' ? 0 : Math.sign(parts.push(part));
  let room = countOrAll(toCount(limit) || -1);
  let from = 0;
  for (const match of plainText(text).matchAll(compile(pattern))) {
    if (room <= 1) break;
    room -= add(sliceText(text, from, match.index));
    if (toCount(flags) & 2) for (const [key, group] of groupsOf(text, match)) if (Number(key) > 0) add(group);
    from = match.index + match[0].length;
  }
  add(sliceText(text, from));
  return parts;
}

export const PATTERN_FUNCTIONS: Record<string, Callable> = {
  preg_match(pattern, subject, matches) {
    const [match] = toPlainText(subject).matchAll(compile(pattern));
    if (matches instanceof Reference) matches.set(match ? fromEntries(groupsOf(toText(subject), match)) : []);
    return match ? 1 : 0;
  },
  preg_match_all: matchAll,
  preg_replace: replace,
  preg_replace_callback(pattern, callback, subject, limit = -1) {
    const text = toText(subject);
    const put = (_: Text, match: RegExpExecArray) =>
      toText((callback as Callable)(fromEntries(groupsOf(text, match))));
    return replaceText(text, compile(pattern), put, countOrAll(limit));
  },
  preg_split: split,
  preg_grep: (pattern, array) =>
    fromEntries(entriesOf(array).filter(([, item]) => toPlainText(item).search(compile(pattern)) >= 0)),
  preg_quote: (value, delimiter) =>
    toPlainText(value).replace(/[^\w\s]/g, (sign) =>
      '.\\+*?[^]$(){}=!<>|:-#'.includes(sign) || sign === toPlainText(delimiter) ? `\\${sign}` : sign,
    ),
};
