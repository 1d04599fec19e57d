import { decodeEscapes } from '../../../core/expression/string-literal.ts';
import { MAX_JSON_DEPTH } from '../../../core/json.ts';
import { badCatalog, type Group, type Member, type Syntax, type Text } from './document.ts';

const GAP = /(?:\s+|\/\/[^\r\n]*|#[^\r\n]*|\/\*.*?\*\/)*/sy;
const PREAMBLE = /declare\s*\([^()]*\)\s*;|namespace\s+[\w\\]+\s*;/iy;
const SINGLE_QUOTED = /'([^'\\]*(?:\\.[^'\\]*)*)'/sy;
const DOUBLE_QUOTED = /"([^"\\]*(?:\\.[^"\\]*)*)"/sy;
const HEREDOC = /<<<[ \t]*(['"]?)(\w+)\1\r?\n(?:(.*?)\r?\n)??([ \t]*)\2\b/sy;
const SCALAR = /-?\d+(?:\.\d+)?|(?:true|false|null|PHP_EOL)\b/iy;

/** Reads `<?php return [...];` with nothing but literals in it. Whatever PHP would have to run is refused. */
class ArrayReader {
  readonly #text: string;
  readonly #name: string;
  #offset = 0;
  /** Where the last token ended. */
  #end = 0;

  constructor(text: string, name: string) {
    this.#text = text;
    this.#name = name;
  }

  file(): Group {
    this.#expect(/\s*<\?php\b/iy, '"<?php"');
    while (this.#take(PREAMBLE));
    this.#expect(/return\b/iy, '"return"');
    const root = this.#group(0) ?? this.#fail('an array');
    this.#take(/;/y);
    this.#expect(/(?:\?>\s*)?$/y, 'the end of the file');
    return root;
  }

  #group(depth: number): Group | undefined {
    const start = this.#offset;
    const opening = this.#take(/\[|array\s*\(/iy)?.[0];
    if (!opening) return undefined;
    if (depth >= MAX_JSON_DEPTH) this.#fail(`at most ${MAX_JSON_DEPTH} levels of arrays`);
    const closing = opening === '[' ? /\]/y : /\)/y;
    const members: Member[] = [];
    let kind: Group['kind'] = 'map';
    let index = 0;
    while (!this.#take(closing)) {
      const first = this.#value(depth);
      if (first.kind === 'text' && this.#take(/=>/y)) {
        members.push({ name: first.value, start: first.start, value: this.#value(depth) });
        if (/^(0|[1-9]\d*)$/.test(first.value)) index = Math.max(index, Number(first.value) + 1);
      } else {
        members.push({ name: String(index++), start: first.start, value: first });
        kind = 'list';
      }
      if (this.#take(/,/y)) continue;
      this.#expect(closing, 'a comma or the end of the array');
      break;
    }
    return { kind, members, start, end: this.#end };
  }

  #value(depth: number): Text | Group {
    const start = this.#offset;
    const group = this.#group(depth + 1);
    if (group) return group;
    let value = this.#literal();
    while (this.#take(/\./y)) value += this.#literal();
    return { kind: 'text', value, start, end: this.#end };
  }

  #literal(): string {
    const start = this.#offset;
    const single = this.#take(SINGLE_QUOTED)?.[1];
    if (single !== undefined) return single.replace(/\\(['\\])/g, '$1');
    const double = this.#take(DOUBLE_QUOTED)?.[1];
    if (double !== undefined) return this.#decode(double, start);
    const heredoc = this.#take(HEREDOC);
    if (heredoc) {
      const body = (heredoc[3] ?? '').replace(new RegExp(`^${heredoc[4]}`, 'gm'), '');
      // A backslash before a quote is no escape here.
      const escaped = body.replace(/\\./gs, (pair) => (pair === '\\"' ? `\\${pair}` : pair));
      return heredoc[1] === "'" ? body : this.#decode(escaped, start);
    }
    const [word] = this.#expect(SCALAR, 'a text or an array');
    if (word === 'PHP_EOL') return '\n';
    return word.toLowerCase() === 'null' ? '' : word;
  }

  #decode(body: string, start: number): string {
    if (!/\$[\p{L}_{]|\{\$/u.test(body.replace(/\\./gs, ' '))) return decodeEscapes(body);
    this.#offset = start;
    return this.#fail('a text without variables');
  }

  #take(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.#offset;
    const match = pattern.exec(this.#text);
    if (!match) return null;
    this.#end = pattern.lastIndex;
    GAP.lastIndex = this.#end;
    GAP.test(this.#text);
    this.#offset = GAP.lastIndex;
    return match;
  }

  #expect(pattern: RegExp, what: string): RegExpExecArray {
    return this.#take(pattern) ?? this.#fail(what);
  }

  #fail(what: string): never {
    const problem = `expected ${what}. A PHP catalog is read as data, and never run`;
    throw badCatalog(this.#name, this.#text, this.#offset, problem);
  }
}

export const php: Syntax = {
  extension: '.php',
  empty: '<?php\n\nreturn [];\n',
  indent: '    ',
  brackets: ['[', ']'],
  arrow: ' => ',
  quote: (text) => `'${text.replace(/['\\]/g, '\\$&')}'`,
  parse: (text, name) => new ArrayReader(text, name).file(),
};
