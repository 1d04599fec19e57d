const MAX_DEPTH = 10;
const TOKEN = /\s*("(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|[(){}[\],=:]|[^\s(){}[\],=:"']+)/y;
const CLOSERS = new Map([
  ['(', ')'],
  ['{', '}'],
  ['[', ']'],
]);
const WORDS = new Map([
  ['true', true],
  ['false', false],
  ['null', null],
]);

export interface Arguments {
  values: unknown[];
  options: Record<string, unknown>;
}

/** Reads the list in brackets that `text` starts with: `("/post", methods={"GET"}, defaults={page: 1}, bare)`. */
export function readArguments(text: string, fail: (problem: string) => never): Arguments {
  let offset = 0;

  function peek(): string {
    TOKEN.lastIndex = offset;
    return TOKEN.exec(text)?.[1] ?? fail('a bracket or quote is not closed');
  }
  function take(): string {
    const token = peek();
    offset = TOKEN.lastIndex;
    return token;
  }
  function list(opener: string, depth: number): Arguments {
    if (depth > MAX_DEPTH) fail(`lists are nested more than ${MAX_DEPTH} deep`);
    const values: unknown[] = [];
    const options: [string, unknown][] = [];
    while (peek() !== CLOSERS.get(opener)) {
      const first = value(depth);
      if (peek() === '=' || peek() === ':') {
        take();
        options.push([String(first), value(depth)]);
      } else values.push(first);
      if (peek() === ',') take();
      else if (peek() !== CLOSERS.get(opener)) fail(`a comma is missing before ${peek()}`);
    }
    take();
    return { values, options: Object.fromEntries(options) };
  }
  function value(depth: number): unknown {
    const token = take();
    if (CLOSERS.has(token)) {
      const { values, options } = list(token, depth + 1);
      return Object.keys(options).length > 0 ? options : values;
    }
    if (/^[)}\],=:]/.test(token)) fail(`a value is missing before ${token}`);
    if (/^["']/.test(token)) return token.slice(1, -1).replace(/\\(["'\\])/g, '$1');
    if (WORDS.has(token)) return WORDS.get(token);
    return String(Number(token)) === token && Number.isFinite(Number(token)) ? Number(token) : token;
  }
  return list(take(), 0);
}
