import { fromUser, toPlain, type UserFunction } from './boundary.ts';
import { builtIn } from './functions/index.ts';
import { CodeWriter } from './generate.ts';
import { type ParseOptions, parseExpression } from './parse.ts';
import type { Environment, Scope } from './runtime.ts';

export interface CompileOptions extends ParseOptions {
  /** Functions beside the built-in ones, which they override. */
  functions?: Readonly<Record<string, UserFunction>>;
  /** Makes an undefined variable or key an error instead of null. */
  strict?: boolean;
}

/** Compiles one expression to a function of its variables. Both steps throw `ExpressionError`. */
export function compileExpression(
  source: string,
  options: CompileOptions = {},
): (variables?: object) => unknown {
  const expression = parseExpression(source, options);
  const writer = new CodeWriter([expression]);
  const run = writer.build<(environment: Environment, scope: Scope) => unknown>(
    `return ${writer.value(expression)};`,
  );
  const functions = new Map(
    Object.entries(options.functions ?? {}).map(([name, own]) => [name, fromUser(own)]),
  );
  const environment: Environment = {
    strict: options.strict ?? false,
    findFunction: (name) => functions.get(name) ?? builtIn(name),
  };
  return (values = {}) => toPlain(run(environment, { values }));
}
