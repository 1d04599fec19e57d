import { valuesOf } from '../arrays.ts';
import type { Callable } from '../boundary.ts';
import {
  appendText,
  characterCount,
  charactersOf,
  joinText,
  mapText,
  plainText,
  repeatText,
  replaceText,
  sliceText,
  type Text,
  written,
} from '../markup.ts';
import { ExpressionError } from '../tree.ts';
import { checkLength, isArray, isNull, toBoolean, toCount, toPlainText, toText } from '../values.ts';

const ASTRAL = /[\ud800-\udbff]/;

/** The start and end that PHP's `offset, length` mean among `size` things. Negative numbers count from the end. */
export function extent(size: number, offset: unknown, length: unknown): [start: number, end: number] {
  const from = toCount(offset);
  const start = from < 0 ? Math.max(0, size + from) : Math.min(size, from);
  const count = isNull(length) ? size : toCount(length);
  return [start, Math.max(start, count < 0 ? size + count : start + count)];
}

function substring(value: unknown, offset: unknown, length?: unknown): Text {
  const text = toText(value);
  if (!ASTRAL.test(plainText(text)))
    return sliceText(text, ...extent(plainText(text).length, offset, length));
  const characters = charactersOf(text);
  return joinText(characters.slice(...extent(characters.length, offset, length)));
}

function trimmer(fromStart: boolean, fromEnd: boolean): Callable {
  return (value, list = ' \t\n\r\0\v') => {
    const listed = toPlainText(list);
    const ranges = [...listed.matchAll(/(.)(?:\.\.(.))?/gsu)];
    const isKept = (character: Text) =>
      !ranges.some(([, low = '', high = low]) => plainText(character) >= low && plainText(character) <= high);
    const characters = charactersOf(toText(value));
    const first = characters.findIndex(isKept);
    if (first < 0) return '';
    return joinText(
      characters.slice(fromStart ? first : 0, fromEnd ? characters.findLastIndex(isKept) + 1 : undefined),
    );
  };
}

const upper = (text: string) => text.toUpperCase();
const lower = (text: string) => text.toLowerCase();

function recase(value: unknown, letters: RegExp, convert: (text: string) => string): Text {
  return replaceText(toText(value), letters, (found) => mapText(found, convert));
}

function capitalizeWords(value: unknown, separators: unknown = ' \t\r\n\f\v'): Text {
  const listed = toPlainText(separators);
  return replaceText(toText(value), /[a-z]/g, (letter, { index, input }) =>
    index === 0 || listed.includes(input.charAt(index - 1)) ? mapText(letter, upper) : letter,
  );
}

function convertCase(value: unknown, mode: unknown): Text {
  const text = mapText(toText(value), toCount(mode) === 0 ? upper : lower);
  return toCount(mode) === 2 ? recase(text, /(?<![\p{L}\p{M}]['’.]?)\p{L}/gu, upper) : text;
}

export function pad(value: unknown, width: unknown, filler: unknown = ' ', side: unknown = 1): Text {
  const text = toText(value);
  const missing = checkLength(toCount(width)) - characterCount(plainText(text));
  const unit = characterCount(toPlainText(filler));
  if (missing <= 0) return text;
  if (unit === 0) throw new ExpressionError('the padding must not be empty.');
  const fill = (count: number) => substring(repeatText(toText(filler), Math.ceil(count / unit)), 0, count);
  const before = [missing, 0, Math.floor(missing / 2)][toCount(side)] ?? 0;
  return joinText([fill(before), text, fill(missing - before)]);
}

function split(value: unknown, length: unknown = 1): Text[] {
  const size = toCount(length);
  if (size < 1) throw new ExpressionError('the length must be 1 or more.');
  const characters = charactersOf(toText(value));
  return Array.from({ length: Math.ceil(characters.length / size) }, (_, index) =>
    joinText(characters.slice(index * size, (index + 1) * size)),
  );
}

function wrapWords(
  value: unknown,
  width: unknown = 75,
  separator: unknown = '\n',
  cut: unknown = false,
): Text {
  const limit = toCount(width);
  const lineBreak = toPlainText(separator);
  if (lineBreak === '' || (limit < 1 && toBoolean(cut)))
    throw new ExpressionError('wordwrap() needs a width and a break.');
  const wrapLine = (line: Text): Text[] => {
    const characters = charactersOf(line);
    const lines: Text[] = [];
    let start = 0;
    let space = 0;
    const breakAt = (end: number, next: number) => {
      lines.push(joinText(characters.slice(start, end)));
      start = next;
    };
    characters.forEach((character, index) => {
      const isFull = index - start >= limit;
      if (plainText(character) === ' ') {
        if (isFull) breakAt(index, index + 1);
        space = index;
      } else if (isFull && start < space) breakAt(space, space + 1);
      else if (isFull && toBoolean(cut)) breakAt(index, index);
    });
    return [...lines, joinText(characters.slice(start))];
  };
  return joinText(explode(lineBreak, value).flatMap(wrapLine), toText(separator));
}

function explode(separator: unknown, value: unknown, limit?: unknown): Text[] {
  const glue = toPlainText(separator);
  if (glue === '') throw new ExpressionError('the separator must not be empty.');
  const text = toText(value);
  const most = isNull(limit) ? Number.POSITIVE_INFINITY : toCount(limit) || 1;
  const pieces = plainText(text).split(glue).slice(0, most);
  let from = 0;
  return pieces.map((piece, index) => {
    const start = from;
    from += piece.length + glue.length;
    return sliceText(text, start, index === most - 1 ? undefined : start + piece.length);
  });
}

function implode(first: unknown, second?: unknown): Text {
  const [separator, array] = isArray(first) && !isArray(second) ? [second, first] : [first, second];
  return joinText(valuesOf(array).map(toText), toText(separator));
}

function repeat(value: unknown, times: unknown): Text {
  if (toCount(times) < 0) throw new ExpressionError('the number of times must not be negative.');
  checkLength(toPlainText(value).length * toCount(times));
  return repeatText(toText(value), toCount(times));
}

function shorten(value: unknown, start: unknown, width: unknown, marker: unknown = ''): Text {
  const text = substring(value, start);
  if (characterCount(plainText(text)) <= toCount(width)) return text;
  const room = Math.max(0, toCount(width) - characterCount(toPlainText(marker)));
  return appendText(substring(text, 0, room), toText(marker));
}

function replaceAt(value: unknown, replacement: unknown, offset: unknown, length?: unknown): Text {
  const [start, end] = extent(characterCount(toPlainText(value)), offset, length);
  return joinText([substring(value, 0, start), toText(replacement), substring(value, end)]);
}

const length: Callable = (value) => characterCount(toPlainText(value));

export const STRING_FUNCTIONS: Record<string, Callable> = {
  strlen: length,
  mb_strlen: length,
  substr: substring,
  mb_substr: substring,
  substr_replace: replaceAt,
  mb_strimwidth: shorten,
  trim: trimmer(true, true),
  ltrim: trimmer(true, false),
  rtrim: trimmer(false, true),
  // As in PHP, only the mb_ functions change the case of letters outside ASCII.
  strtoupper: (value) => recase(value, /[a-z]+/g, upper),
  strtolower: (value) => recase(value, /[A-Z]+/g, lower),
  ucfirst: (value) => recase(value, /^[a-z]/g, upper),
  lcfirst: (value) => recase(value, /^[A-Z]/g, lower),
  ucwords: capitalizeWords,
  mb_strtoupper: (value) => mapText(toText(value), upper),
  mb_strtolower: (value) => mapText(toText(value), lower),
  mb_ucfirst: (value) => recase(value, /^./gu, upper),
  mb_convert_case: convertCase,
  str_pad: pad,
  mb_str_pad: pad,
  str_repeat: repeat,
  str_split: split,
  mb_str_split: split,
  chunk_split: (value, size = 76, end = '\r\n') => joinText([...split(value, size), ''], toText(end)),
  strrev: (value) => joinText(charactersOf(toText(value)).reverse()),
  wordwrap: wrapWords,
  explode,
  implode,
  join: implode,
  nl2br(value, xhtml = true) {
    const tag = written(toBoolean(xhtml) ? '<br />' : '<br>');
    return replaceText(toText(value), /\r\n?|\n\r?/g, (lineBreak) => appendText(tag, lineBreak));
  },
  str_word_count(value, format = 0) {
    const words =
      toPlainText(value)
        .replace(/^['-]|-$/g, '')
        .match(/[\p{L}\p{M}'-]+/gu) ?? [];
    return toCount(format) === 0 ? words.length : [...words];
  },
  chr: (code) => String.fromCharCode(toCount(code) & 0xff),
  ord: (value) => toPlainText(value).codePointAt(0) ?? 0,
};
