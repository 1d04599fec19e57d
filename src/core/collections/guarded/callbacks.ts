import { UsageError } from '../../errors.ts';
import { compileExpression } from '../../expression/compile.ts';
import { ExpressionError } from '../../expression/tree.ts';
import { toBoolean } from '../../expression/values.ts';
import { Descent } from '../nesting.ts';
import type { Keys } from '../paths.ts';
import { contentsOf } from './sources.ts';

/** A function, or an expression in which `$_0`, `$_1`… are its arguments. */
export type Callback<Args extends unknown[], Result = unknown> = ((...args: Args) => Result) | string;

export function toFunction<Args extends unknown[], Result>(
  callback: Callback<Args, Result>,
): (...args: Args) => Result {
  if (typeof callback === 'function') return callback;
  if (typeof callback !== 'string')
    throw new UsageError('bad_callback', 'A callback must be a function or an expression.');
  const run = naming(callback, () => compileExpression(callback, { strict: true }));
  return (...args) => {
    const readable = args.map((arg) => forExpression(arg, []));
    const variables = Object.fromEntries(readable.map((arg, index) => [`_${index}`, arg ?? null]));
    const result = naming(callback, () => run(variables));
    // A collection that is handed back is the collection again, and not its stand-in.
    return (
      result instanceof Map && readable.includes(result) ? args[readable.indexOf(result)] : result
    ) as Result;
  };
}

/** A falsy result fails. For an expression that is PHP's rule, by which `'0'` and `[]` fail too. */
export function toTest<Args extends unknown[]>(callback: Callback<Args>): (...args: Args) => boolean {
  const run = toFunction(callback);
  const passes = typeof callback === 'string' ? toBoolean : Boolean;
  return (...args) => passes(run(...args));
}

/** Expressions know a Map as an array, but see nothing inside a collection. */
function forExpression(value: unknown, keys: Keys, descent?: Descent): unknown {
  const contents = contentsOf(value);
  if (!contents) return value;
  const walk = descent ?? new Descent();
  const convert = ([key, item]: [unknown, unknown], index: number) =>
    [key, forExpression(item, [...keys, String(index)], walk)] as const;
  return walk.into(value, keys, () => new Map([...contents].map(convert)));
}

function naming<Result>(source: string, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof ExpressionError)) throw error;
    const column = error.offset === undefined ? '' : `, column ${error.offset + 1}`;
    throw new ExpressionError(`In "${source.slice(0, 100)}"${column}: ${error.message}`, error.offset);
  }
}
