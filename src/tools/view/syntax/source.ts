/** A stretch of a template, and where it starts. */
export interface Snippet {
  readonly text: string;
  readonly start: number;
}

/** Comments are overwritten, not cut out, so that offsets stay true. No file decodes to a lone surrogate. */
const REMOVED = '\udbff';
const ALL_REMOVED = /\udbff+/gu;

export function withoutRemoved(text: string): string {
  return text.replace(ALL_REMOVED, '');
}

export function removedAsSpaces(text: string): string {
  return text.replace(ALL_REMOVED, (run) => ' '.repeat(run.length));
}

/** An `indexOf` that remembers a miss, so that many openers without a closer cost one search and not one each. */
export function closerFinder(text: string): (closer: string, from: number) => number {
  const exhausted = new Set<string>();
  return (closer, from) => {
    const index = exhausted.has(closer) ? -1 : text.indexOf(closer, from);
    if (index < 0) exhausted.add(closer);
    return index;
  };
}

const isBlank = (character: string | undefined) => character === ' ' || character === '\t';

/** As in Fat-Free, `{* *}` and PHP code go before anything else is read, the latter with the blanks around it. */
export function blankComments(source: string): string {
  const findCloser = closerFinder(source);
  let result = '';
  for (const { 0: opener, index } of source.matchAll(/\{\*|<\?(?!xml)/gi)) {
    const closer = index < result.length ? -1 : findCloser(opener === '{*' ? '*}' : '?>', index + 2);
    if (closer < 0) continue;
    let start = index;
    let end = closer + 2;
    while (opener === '<?' && start > result.length && isBlank(source[start - 1])) start--;
    while (opener === '<?' && isBlank(source[end])) end++;
    result += source.slice(result.length, start) + REMOVED.repeat(end - start);
  }
  return result + source.slice(result.length);
}
