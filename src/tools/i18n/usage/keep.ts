import type { Span } from './usage.ts';

const MARK = 'hz-i18n-keep';
const COMMENT = new RegExp(
  String.raw`(?://|/\*|<!--|\{\*|\*|#)[ \t]*${MARK}\b:?(.*?)(?:\*/\}?|\*\}|-->|$)`,
  'gm',
);

export interface KeepComment {
  readonly patterns: string[];
  /** The lines that it speaks for: its own, and if it is alone there, the next. */
  readonly lines: Span;
  /** Where the code after it starts. */
  readonly next: number | undefined;
}

/** `a.* b.c -- why`, or `t('a.b')`. */
function patternsIn(text: string): string[] {
  const list = text.replace(/\s--\s.*/, '');
  const quoted = [...list.matchAll(/(?<!\w)(['"`])(.+?)\1/g)].map((match) => match[2] ?? '');
  return [...quoted, ...list.replace(/(?<!\w)(['"`])(.+?)\1/g, ' ').split(/[\s,]+/)].filter(Boolean);
}

export function findKeepComments(text: string): KeepComment[] {
  if (!text.includes(MARK)) return [];
  const lineEnd = (offset: number) => (text.indexOf('\n', offset) + 1 || text.length + 1) - 1;
  return [...text.matchAll(COMMENT)].map(({ 0: whole, 1: rest = '', index }) => {
    const start = text.lastIndexOf('\n', index) + 1;
    const isAlone = /^[\s{/*]*$/.test(text.slice(start, index));
    const gap = /(?:\s|\/\/.*|\*\/)*/y;
    gap.lastIndex = index + whole.length;
    gap.test(text);
    const next = isAlone ? gap.lastIndex : undefined;
    return { patterns: patternsIn(rest), lines: { start, end: lineEnd(next ?? index) }, next };
  });
}

/** A pattern stands for a key and all below it. `*` is any text, and a dot at the end is the same as `.*`. */
export function keepMatcher(patterns: readonly string[]): (key: string) => boolean {
  const split = [...new Set(patterns)].map((pattern) => pattern.replace(/\.$/, '.*').split('*'));
  return (key) => split.some((parts) => matches(key, parts));
}

function matches(key: string, [first = '', ...rest]: string[]): boolean {
  if (!key.startsWith(first)) return false;
  const last = rest.pop();
  if (last === undefined) return key.length === first.length || key[first.length] === '.';
  let offset = first.length;
  for (const part of rest) {
    offset = key.indexOf(part, offset);
    if (offset < 0) return false;
    offset += part.length;
  }
  return `${key}.`.includes(`${last}.`, offset);
}
