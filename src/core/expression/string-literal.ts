import { type Expression, joined } from './tree.ts';

const ESCAPES: Record<string, string> = { n: '\n', t: '\t', r: '\r', v: '\v', e: '\x1b', f: '\f' };

const ESCAPE =
  /\\(?:u\{(0*(?:10|[\da-f])?[\da-f]{1,4})\}|([ntrvef\\$"]))|(?:\\x[\da-f]{1,2}|\\[0-7]{1,3})+/gi;

/** An escape, `{@any.expression}`, or a variable with its keys. An "@" inside a word belongs to an address. */
const EMBEDDED =
  /\\.|\{([@$][A-Za-z_][^{}]*)\}|((?<!\w)@[A-Za-z_]\w*(?:\.\w+|->\w+|\[[\w@$]+\])*|\$[A-Za-z_]\w*(?:->\w+|\[[\w$]+\])?)/gs;

export function decodeEscapes(text: string): string {
  return text.replace(ESCAPE, (whole, codePoint: string | undefined, letter: string | undefined) => {
    if (/^\\[A-Z]/.test(whole)) return whole;
    if (codePoint) return String.fromCodePoint(Number.parseInt(codePoint, 16));
    if (letter) return ESCAPES[letter] ?? letter;
    const codes = whole.split('\\').slice(1);
    const bytes = codes.map((code) => (code[0] === 'x' ? Number(`0${code}`) : Number.parseInt(code, 8)));
    return new TextDecoder().decode(Uint8Array.from(bytes));
  });
}

/** The tree for a quoted string that starts at `start`. Double quotes take escapes and variables, as in PHP. */
export function stringLiteral(
  quoted: string,
  start: number,
  parse: (text: string, offset: number) => Expression,
): Expression {
  const body = quoted.slice(1, -1);
  const end = start + quoted.length;
  if (quoted[0] === "'") return { kind: 'string', value: body.replace(/\\(['\\])/g, '$1'), start, end };

  let result: Expression | undefined;
  let from = 0;
  const textUpTo = (to: number): Expression => {
    const text: Expression = { kind: 'string', value: decodeEscapes(body.slice(from, to)), start, end };
    return result ? joined(result, text) : text;
  };
  for (const { 0: whole, 1: braced, 2: bare, index } of body.matchAll(EMBEDDED)) {
    const source = braced ?? bare;
    if (source === undefined) continue;
    // Without braces, PHP reads "$a[key]" as $a['key'].
    const code = braced ?? source.replace(/\[([A-Za-z_]\w*)\]/g, "['$1']");
    result = joined(textUpTo(index), parse(code, start + 1 + index + (braced ? 1 : 0)));
    from = index + whole.length;
  }
  return textUpTo(body.length);
}
