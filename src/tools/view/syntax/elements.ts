import { blankComments, removedAsSpaces, type Snippet, withoutRemoved } from './source.ts';
import { type Token, tokenize } from './tokens.ts';
import type { Problem } from './tree.ts';

export const MAX_NESTING = 100;

const NAMES = [
  'include',
  'exclude',
  'ignore',
  'check',
  'true',
  'false',
  'repeat',
  'loop',
  'switch',
  'case',
  'default',
  'set',
  'fragment',
  'inject',
] as const;
const EMPTY_ELEMENTS: readonly string[] = ['include', 'set'];

export interface Element {
  readonly kind: 'element';
  readonly name: (typeof NAMES)[number];
  readonly start: number;
  readonly attributes: ReadonlyMap<string, Snippet>;
  readonly children: Item[];
}

export type Item = Element | Token;

const TAG_START = new RegExp(`<(/?)(?:f3:)?(${NAMES.join('|')})(?=[\\s/>])`, 'gi');
/** Inside `{{ }}` a value may use its own kind of quote. */
const quoted = (mark: string) => `${mark}((?:\\{\\{[^{}]*\\}\\}|\\{(?!\\{[^{}]*\\}\\})|[^${mark}{])*)${mark}`;
const ATTRIBUTE = new RegExp(
  `[\\s\\udbff]*([\\w.:@!-]+)(?:\\s*=\\s*(?:${quoted('"')}|${quoted("'")}))?`,
  'y',
);
const TAG_END = /[\s\udbff]*(\/?)>/y;
const FIRST_ATTRIBUTE = /\s+\w+\s*=\s*["'{@]/y;

function matchAt(pattern: RegExp, text: string, index: number): RegExpExecArray | null {
  pattern.lastIndex = index;
  return pattern.exec(text);
}

function readAttributes(text: string, from: number) {
  const attributes = new Map<string, Snippet>();
  let index = from;
  for (let found = matchAt(ATTRIBUTE, text, index); found; found = matchAt(ATTRIBUTE, text, index)) {
    const value = found[2] ?? found[3] ?? '';
    index += found[0].length;
    attributes.set(found[1] ?? '', { text: removedAsSpaces(value), start: index - value.length - 1 });
  }
  const end = matchAt(TAG_END, text, index);
  return end && { attributes, selfClosing: end[1] === '/', end: index + end[0].length };
}

/** Where the element closes whose content is not read: `<exclude>` or `<ignore>`. */
function findClosingTag(
  text: string,
  name: string,
  from: number,
): { start: number; end: number } | undefined {
  const tags = new RegExp(`<(/?)(?:f3:)?${name}\\s*>`, 'gi');
  let depth = 1;
  for (let tag = matchAt(tags, text, from); tag; tag = tags.exec(text)) {
    depth += tag[1] ? -1 : 1;
    if (depth === 0) return { start: tag.index, end: tags.lastIndex };
  }
  return undefined;
}

/** Finds the directives and their nesting. All other HTML is text. */
export function readElements(source: string, problems: Problem[]): Item[] {
  const text = blankComments(source);
  const top: Item[] = [];
  const open: Element[] = [];
  const add = (item: Item) => (open.at(-1)?.children ?? top).push(item);
  const neverClosed = ({ name, start }: Pick<Element, 'name' | 'start'>) =>
    problems.push({ offset: start, message: `this <${name}> is never closed by </${name}>.` });
  let from = 0;

  for (const { 0: head, 1: slash, 2: word = '', index: start } of text.matchAll(TAG_START)) {
    if (start < from) continue;
    const name = word.toLowerCase() as Element['name'];
    const tag = readAttributes(text, start + head.length);
    if (!tag && matchAt(FIRST_ATTRIBUTE, text, start + head.length)) {
      problems.push({
        offset: start,
        message: `this <${name}> is malformed. Put each value in quotes, and end with ">".`,
      });
    }
    // SVG has a <set> of its own.
    if (!tag || (name === 'set' && tag.attributes.has('attributeName'))) continue;
    tokenize({ text: text.slice(from, start), start: from }, problems).forEach(add);
    from = tag.end;

    if (slash) {
      const depth = open.findLastIndex((element) => element.name === name);
      if (depth >= 0) open.splice(depth).slice(1).forEach(neverClosed);
      else if (!EMPTY_ELEMENTS.includes(name))
        problems.push({ offset: start, message: `this </${name}> closes nothing.` });
    } else if (name === 'exclude' || name === 'ignore') {
      const closing = tag.selfClosing ? { start: from, end: from } : findClosingTag(text, name, from);
      if (!closing) neverClosed({ name, start });
      const kept = name === 'ignore' ? withoutRemoved(text.slice(from, closing?.start)) : '';
      if (kept) add({ kind: 'text', text: kept, start: from, followsPrint: false });
      from = closing?.end ?? text.length;
    } else if (open.length >= MAX_NESTING) {
      problems.push({
        offset: start,
        message: `directives are nested deeper than the limit of ${MAX_NESTING}.`,
      });
      return [];
    } else {
      const element: Element = { kind: 'element', name, start, attributes: tag.attributes, children: [] };
      add(element);
      if (!tag.selfClosing && !EMPTY_ELEMENTS.includes(name)) open.push(element);
    }
  }
  tokenize({ text: text.slice(from), start: from }, problems).forEach(add);
  open.forEach(neverClosed);
  return top;
}
