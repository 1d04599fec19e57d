export type DialectName = 'postgres' | 'sqlite';

export interface Token {
  type: 'word' | 'quoted' | 'string' | 'number' | 'symbol';
  text: string;
  start: number;
  end: number;
}

const WORD = String.raw`[A-Za-z_\u0080-\uffff][\w$\u0080-\uffff]*`;
const NUMBER = String.raw`0[xX][\da-fA-F_]+|(?:\d[\d_]*\.?[\d_]*|\.\d+)(?:[eE][-+]?\d+)?`;
const STRING = `'[^']*(?:''[^']*)*'?`;
const QUOTED = `"[^"]*(?:""[^"]*)*"?`;

function pattern(string: string, quoted: string): RegExp {
  const blank = String.raw`[ \t\r\n\f\v]+|--[^\n]*`;
  return new RegExp(`(${blank})|(${string})|(${quoted})|(${NUMBER})|(${WORD})|::|[^]`, 'y');
}

// An unclosed quote runs to the end, so that the database reports it.
const PATTERNS = {
  postgres: pattern(String.raw`[eE]'[^'\\]*(?:(?:''|\\[^])[^'\\]*)*'?|${STRING}`, QUOTED),
  sqlite: pattern(`[xX]?${STRING}`, `${QUOTED}|\`[^\`]*(?:\`\`[^\`]*)*\`?|\\[[^\\]]*\\]?`),
};

const DOLLAR_TAG = /\$(?:[A-Za-z_\u0080-\uffff][\w\u0080-\uffff]*)?\$/y;

function matchAt(expression: RegExp, text: string, at: number): RegExpExecArray | null {
  expression.lastIndex = at;
  return expression.exec(text);
}

/** The tokens of `sql`, without white space and comments. */
export function* tokenize(sql: string, dialect: DialectName): Generator<Token> {
  let at = 0;
  while (at < sql.length) {
    const start = at;
    if (sql.startsWith('/*', at)) {
      const end = commentEnd(sql, at, dialect === 'postgres');
      at = end ?? sql.length;
      // Dropping an unclosed comment would silently drop the statements inside it.
      if (end === undefined) yield { type: 'symbol', text: sql.slice(start), start, end: at };
      continue;
    }
    const tag = dialect === 'postgres' && sql[at] === '$' ? matchAt(DOLLAR_TAG, sql, at)?.[0] : undefined;
    if (tag) {
      const close = sql.indexOf(tag, at + tag.length);
      at = close < 0 ? sql.length : close + tag.length;
      yield { type: 'string', text: sql.slice(start, at), start, end: at };
      continue;
    }
    const [text = '', blank, string, quoted, number, word] = matchAt(PATTERNS[dialect], sql, at) ?? [];
    at += text.length;
    if (blank) continue;
    const type = (string && 'string') || (quoted && 'quoted') || (number && 'number') || (word && 'word');
    yield { type: type || 'symbol', text, start, end: at };
  }
}

function commentEnd(sql: string, start: number, nests: boolean): number | undefined {
  const marks = nests ? /\/\*|\*\//g : /\*\//g;
  marks.lastIndex = start + 2;
  let depth = 1;
  for (let mark = marks.exec(sql); mark; mark = marks.exec(sql)) {
    depth += mark[0] === '/*' ? 1 : -1;
    if (depth === 0) return marks.lastIndex;
  }
  return undefined;
}

/** A keyword in capitals or a symbol; empty for names in quotes and for literals. */
export function keywordOf(token: Token | undefined): string {
  return token?.type === 'word' || token?.type === 'symbol' ? token.text.toUpperCase() : '';
}

/** The name or text that a token stands for, without its quotes. */
export function unquote(token: Token): string {
  const [quote = ''] = token.text;
  if (quote === '[') return token.text.slice(1, -1);
  if (!`"'\``.includes(quote)) return token.text;
  return token.text.slice(1, -1).replaceAll(quote + quote, quote);
}

/** The first keywords of a statement, joined by spaces, for matching with a pattern. */
export function leadingKeywords(sql: string, dialect: DialectName, count = 6): string {
  const words: string[] = [];
  for (const token of tokenize(sql, dialect)) {
    if (words.push(keywordOf(token) || '?') === count) break;
  }
  return words.join(' ');
}
