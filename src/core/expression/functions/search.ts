import { entriesOf, fromEntries, valuesOf } from '../arrays.ts';
import type { Callable } from '../boundary.ts';
import { characterCount, charactersOf, plainText, replaceText, sliceText, type Text } from '../markup.ts';
import { isArray, toBoolean, toCount, toPlainText, toText } from '../values.ts';

function quoteForPattern(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|/]/g, '\\$&');
}

const asWritten = (value: unknown) => toPlainText(value);
const folded = (value: unknown) =>
  toPlainText(value).replace(/\p{Lu}/gu, (letter) => letter.toLowerCase().slice(0, letter.length));

function position(read: (value: unknown) => string, last: boolean): Callable {
  return (haystack, needle, offset = 0) => {
    const text = read(haystack);
    const skip = toCount(offset);
    const from = skip === 0 ? 0 : [...text].slice(0, skip).join('').length;
    const index = last
      ? text.lastIndexOf(read(needle), skip < 0 ? from : undefined)
      : text.indexOf(read(needle), from);
    return index < 0 || (skip > 0 && index < from) ? false : characterCount(text.slice(0, index));
  };
}

function around(haystack: unknown, index: number, before: unknown): Text | false {
  if (index < 0) return false;
  return toBoolean(before) ? sliceText(toText(haystack), 0, index) : sliceText(toText(haystack), index);
}

/** `str_replace` and `preg_replace` take a list in any place, and replace with each search in turn. */
export function replaceEach(
  search: unknown,
  replacement: unknown,
  subject: unknown,
  replace: (text: Text, search: string, replacement: Text) => Text,
): unknown {
  if (isArray(subject)) {
    return fromEntries(
      entriesOf(subject).map(([key, item]) => [key, replaceEach(search, replacement, toText(item), replace)]),
    );
  }
  const replacements = isArray(replacement) ? valuesOf(replacement) : undefined;
  return (isArray(search) ? valuesOf(search) : [search]).reduce<Text>(
    (text, one, index) =>
      replace(text, toPlainText(one), toText(replacements ? replacements[index] : replacement)),
    toText(subject),
  );
}

function replacer(flags: string): Callable {
  return (search, replacement, subject) =>
    replaceEach(search, replacement, subject, (text, sought, put) =>
      sought === '' ? text : replaceText(text, new RegExp(quoteForPattern(sought), flags), () => put),
    );
}

function translate(value: unknown, from: unknown, to?: unknown): Text {
  const targets = charactersOf(toText(to));
  const pairs = isArray(from)
    ? entriesOf(from)
    : [...toPlainText(from)].slice(0, targets.length).map((key, index) => [key, targets[index]]);
  const table = new Map(pairs.map(([key, put]) => [toPlainText(key), toText(put)]));
  const longestFirst = [...table.keys()].filter(Boolean).sort((a, b) => b.length - a.length);
  if (longestFirst.length === 0) return toText(value);
  const pattern = new RegExp(longestFirst.map(quoteForPattern).join('|'), 'g');
  return replaceText(toText(value), pattern, (found) => table.get(plainText(found)) ?? found);
}

function comparer(read: (value: unknown) => string): Callable {
  return (a, b, length = Number.MAX_SAFE_INTEGER) =>
    Buffer.compare(
      Buffer.from(read(a).slice(0, toCount(length))),
      Buffer.from(read(b).slice(0, toCount(length))),
    );
}

export const SEARCH_FUNCTIONS: Record<string, Callable> = {
  str_contains: (text, part) => toPlainText(text).includes(toPlainText(part)),
  str_starts_with: (text, part) => toPlainText(text).startsWith(toPlainText(part)),
  str_ends_with: (text, part) => toPlainText(text).endsWith(toPlainText(part)),
  strpos: position(asWritten, false),
  stripos: position(folded, false),
  strrpos: position(asWritten, true),
  strripos: position(folded, true),
  mb_strpos: position(asWritten, false),
  mb_stripos: position(folded, false),
  mb_strrpos: position(asWritten, true),
  strstr: (text, part, before) => around(text, asWritten(text).indexOf(asWritten(part)), before),
  stristr: (text, part, before) => around(text, folded(text).indexOf(folded(part)), before),
  strrchr: (text, part) => around(text, asWritten(text).lastIndexOf(asWritten(part).charAt(0)), false),
  substr_count: (text, part) => toPlainText(text).split(toPlainText(part)).length - 1,
  str_replace: replacer('g'),
  str_ireplace: replacer('gi'),
  strtr: translate,
  strcmp: comparer(asWritten),
  strncmp: comparer(asWritten),
  strcasecmp: comparer(folded),
  strncasecmp: comparer(folded),
};
