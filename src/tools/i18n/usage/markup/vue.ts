import { SourceError } from '../source-error.ts';
import type { Span } from '../usage.ts';
import { type Attribute, Component, KEY_ATTRIBUTE, type Tag } from './component.ts';

const VOID_ELEMENT = /^(area|base|br|col|embed|hr|img|input|link|meta|source|track|wbr)$/;
const ENTITIES: Record<string, string> = { quot: '"', apos: "'", '#39': "'", amp: '&', lt: '<', gt: '>' };

/** Vue decodes entities in its expressions. Padding keeps each offset where it was, and `&&` in one piece. */
function decodeEntities(code: string): string {
  let isOpening = false;
  return code.replace(/(?:&(?:quot|apos|#39|amp|lt|gt);)+=?/g, (run) => {
    const decoded = run.replace(/&([^;]+);/g, (_, name: string) => ENTITIES[name] ?? '');
    const isQuote = /^["']$/.test(decoded);
    if (isQuote) isOpening = !isOpening;
    return isQuote && isOpening ? decoded.padStart(run.length) : decoded.padEnd(run.length);
  });
}

function openLoop(component: Component, value: Span): void {
  const match = /^(\s*\(?)(.*?)\)?\s+(?:in|of)\s+/s.exec(component.slice(value));
  if (!match) throw new SourceError(value.start, 'v-for needs "item in list"');
  const start = value.start + (match[1]?.length ?? 0);
  const names = { start, end: start + (match[2]?.length ?? 0) };
  component.emit('(', { start: value.start + match[0].length, end: value.end }, '\n).map((', names, ') => {');
}

function addDirective(component: Component, tag: Tag, { name, value }: Attribute): void {
  if (!value) return;
  const bare = name.replace(/^(v-bind)?:/, '');
  const isKey = KEY_ATTRIBUTE.test(bare) || (bare === 'path' && tag.name === 'i18n');
  const text = component.slice(value).trim();
  if (/^(@|v-on:)/.test(name) && !/^(async\s+)?function\b/.test(text))
    component.emit('() => {', value, '\n};');
  else if ((isKey && bare !== name) || (name === 'v-t' && !text.startsWith('{')))
    component.emit('$$.t(', value, '\n, ...$$);');
  else if (name === 'v-t') component.emit('$$.t((', value, '\n).path, ...$$);');
  else if (isKey) component.emit('$$.t(', { start: value.start - 1, end: value.end + 1 }, ', ...$$);');
  else if (/^([:@.]|v-)/.test(name)) component.expression(value);
}

/** Adds what a tag runs, and gives the code that ends the scopes which it opens. */
function openElement(component: Component, tag: Tag): string {
  const { attributes } = tag;
  const loop = attributes.find(({ name }) => name === 'v-for');
  const slot = attributes.find(({ name }) => /^(#|v-slot\b|slot-scope$)/.test(name));
  // The condition is tested before the loop starts.
  const conditions = attributes.filter(({ name }) => name === 'v-if' || name === 'v-else-if');
  for (const condition of conditions) addDirective(component, tag, condition);
  if (loop?.value) openLoop(component, loop.value);
  for (const attribute of attributes) {
    if (![loop, slot, ...conditions].includes(attribute)) addDirective(component, tag, attribute);
  }
  if (slot?.value) component.emit('((', slot.value, '\n) => {');
  return (slot?.value ? '});' : '') + (loop?.value ? '});' : '');
}

function readTemplate(component: Component): void {
  const open = [{ name: 'template', closing: '', isLiteral: false }];
  while (open.length > 0) {
    const { end } = component.through(/<!--|<\/|<(?=[a-z])|\{\{/gi, '<template>');
    const token = component.text.slice(end, component.offset);
    const isLiteral = open.at(-1)?.isLiteral ?? false;
    if (token === '<!--') component.through(/-->/g, 'a comment');
    else if (token === '{{') {
      if (!isLiteral) component.expression(component.through(/\}\}/g, '{{'));
    } else if (token === '</') {
      const name = component.slice(component.through(/>/g, 'a tag')).trim();
      const index = open.findLastIndex((element) => element.name === name);
      for (const { closing } of index < 0 ? [] : open.splice(index).reverse()) component.emit(closing);
    } else {
      const tag = component.tag();
      const staysLiteral = isLiteral || tag.attributes.some(({ name }) => name === 'v-pre');
      const closing = staysLiteral ? '' : openElement(component, tag);
      if (tag.isSelfClosing || VOID_ELEMENT.test(tag.name)) component.emit(closing);
      else open.push({ name: tag.name, closing, isLiteral: staysLiteral });
    }
  }
}

export function readVue(path: string, text: string) {
  const component = new Component(text);
  for (
    let match = component.take(/<(!--|(?=[a-z]))/gi);
    match;
    match = component.take(/<(!--|(?=[a-z]))/gi)
  ) {
    if (match[1]) {
      component.through(/-->/g, 'a comment');
      continue;
    }
    const tag = component.tag();
    if (tag.name !== 'template' || tag.isSelfClosing) component.rawElement(tag);
    else if ((component.attribute(tag, 'lang') ?? 'html') === 'html') readTemplate(component);
    else throw new SourceError(match.index, 'only templates in HTML can be read');
  }
  return component.toCode(path, decodeEntities);
}
