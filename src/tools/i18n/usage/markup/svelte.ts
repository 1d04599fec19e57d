import { SourceError } from '../source-error.ts';
import type { Span } from '../usage.ts';
import { Component, KEY_ATTRIBUTE, type Tag } from './component.ts';

const STRING = /'(?:[^'\\\n]|\\.)*'|"(?:[^"\\\n]|\\.)*"/sy;
const COMMENT = /\/\/[^\n]*|\/\*.*?\*\//sy;
/** A slash starts a pattern only where no value stands before it. */
const PATTERN = /(?<=[(,=:[!&|?;{>]\s{0,40})\/(?:\[(?:[^\]\\\n]|\\.)*\]|[^/[\\\n]|\\.)+\//y;
const MAX_DEPTH = 200;

/** Reads JavaScript up to the `}` that ends it. Gives its span, and that text with all that is nested blanked out. */
function readCode(component: Component, depth = 0): { span: Span; outline: string } {
  const { text, offset: start } = component;
  if (depth > MAX_DEPTH) throw new SourceError(start, 'the code is nested too deeply');
  let outline = '';
  let nesting = 0;
  while (component.offset < text.length) {
    const from = component.offset;
    if (!(component.take(STRING) ?? component.take(COMMENT) ?? component.take(PATTERN))) {
      const character = text[component.offset++] ?? '';
      if (character === '}' && nesting === 0) return { span: { start, end: from }, outline };
      if (character === '`') skipTemplate(component, depth);
      else if ('([{'.includes(character)) nesting++;
      else if (')]}'.includes(character)) nesting--;
      const isOuter = character !== '`' && (nesting === 0 || (nesting === 1 && character === '('));
      if (isOuter) outline += character;
    }
    outline = outline.padEnd(component.offset - start, '_');
  }
  throw new SourceError(start, '{ is never closed');
}

function skipTemplate(component: Component, depth: number): void {
  for (;;) {
    const { end } = component.through(/\\.|`|\$\{/gs, 'a template string');
    if (component.text[end] === '`') return;
    if (component.text[end] === '$') readCode(component, depth + 1);
  }
}

/** `list as item, index (key)`. An earlier `as` is TypeScript's. */
function openEach(component: Component, span: Span, outline: string): void {
  const part = (start: number, end: number) => ({ start: span.start + start, end: span.start + end });
  const as = [...outline.matchAll(/\sas\s/g)].at(-1)?.index;
  const keyAt = as === undefined ? -1 : outline.indexOf('(', as);
  const namesEnd = keyAt < 0 ? outline.length : keyAt;
  if (as === undefined) component.emit('[', span, '\n].map(() => {');
  else component.emit('(', part(0, as), '\n).map((', part(as + 4, namesEnd), '\n) => {');
  component.expression(part(namesEnd, outline.length));
}

/** Every block becomes a function, which gives it a scope and lets one kind of ending close them all. */
function readBraces(component: Component): void {
  component.offset++;
  if (component.take(/\s*\/[a-z]+\s*\}/y)) {
    component.emit('});');
    return;
  }
  const word =
    component.take(/\s*([#:@][a-z]+(?:\s+if\b)?|(?:const|let)\s)/y)?.[1]?.replace(/\s+/, ' ') ?? '';
  const { span, outline } = readCode(component);
  if (word.startsWith(':')) component.emit('});');
  if (word === '#each') openEach(component, span, outline);
  else if (word === '#snippet') component.emit('(function ', span, ' {');
  else if (word === ':then' || word === ':catch') component.emit('((', span, '\n) => {');
  else if (/^(@const|const |let )$/.test(word))
    component.emit(word === 'let ' ? 'let ' : 'const ', span, '\n;');
  else {
    const result = word === '#await' ? /\s(?:then|catch)(?:\s|$)/.exec(outline) : null;
    const split = span.start + (result?.index ?? outline.length);
    component.expression({ start: span.start, end: split });
    const names = { start: split + (result?.[0].length ?? 0), end: span.end };
    if (/^[#:]/.test(word)) component.emit('(async (', names, '\n) => {');
  }
}

function addKeys(component: Component, { attributes }: Tag): void {
  for (const { name, value } of attributes) {
    if (!value || !KEY_ATTRIBUTE.test(name)) continue;
    const text = component.slice(value);
    const inner = { start: value.start + 1, end: value.end - 1 };
    if (/^\{[^{}]*\}$/.test(text)) component.emit('$$.t(', inner, '\n, ...$$);');
    else {
      const [known = ''] = text.split(/[{`\\]/);
      const span = { start: value.start, end: value.start + known.length };
      component.emit('$$.t(`', span, known === text ? '`, ...$$);' : '` + $$, ...$$);');
    }
  }
}

export function readSvelte(path: string, text: string) {
  const component = new Component(text);
  const next = () => component.take(/<!--|<(?=[a-z])|(?=\{)/gi)?.[0];
  for (let token = next(); token !== undefined; token = next()) {
    if (token === '<!--') component.through(/-->/g, 'a comment');
    else if (token === '') readBraces(component);
    else {
      const isRaw = /^(script|style)[\s>]/.test(text.slice(component.offset, component.offset + 7));
      const tag = component.tag(isRaw ? undefined : () => readBraces(component));
      if (isRaw) component.rawElement(tag);
      else addKeys(component, tag);
    }
  }
  return component.toCode(path);
}
