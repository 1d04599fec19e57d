import { ExpressionError } from './tree.ts';

const SPACE = /[\s\u00a0]*/y;

/** A cursor over an expression's text. `base` is where that text starts in its file. */
export class Scanner {
  readonly #text: string;
  readonly #base: number;
  #index = 0;

  constructor(text: string, base = 0) {
    this.#text = text;
    this.#base = base;
  }

  /** Where the last thing read ended. */
  get offset(): number {
    return this.#base + this.#index;
  }

  /** Where the next thing starts. */
  get next(): number {
    SPACE.lastIndex = this.#index;
    SPACE.test(this.#text);
    return this.#base + SPACE.lastIndex;
  }

  get done(): boolean {
    return this.next - this.#base >= this.#text.length;
  }

  /** What the sticky `pattern` matches next, after any white space. */
  peek(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.next - this.#base;
    return pattern.exec(this.#text);
  }

  read(pattern: RegExp): RegExpExecArray | null {
    const match = this.peek(pattern);
    if (match) this.#index = match.index + match[0].length;
    return match;
  }

  /** Like `read`, but no white space may come first. */
  readAdjacent(pattern: RegExp): RegExpExecArray | null {
    return this.next === this.offset ? this.read(pattern) : null;
  }

  accept(symbol: string): boolean {
    const index = this.next - this.#base;
    if (!this.#text.startsWith(symbol, index)) return false;
    this.#index = index + symbol.length;
    return true;
  }

  expect(symbol: string): void {
    if (!this.accept(symbol)) throw this.unexpected(`"${symbol}"`);
  }

  expectEnd(): void {
    if (!this.done) throw this.unexpected('an operator or the end of the expression');
  }

  unexpected(wanted: string): ExpressionError {
    const found = this.peek(/[@$]?\w{1,30}|./suy)?.[0];
    const instead = found === undefined ? 'the expression ends' : `found "${found}"`;
    return new ExpressionError(`expected ${wanted}, but ${instead}.`, this.next);
  }
}
