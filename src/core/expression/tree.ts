import { HzError } from '../errors.ts';

/** Offsets into the text that the expression was read from, which may be a whole template. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

export interface ArrayItem {
  readonly key: Expression | undefined;
  readonly value: Expression;
}

type Shape =
  | { kind: 'string'; value: string }
  | { kind: 'number'; text: string }
  /** A bare word: `true`, `null`, `PHP_EOL`. */
  | { kind: 'constant'; name: string }
  | { kind: 'variable'; name: string }
  | { kind: 'array'; items: readonly ArrayItem[] }
  /** `key` is missing in `@list[] = …`. `via` is what was written between object and key. */
  | { kind: 'member'; object: Expression; key: Expression | undefined; via: '.' | '[' | '->' | '?->' }
  /** `name(…)`, and also `… | name`. */
  | { kind: 'call'; name: string; args: readonly Expression[] }
  /** A call of a function that was passed as data. */
  | { kind: 'invoke'; callee: Expression; args: readonly Expression[] }
  /** A cast's operator is its type: `int`, `float`, `string`, `bool` or `array`. */
  | { kind: 'unary'; operator: string; operand: Expression }
  | { kind: 'binary'; operator: string; left: Expression; right: Expression }
  /** `yes` is missing in `a ?: b`. */
  | { kind: 'conditional'; test: Expression; yes: Expression | undefined; no: Expression }
  /** `operator` is the `+` of `+=`, and empty for `=`. */
  | { kind: 'assign'; operator: string; target: Expression; value: Expression }
  | { kind: 'update'; operator: '++' | '--'; prefix: boolean; target: Expression }
  | { kind: 'arrow'; parameters: readonly string[]; body: Expression };

export type Expression = Span & Readonly<Shape>;
export type ExpressionOf<Kind extends Shape['kind']> = Extract<Expression, { kind: Kind }>;

/** A fault in an expression, as written or as it ran. Whoever knows the source turns `offset` into a place. */
export class ExpressionError extends HzError {
  override name = 'ExpressionError';
  readonly offset: number | undefined;

  constructor(message: string, offset?: number) {
    super('bad_expression', message);
    this.offset = offset;
  }
}

function childrenOf(node: Expression): readonly (Expression | undefined)[] {
  switch (node.kind) {
    case 'string':
    case 'number':
    case 'constant':
    case 'variable':
      return [];
    case 'array':
      return node.items.flatMap(({ key, value }) => [key, value]);
    case 'member':
      return [node.object, node.key];
    case 'call':
      return node.args;
    case 'invoke':
      return [node.callee, ...node.args];
    case 'unary':
      return [node.operand];
    case 'binary':
      return [node.left, node.right];
    case 'conditional':
      return [node.test, node.yes, node.no];
    case 'assign':
      return [node.target, node.value];
    case 'update':
      return [node.target];
    case 'arrow':
      return [node.body];
  }
}

/** Visits an expression and all that it is made of, outermost first. */
export function visitExpression(node: Expression, visit: (node: Expression) => void): void {
  visit(node);
  for (const child of childrenOf(node)) if (child) visitExpression(child, visit);
}

/** The variable that `@a.b[0]` starts from. */
export function rootVariable(node: Expression): ExpressionOf<'variable'> | undefined {
  if (node.kind === 'member') return rootVariable(node.object);
  return node.kind === 'variable' ? node : undefined;
}

/** A variable, a part of one, or a list of these to unpack into. */
export function isAssignable(node: Expression): boolean {
  if (node.kind === 'array') return node.items.every(({ value }) => isAssignable(value));
  return rootVariable(node) !== undefined;
}

export function joined(left: Expression, right: Expression): Expression {
  return { kind: 'binary', operator: '.', left, right, start: left.start, end: right.end };
}
