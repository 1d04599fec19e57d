import { constantValue } from '../../../core/expression/constants.ts';
import { ExpressionParser, MAX_EXPRESSION_DEPTH, parseExpression } from '../../../core/expression/parse.ts';
import { type Expression, ExpressionError, isAssignable, joined } from '../../../core/expression/tree.ts';
import type { Snippet } from './source.ts';
import type { Binding } from './tree.ts';

const BRACED = /\{\{((?:[^{]|\{(?!\{))+?)\}\}/g;

const unbraced = (text: string) => text.replace(BRACED, '  $1  ');
const hasBraces = (text: string) => text.search(BRACED) >= 0;

function literal({ text, start }: Snippet): Expression {
  return { kind: 'string', value: text, start, end: start + text.length };
}

/** An attribute that is always code. As in Fat-Free, its `{{ }}` are optional and may come anywhere. */
export function asCode({ text, start }: Snippet): Expression {
  return parseExpression(unbraced(text), { offset: start });
}

/** Like `asCode`, for `@i=0, @j=9`. */
export function asCodeList(snippet: Snippet | undefined): Expression[] {
  if (!snippet?.text.trim()) return [];
  const parser = new ExpressionParser(unbraced(snippet.text), { offset: snippet.start });
  const list = parser.list();
  parser.input.expectEnd();
  return list;
}

export function assignable(target: Expression): Expression {
  if (isAssignable(target)) return target;
  throw new ExpressionError('expected a variable, such as @item.', target.start);
}

/** An attribute that is text, with the values of any `{{ }}` put in. A lone `{{ }}` keeps its value's type. */
export function asText({ text, start }: Snippet): Expression {
  const parts: Expression[] = [];
  let from = 0;
  for (const { 0: whole, 1: code = '', index } of text.matchAll(BRACED)) {
    if (index > from) parts.push(literal({ text: text.slice(from, index), start: start + from }));
    parts.push(parseExpression(code, { offset: start + index + 2 }));
    from = index + whole.length;
  }
  if (from < text.length || from === 0) parts.push(literal({ text: text.slice(from), start: start + from }));
  if (parts.length > MAX_EXPRESSION_DEPTH)
    throw new ExpressionError('this attribute has too many parts.', start);
  return parts.reduce(joined);
}

/** The value of `<set>` or `<case>`. With `{{ }}` it is code if all of it reads as code, as in Fat-Free. */
export function asValue(snippet: Snippet): Expression {
  const { text, start } = snippet;
  if (text === '') return { kind: 'constant', name: 'null', start, end: start };
  if (!hasBraces(text)) return literal(snippet);
  try {
    return asCode(snippet);
  } catch {
    return asText(snippet);
  }
}

/** In `with`, a bare word is text unless it is a number or a constant. */
function boundValue(snippet: Snippet): Expression {
  const text = snippet.text.trim();
  if (hasBraces(text)) return asValue(snippet);
  const isCode =
    /^(?:'.*'|".*"|\[.*\]|[+-]?\d*\.?\d+(?:e[+-]?\d+)?|0x[\da-f]+|0b[01]+)$|(?<!\w)[@$][a-z_]/is.test(text);
  return isCode || constantValue(text) !== undefined
    ? asCode(snippet)
    : literal({ text, start: snippet.start });
}

function splitAtCommas({ text, start }: Snippet): Snippet[] {
  const pieces: Snippet[] = [];
  let depth = 0;
  let from = 0;
  for (const { 0: found, index } of text.matchAll(
    /(?<!\w)(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")|[,()[\]{}]/gs,
  )) {
    if ('([{'.includes(found)) depth++;
    else if (')]}'.includes(found)) depth = Math.max(0, depth - 1);
    else if (found === ',' && depth === 0) {
      pieces.push({ text: text.slice(from, index), start: start + from });
      from = index + 1;
    }
  }
  return [...pieces, { text: text.slice(from), start: start + from }].filter((piece) => piece.text.trim());
}

/** `with="label='Save', size=2, kind=@theme.kind"` */
export function asBindings(snippet: Snippet): Binding[] {
  const isWrapped = snippet.text.trimStart().startsWith('{{');
  return splitAtCommas(isWrapped ? { ...snippet, text: unbraced(snippet.text) } : snippet).map(
    ({ text, start }) => {
      const [head, name] = /^\s*[@$]?(\w+)\s*=\s*/.exec(text) ?? [];
      if (!head || !name)
        throw new ExpressionError('expected name=value. Put text that has a comma in quotes.', start);
      return [name, boundValue({ text: text.slice(head.length), start: start + head.length })];
    },
  );
}
