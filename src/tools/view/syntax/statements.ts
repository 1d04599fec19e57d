import { ExpressionParser } from '../../../core/expression/parse.ts';
import { type Expression, ExpressionError } from '../../../core/expression/tree.ts';
import { assignable } from './attributes.ts';
import type { TreeBuilder } from './builder.ts';
import type { Snippet } from './source.ts';
import type { NodeOf } from './tree.ts';

const KEYWORD = /(?:if|else\s*if|else|foreach|for|while|end(?:if|foreach|for|while)|break|continue|echo)\b/iy;

/** Reads `{~ ~}`: expressions with semicolons between them, and PHP's `if (…):` … `endif` and the like. */
export function readStatements({ text, start }: Snippet, builder: TreeBuilder): void {
  const parser = new ExpressionParser(text, { offset: start });
  while (!parser.input.done) if (!parser.input.accept(';')) readStatement(parser, builder);
  builder.endOfDirective();
}

function readStatement(parser: ExpressionParser, builder: TreeBuilder): void {
  const { input } = parser;
  const start = input.next;
  const word = input.read(KEYWORD)?.[0].toLowerCase().replace(/\s/g, '');
  if (word === 'else') {
    input.expect(':');
    builder.otherwise(word, start);
  } else if (word === 'if' || word === 'elseif' || word === 'foreach' || word === 'for' || word === 'while') {
    input.expect('(');
    const node = readHead(word, parser, start);
    input.expect(')');
    if (word === 'elseif') builder.otherwise(word, start);
    builder.add(node);
    const body = node.kind === 'if' ? node.yes : node.body;
    if (input.accept(':')) builder.open(node, body, word === 'elseif' ? 'endif' : `end${word}`);
    else if (word === 'elseif' || input.peek(/\{|$/y)) throw input.unexpected('":"');
    else builder.within(node, body, () => readStatement(parser, builder));
  } else {
    readSimple(word, parser, builder, start);
    if (!input.accept(';')) input.expectEnd();
  }
}

function readSimple(
  word: string | undefined,
  parser: ExpressionParser,
  builder: TreeBuilder,
  start: number,
): void {
  if (word === undefined) builder.add({ kind: 'run', value: parser.filtered(), start });
  else if (word === 'echo') for (const value of parser.list()) builder.add({ kind: 'print', value, start });
  else if (word !== 'break' && word !== 'continue') builder.close(word, start);
  else if (builder.canJump(word)) builder.add({ kind: 'jump', word, start });
  else throw new ExpressionError(`this "${word}" is in no loop.`, start);
}

function readHead(word: string, parser: ExpressionParser, start: number): NodeOf<'if' | 'repeat' | 'loop'> {
  const { input } = parser;
  if (word === 'for') {
    const listUpTo = (end: RegExp): Expression[] => (input.peek(end) ? [] : parser.list());
    const from = listUpTo(/;/y);
    input.expect(';');
    const test = parser.expression();
    input.expect(';');
    return { kind: 'loop', from, test, step: listUpTo(/\)/y), body: [], start };
  }
  const test = parser.expression();
  if (word === 'while') return { kind: 'loop', from: [], test, step: [], body: [], start };
  if (word !== 'foreach') return { kind: 'if', test, yes: [], no: [], start };
  input.expect('as');
  const first = assignable(parser.expression());
  const [key, value] = input.accept('=>') ? [first, assignable(parser.expression())] : [undefined, first];
  return { kind: 'repeat', group: test, key, value, counter: undefined, body: [], start };
}
