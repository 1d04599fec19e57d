/** Where a character came from: `d` is data, `w` was written by the author, `j` is JSON. */
export type Origin = 'd' | 'w' | 'j';

export const SPECIAL = /[&<>"']/;
const IS_MARKUP: unique symbol = Symbol.for('hz.markup');

/**
 * Text that remembers which of its characters are markup, so that only the rest is escaped on output.
 * A plain string is all data.
 */
export class Markup {
  readonly text: string;
  /** One `Origin` for each code unit of `text`: a string, so that joining and slicing stay cheap. */
  readonly origins: string;

  constructor(text: string, origins: string) {
    this.text = text;
    this.origins = origins;
  }

  get [IS_MARKUP](): true {
    return true;
  }

  /** An app may hold two copies of hz, and each must know the other's markup. */
  static [Symbol.hasInstance](value: unknown): value is Markup {
    return typeof value === 'object' && value !== null && IS_MARKUP in value;
  }

  /** Joins what `convert` makes of each stretch of one origin. */
  mapRuns(convert: (text: string, origin: Origin) => string): string {
    return this.origins.replace(/d+|w+|j+/g, (run, index: number) =>
      convert(this.text.slice(index, index + run.length), run[0] as Origin),
    );
  }

  toString(): string {
    return this.text;
  }

  toJSON(): string {
    return this.text;
  }
}

export type Text = string | Markup;

/** Text to be printed as it stands. If escaping would not change it, it needs no record. */
export function written(text: string): Text {
  return SPECIAL.test(text) ? new Markup(text, 'w'.repeat(text.length)) : text;
}

export function plainText(text: Text): string {
  return typeof text === 'string' ? text : text.text;
}

function originsOf(text: Text): string {
  return typeof text === 'string' ? 'd'.repeat(text.length) : text.origins;
}

export function appendText(left: Text, right: Text): Text {
  if (typeof left === 'string' && typeof right === 'string') return left + right;
  return new Markup(plainText(left) + plainText(right), originsOf(left) + originsOf(right));
}

export function joinText(parts: readonly Text[], separator: Text = ''): Text {
  const text = parts.map(plainText).join(plainText(separator));
  if (typeof separator === 'string' && parts.every((part) => typeof part === 'string')) return text;
  return new Markup(text, parts.map(originsOf).join(originsOf(separator)));
}

export function sliceText(text: Text, start: number, end?: number): Text {
  if (typeof text === 'string') return text.slice(start, end);
  return new Markup(text.text.slice(start, end), text.origins.slice(start, end));
}

export function repeatText(text: Text, times: number): Text {
  if (typeof text === 'string') return text.repeat(times);
  return new Markup(text.text.repeat(times), text.origins.repeat(times));
}

/** Changes the letters of a text, as a change of case does, and keeps their origins. */
export function mapText(text: Text, convert: (text: string) => string): Text {
  if (typeof text === 'string') return convert(text);
  const origins = text.mapRuns((run, origin) => origin.repeat(convert(run).length));
  return new Markup(text.mapRuns(convert), origins);
}

/** Replaces the matches of a global `pattern`. What lies between them keeps its origins. */
export function replaceText(
  text: Text,
  pattern: RegExp,
  replace: (found: Text, match: RegExpExecArray) => Text,
  limit = Number.POSITIVE_INFINITY,
): Text {
  const parts: Text[] = [];
  let from = 0;
  for (const match of plainText(text).matchAll(pattern)) {
    if (parts.length / 2 >= limit) break;
    const end = match.index + match[0].length;
    parts.push(sliceText(text, from, match.index), replace(sliceText(text, match.index, end), match));
    from = end;
  }
  parts.push(sliceText(text, from));
  return joinText(parts);
}

/** The characters of a text. A character is a code point, as for PHP's `mb_` functions. */
export function charactersOf(text: Text): Text[] {
  if (typeof text === 'string') return [...text];
  return [...text.text.matchAll(/./gsu)].map(({ 0: found, index }) =>
    sliceText(text, index, index + found.length),
  );
}

export function characterCount(text: string): number {
  return text.length - (text.match(/[\ud800-\udbff][\udc00-\udfff]/g)?.length ?? 0);
}
