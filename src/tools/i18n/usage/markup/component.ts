import { lastIndexUpTo } from '../../../../core/positions.ts';
import type { Code } from '../script/module.ts';
import { SourceError } from '../source-error.ts';
import type { Span } from '../usage.ts';

/** Attributes whose value is a key. */
export const KEY_ATTRIBUTE = /^(keypath|i18n-?key|key-?name)$/i;

export interface Attribute {
  readonly name: string;
  readonly start: number;
  /** Without its quotes. */
  readonly value: Span | undefined;
}

export interface Tag {
  readonly name: string;
  readonly attributes: readonly Attribute[];
  readonly isSelfClosing: boolean;
  readonly end: number;
}

/**
 * Reads a Vue or Svelte file into one script with the same scopes: its script blocks, and then each expression of
 * its markup. One parse then serves for all, and a loop's variable hides what it hides in the component.
 */
export class Component {
  readonly text: string;
  offset = 0;
  #ending = '.js';
  readonly #scripts: (string | Span)[] = [];
  readonly #markup: (string | Span)[] = [];

  constructor(text: string) {
    this.text = text;
  }

  /** Adds code: strings as they are, and spans from the file. */
  emit(...parts: (string | Span)[]): void {
    this.#markup.push(...parts, '\n');
  }

  expression(span: Span): void {
    if (this.slice(span).trim() !== '') this.emit('[', span, '\n];');
  }

  slice({ start, end }: Span): string {
    return this.text.slice(start, end);
  }

  take(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.offset;
    const match = pattern.exec(this.text);
    if (match) this.offset = pattern.lastIndex;
    return match;
  }

  /** Moves past the next match of a global pattern, and gives what lay before it. */
  through(pattern: RegExp, what: string): Span {
    const start = this.offset;
    const match = this.take(pattern);
    if (!match) throw new SourceError(start, `${what} is never closed`);
    return { start, end: match.index };
  }

  /** Reads a tag from after its `<`. `braces` skips a `{…}` that starts at the offset, where those can hold anything. */
  tag(braces?: () => void): Tag {
    const start = this.offset;
    const name = this.take(/[^\s/>]+/y)?.[0] ?? '';
    const attributes: Attribute[] = [];
    for (;;) {
      this.take(/(?:\s|\/(?!>))*/y);
      const closing = this.take(/\/?>/y)?.[0];
      if (closing) return { name, attributes, isSelfClosing: closing === '/>', end: this.offset };
      if (this.offset >= this.text.length) throw new SourceError(start, `<${name}> is never closed`);
      if (braces && this.text[this.offset] === '{') braces();
      else attributes.push(this.#attribute(braces));
    }
  }

  #attribute(braces: (() => void) | undefined): Attribute {
    const start = this.offset;
    const name = this.take(/.(?:\[[^\]\s]*\]|[^\s=/>])*/y)?.[0] ?? '';
    const opening = this.take(/\s*=\s*(["']?)/y);
    if (!opening) return { name, start, value: undefined };
    const quote = opening[1];
    const from = this.offset;
    const end = quote ? new RegExp(`[${quote}{]`, 'g') : /(?=\s|\/?>)|\{/g;
    for (;;) {
      const value = { start: from, end: this.through(end, `the value of ${name}`).end };
      if (this.offset === value.end || this.text[value.end] !== '{') return { name, start, value };
      if (!braces) continue;
      this.offset = value.end;
      braces();
    }
  }

  attribute({ attributes }: Tag, name: string): string | undefined {
    const value = attributes.find((attribute) => attribute.name === name)?.value;
    return value && this.slice(value);
  }

  /** Moves past an element whose content is no markup, and keeps that content if it is the component's script. */
  rawElement(tag: Tag): Span | undefined {
    if (tag.isSelfClosing) return undefined;
    const content = this.through(new RegExp(`</${tag.name.replace(/\W/g, '.')}\\s*>`, 'gi'), `<${tag.name}>`);
    const type = this.attribute(tag, 'type') ?? 'module';
    if (tag.name !== 'script' || !/module|script|babel/.test(type)) return content;
    const language = this.attribute(tag, 'lang') ?? type;
    if (language === 'tsx') this.#ending = '.tsx';
    else if (/^ts$|typescript/.test(language) && this.#ending === '.js') this.#ending = '.ts';
    this.#scripts.push(content, '\n;');
    return content;
  }

  /** `rewrite` changes the markup's code, keeping its length. */
  toCode(path: string, rewrite = (text: string) => text): { code: Code; ending: string } {
    const pieces: { at: number; span: Span }[] = [];
    let text = '';
    const add = (parts: (string | Span)[], change: (text: string) => string) => {
      for (const part of parts) {
        if (typeof part !== 'string') pieces.push({ at: text.length, span: part });
        text += typeof part === 'string' ? part : change(this.slice(part));
      }
    };
    add(this.#scripts, (script) => script);
    add(['async function $$markup() {\n', ...this.#markup, '}'], rewrite);
    const toFile = (offset: number) => {
      const piece = pieces[lastIndexUpTo(pieces.length, (index) => (pieces[index]?.at ?? 0) <= offset)];
      return piece ? Math.min(piece.span.start + Math.max(0, offset - piece.at), piece.span.end) : 0;
    };
    return { code: { path, text, isComponent: true, toFile }, ending: this.#ending };
  }
}
