import { unicodeEscape } from '../../core/expression/functions/json.ts';

type State =
  'text' | 'comment' | 'rawText' | 'tag' | 'beforeValue' | 'doubleQuoted' | 'singleQuoted' | 'unquoted';

const RAW_TEXT_ELEMENT = /^<(script|style|textarea|title)$/i;

/** In each state, what can lead out of it. */
const EXITS: Readonly<Record<State, RegExp>> = {
  text: /<!--|<\/?[a-z][^\s/>]*/gi,
  comment: /-->/g,
  rawText: /<\/[a-z]+/gi,
  tag: /[=>]/g,
  beforeValue: /\S/g,
  doubleQuoted: /"/g,
  singleQuoted: /'/g,
  unquoted: /[\s>]/g,
};

/** Follows a page as a browser would, just far enough to know whether its end lies in an attribute's value. */
export class HtmlContext {
  #state: State = 'text';
  /** The closing tag that ends the script, or the like, that the last tag opened. */
  #closingTag: string | undefined;

  read(html: string): void {
    for (let index = 0; ; ) {
      const exit = EXITS[this.#state];
      exit.lastIndex = index;
      const found = exit.exec(html)?.[0];
      if (found === undefined) return;
      index = exit.lastIndex;
      this.#state = this.#after(found);
    }
  }

  #after(found: string): State {
    switch (this.#state) {
      case 'text':
        this.#closingTag = RAW_TEXT_ELEMENT.test(found) ? `</${found.slice(1).toLowerCase()}` : undefined;
        return found === '<!--' ? 'comment' : 'tag';
      case 'comment':
        return 'text';
      case 'rawText':
        if (found.toLowerCase() !== this.#closingTag) return 'rawText';
        this.#closingTag = undefined;
        return 'tag';
      case 'beforeValue':
        if (found === '"') return 'doubleQuoted';
        if (found === "'") return 'singleQuoted';
        return found === '>' ? this.#content() : 'unquoted';
      default:
        if (found === '>') return this.#content();
        return found === '=' ? 'beforeValue' : 'tag';
    }
  }

  #content(): State {
    return this.#closingTag ? 'rawText' : 'text';
  }

  /** JSON that means the same at this place, and cannot end the script or attribute around it. */
  embedJson(json: string): string {
    const inert = json.replace(/[<>&']/g, unicodeEscape);
    if (this.#state === 'doubleQuoted') return inert.replaceAll('"', '&quot;');
    if (!['tag', 'beforeValue', 'unquoted'].includes(this.#state)) return inert;
    return inert.replace(/["\s=`]/g, (character) => `&#${character.charCodeAt(0)};`);
  }
}
