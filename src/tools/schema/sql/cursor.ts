import { type DialectName, keywordOf, type Token, tokenize, unquote } from '../../../core/database/tokens.ts';
import { HzError } from '../../../core/errors.ts';

/** Walks through a definition that the database printed or accepted. */
export class Cursor {
  readonly #source: string;
  readonly #tokens: Token[];
  #at = 0;

  constructor(source: string, tokens: Token[]) {
    this.#source = source;
    this.#tokens = tokens;
  }

  static over(sql: string, dialect: DialectName): Cursor {
    return new Cursor(sql, [...tokenize(sql, dialect)]);
  }

  get done(): boolean {
    return this.#at >= this.#tokens.length;
  }

  peek(ahead = 0): Token | undefined {
    return this.#tokens[this.#at + ahead];
  }

  /** Whether one of these phrases, such as `NOT NULL`, comes next. */
  sees(...phrases: string[]): boolean {
    return phrases.some((phrase) =>
      phrase.split(' ').every((word, ahead) => keywordOf(this.peek(ahead)) === word),
    );
  }

  /** Takes the first of the phrases that comes next, and returns it. */
  accept<Phrase extends string>(...phrases: Phrase[]): Phrase | undefined {
    const found = phrases.find((phrase) => this.sees(phrase));
    if (found) this.#at += found.split(' ').length;
    return found;
  }

  expect<Phrase extends string>(...phrases: Phrase[]): Phrase {
    return this.accept(...phrases) ?? this.fail();
  }

  next(): Token {
    const token = this.peek() ?? this.fail();
    this.#at++;
    return token;
  }

  name(): string {
    return unquote(this.next());
  }

  /** A name, and the schema before it if there is one. */
  qualifiedName(): { schema?: string; name: string } {
    const first = this.name();
    return this.accept('.') ? { schema: first, name: this.name() } : { name: first };
  }

  /** Takes a parenthesis, and returns a cursor over its inside. */
  group(): Cursor {
    this.expect('(');
    const inside = this.until(')');
    this.expect(')');
    return inside;
  }

  /** Takes everything before the first of the phrases that stands outside parentheses. */
  until(...phrases: string[]): Cursor {
    const start = this.#at;
    let depth = 0;
    while (!this.done && (depth > 0 || !this.sees(...phrases))) {
      const { text } = this.next();
      if (text === '(' || text === '[') depth++;
      if (text === ')' || text === ']') depth--;
    }
    return new Cursor(this.#source, this.#tokens.slice(start, this.#at));
  }

  /** The rest, split at its commas. */
  items(): Cursor[] {
    const items: Cursor[] = [];
    while (!this.done) {
      items.push(this.until(','));
      this.accept(',');
    }
    return items;
  }

  /** Takes the rest, and returns its source text. */
  text(): string {
    const [first, last] = [this.peek(), this.#tokens.at(-1)];
    this.#at = this.#tokens.length;
    return first && last ? this.#source.slice(first.start, last.end) : '';
  }

  /** What is not understood must not be dropped in silence. */
  end(): void {
    if (!this.done) this.fail();
  }

  fail(): never {
    const near = this.peek()?.text ?? 'the end';
    throw new HzError(
      'unreadable_definition',
      `hz does not understand this definition, at ${near}: ${this.#source}`,
    );
  }
}

/** `(a > 0)` is `a > 0`; `(a) + (b)` and `(SELECT 1)` stay. */
export function unwrap(expression: string, dialect: DialectName): string {
  if (!expression.startsWith('(') || !expression.endsWith(')')) return expression;
  const cursor = Cursor.over(expression, dialect);
  const inside = cursor.group();
  return cursor.done && !inside.sees('SELECT', 'WITH', 'VALUES') ? inside.text() : expression;
}
