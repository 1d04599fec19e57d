import { constantValue } from './constants.ts';
import { Scanner } from './scanner.ts';
import { stringLiteral } from './string-literal.ts';
import { type ArrayItem, type Expression, ExpressionError, isAssignable } from './tree.ts';

/** Each operator of a chain such as `a . b . c` counts as a level, since it is one in the tree. */
export const MAX_EXPRESSION_DEPTH = 250;

/** PHP 8's operators, loosest first. */
const LEVELS = [
  'or',
  'xor',
  'and',
  '?',
  '??',
  '||',
  '&&',
  '|',
  '^',
  '&',
  '== != <> === !== <=>',
  '< <= > >=',
  '.',
  '<< >>',
  '+ -',
  '* / %',
  '**',
];
const PRECEDENCE = new Map(LEVELS.flatMap((line, level) => line.split(' ').map((name) => [name, level])));
const ASSIGNED_VALUE = LEVELS.indexOf('?');
const UNARY_OPERAND = LEVELS.indexOf('**');

const OPERATOR = /<=>|[=!]==?|<>|<<|>>|[<>]=?|&&|\|\||\?\?|\*\*|[-+*/%.&|^?]|(?:and|or|xor)\b/iy;
const ASSIGNMENT = /(\?\?|\*\*|<<|>>|[-+*/%.&|^])?=(?![=>])/y;
const CAST = /\(\s*(int|float|double|string|bool|array)(?:eger|ean)?\s*\)/iy;
const NUMBER =
  /0x[\da-f]+|0b[01]+|0o[0-7]+|(?:\d+(?:_\d+)*(?:\.\d+|\.(?=\s*(?:$|[-+*/),\]])))?|\.\d+)(?:e[+-]?\d+)?/iy;
const STRING = /'[^'\\]*(?:\\.[^'\\]*)*'|"[^"\\]*(?:\\.[^"\\]*)*"/sy;
const VARIABLE = /[@$]([\p{L}_][\p{L}\p{M}\p{N}_]*)/uy;
const NAME = /\\?([\p{L}_][\p{L}\p{M}\p{N}_]*)/uy;
const DOT_KEY = /\.([\p{L}\p{M}\p{N}_]+)/uy;
const DOT_NAME = /\.([\p{L}_][\p{L}\p{M}\p{N}_]*)(?![\p{L}\p{M}\p{N}_]|\s*\()/uy;
const FILTER = /\|\s*([A-Za-z_]\w*)\s*(?:$|[,;|])/y;

export interface ParseOptions {
  /** Where the text starts in its file. */
  offset?: number;
  /** Reads `age` as `@age`. */
  bareVariables?: boolean;
}

/** Reads PHP's expressions, with Fat-Free's `@name.key` and `| filter`. */
export class ExpressionParser {
  readonly input: Scanner;
  readonly #bareVariables: boolean;
  #depth = 0;

  constructor(text: string, options: ParseOptions = {}) {
    this.input = new Scanner(text, options.offset);
    this.#bareVariables = options.bareVariables ?? false;
  }

  /** One expression, or several that a filter takes as its arguments: `@text, 3 | format, raw`. */
  filtered(): Expression {
    const { input } = this;
    const outer = this.#depth;
    const start = input.next;
    let args = this.list();
    if (input.accept('|')) {
      do {
        this.#descend();
        const name = input.read(NAME)?.[1];
        if (!name) throw input.unexpected('the name of a filter');
        args = [{ kind: 'call', name, args, start, end: input.offset }];
      } while (input.read(/[,|]|;(?=\s*\w)/y));
    }
    this.#depth = outer;
    const [only, second] = args;
    if (only && !second) return only;
    throw new ExpressionError('several values need a filter to take them, such as "| format".', start);
  }

  /** Expressions with commas between them. */
  list(): Expression[] {
    const items = [this.expression()];
    while (this.input.accept(',')) items.push(this.expression());
    return items;
  }

  expression(loosest = 0): Expression {
    const { input } = this;
    const outer = this.#depth;
    const start = input.next;
    this.#descend();
    let left = this.#unary();
    for (;;) {
      const operator = input.peek(OPERATOR)?.[0].toLowerCase() ?? '';
      const level = PRECEDENCE.get(operator) ?? -1;
      if (level < loosest || this.#atFilter()) break;
      input.read(OPERATOR);
      this.#descend();
      if (operator === '?') {
        const yes = input.peek(/:/y) ? undefined : this.expression();
        input.expect(':');
        const no = this.expression(level);
        left = { kind: 'conditional', test: left, yes, no, start, end: input.offset };
      } else {
        const right = this.expression(operator === '**' || operator === '??' ? level : level + 1);
        left = { kind: 'binary', operator, left, right, start, end: input.offset };
      }
    }
    this.#depth = outer;
    return left;
  }

  #atFilter(): boolean {
    const name = this.#bareVariables ? undefined : this.input.peek(FILTER)?.[1];
    return name !== undefined && constantValue(name) === undefined;
  }

  #descend(): void {
    if (++this.#depth <= MAX_EXPRESSION_DEPTH) return;
    const problem = `the expression is nested or chained more than ${MAX_EXPRESSION_DEPTH} deep.`;
    throw new ExpressionError(problem, this.input.next);
  }

  #unary(): Expression {
    const { input } = this;
    const start = input.next;
    const before = input.read(/(?:\+\+|--)(?=\s*[@$])/y)?.[0] as '++' | '--' | undefined;
    if (before) {
      const target = this.#postfix();
      return { kind: 'update', operator: before, prefix: true, target, start, end: input.offset };
    }
    const operator =
      input.read(CAST)?.[1]?.toLowerCase().replace('double', 'float') ?? input.read(/[-+!~]/y)?.[0];
    if (operator) {
      const operand = this.expression(UNARY_OPERAND);
      return { kind: 'unary', operator, operand, start, end: input.offset };
    }

    const target = this.#postfix();
    const assignment = input.read(ASSIGNMENT);
    if (assignment) {
      if (!isAssignable(target))
        throw new ExpressionError('only a variable can be assigned to. To compare, write "==".', start);
      const value = this.expression(ASSIGNED_VALUE);
      return { kind: 'assign', operator: assignment[1] ?? '', target, value, start, end: input.offset };
    }
    const after = isAssignable(target) && (input.read(/\+\+|--/y)?.[0] as '++' | '--' | undefined);
    return after
      ? { kind: 'update', operator: after, prefix: false, target, start, end: input.offset }
      : target;
  }

  #postfix(): Expression {
    const { input } = this;
    const start = input.next;
    const bracketed = input.peek(/\(/y) !== null;
    let object = this.#primary();
    // Only right after a variable is every ".word" a key; elsewhere the dot may join two values.
    let afterVariable = object.kind === 'variable' && !bracketed;
    for (; ; this.#descend()) {
      const keyStart = input.offset + 1;
      const dotted = this.#dottedKey(object, afterVariable);
      const arrow = dotted ? undefined : (input.read(/\??->/y)?.[0] as '->' | '?->' | undefined);
      if (dotted || arrow) {
        const value = dotted ?? input.read(NAME)?.[1];
        if (!value) throw input.unexpected('the name of a property');
        const key: Expression = { kind: 'string', value, start: keyStart, end: input.offset };
        object = { kind: 'member', object, key, via: arrow ?? '.', start, end: input.offset };
      } else if (input.accept('[')) {
        const key = input.peek(/\]\s*=(?!=)|\]\[/y) ? undefined : this.expression();
        input.expect(']');
        object = { kind: 'member', object, key, via: '[', start, end: input.offset };
      } else if (input.accept('(')) {
        const args = this.#until(')', () => this.expression());
        object = { kind: 'invoke', callee: object, args, start, end: input.offset };
        afterVariable = false;
      } else return object;
    }
  }

  #dottedKey(object: Expression, afterVariable: boolean): string | undefined {
    if (afterVariable) return this.input.readAdjacent(DOT_KEY)?.[1];
    if (!['call', 'invoke', 'member'].includes(object.kind)) return undefined;
    const name = this.input.peek(DOT_NAME)?.[1];
    return name && constantValue(name) === undefined ? this.input.readAdjacent(DOT_NAME)?.[1] : undefined;
  }

  #primary(): Expression {
    const { input } = this;
    const start = input.next;
    const variable = input.read(VARIABLE)?.[1];
    if (variable) return { kind: 'variable', name: variable, start, end: input.offset };
    const text = input.read(NUMBER)?.[0];
    if (text) return { kind: 'number', text, start, end: input.offset };
    const quoted = input.read(STRING)?.[0];
    if (quoted) return stringLiteral(quoted, start, (source, offset) => this.#embedded(source, offset));
    if (input.peek(/['"]/y)) throw new ExpressionError('this string is never closed.', start);

    const opening = input.read(/\[|(?:array|list)\s*\(/iy)?.[0];
    if (opening) {
      const items = this.#until(opening === '[' ? ']' : ')', () => this.#arrayItem());
      return { kind: 'array', items, start, end: input.offset };
    }
    if (input.accept('(')) {
      const inner = this.expression();
      input.expect(')');
      return inner;
    }
    if (input.read(/fn\s*\(/y)) return this.#arrow(start);
    return this.#word(start);
  }

  #embedded(source: string, offset: number): Expression {
    this.#descend();
    return parseExpression(source, { offset });
  }

  #word(start: number): Expression {
    const { input } = this;
    const name = input.read(NAME)?.[1];
    if (!name) throw input.unexpected('a value');
    if (input.accept('(')) {
      const args = this.#until(')', () => this.expression());
      return { kind: 'call', name, args, start, end: input.offset };
    }
    if (constantValue(name) !== undefined) return { kind: 'constant', name, start, end: input.offset };
    if (this.#bareVariables) return { kind: 'variable', name, start, end: input.offset };
    throw new ExpressionError(
      `unknown word "${name}". A variable is written @${name}, and text '${name}'.`,
      start,
    );
  }

  #arrow(start: number): Expression {
    const parameters = this.#until(')', () => {
      const name = this.input.read(VARIABLE)?.[1];
      if (!name) throw this.input.unexpected('a variable');
      return name;
    });
    this.input.expect('=>');
    const body = this.expression(ASSIGNED_VALUE);
    return { kind: 'arrow', parameters, body, start, end: this.input.offset };
  }

  #arrayItem(): ArrayItem {
    const first = this.expression();
    return this.input.accept('=>')
      ? { key: first, value: this.expression() }
      : { key: undefined, value: first };
  }

  #until<Item>(closing: string, read: () => Item): Item[] {
    const items: Item[] = [];
    while (!this.input.accept(closing)) {
      items.push(read());
      if (this.input.accept(',')) continue;
      this.input.expect(closing);
      break;
    }
    return items;
  }
}

export function parseExpression(text: string, options: ParseOptions = {}): Expression {
  const parser = new ExpressionParser(text, options);
  const expression = parser.filtered();
  parser.input.expectEnd();
  return expression;
}
