import { nearest } from '../words.ts';
import { keysOf, member, toKey } from './arrays.ts';
import { type Callable, fromUser, type UserFunction } from './boundary.ts';
import { concatenate } from './operators.ts';
import { ExpressionError } from './tree.ts';
import { describeType, isArray } from './values.ts';

/** The variables in reach: those of `values`, then those further out. */
export interface Scope {
  readonly values: object;
  readonly outer?: Scope | undefined;
}

/** What compiled expressions need besides their variables. */
export interface Environment {
  /** Whether reading what is not there is an error, or gives null. */
  readonly strict: boolean;
  findFunction(name: string): Callable | undefined;
}

/** Undefined if there is no such variable. */
export function lookUp(scope: Scope | undefined, name: string): unknown {
  for (let level = scope; level; level = level.outer) {
    const value = member(level.values, name);
    if (value !== undefined) return value;
  }
  return undefined;
}

export function didYouMean(word: string, candidates: Iterable<unknown>, prefix = ''): string {
  const meant = nearest(word, Array.from(candidates, String));
  return meant && meant !== word ? ` Did you mean "${prefix}${meant}"?` : '';
}

function namesIn(scope: Scope | undefined): unknown[] {
  return scope ? [...keysOf(scope.values), ...namesIn(scope.outer)] : [];
}

export function missingVariable(environment: Environment, scope: Scope, name: string, offset: number): null {
  if (!environment.strict) return null;
  throw new ExpressionError(`@${name} is not defined.${didYouMean(name, namesIn(scope), '@')}`, offset);
}

export function readMember(
  environment: Environment,
  container: unknown,
  key: unknown,
  offset: number,
): unknown {
  const value = member(container, key);
  if (value !== undefined) return value;
  if (!environment.strict) return null;
  const name = String(toKey(key));
  if (!isArray(container))
    throw new ExpressionError(`${describeType(container)} has no key "${name}".`, offset);
  const advice =
    name in container ? ' Only own properties are in reach.' : didYouMean(name, keysOf(container));
  throw new ExpressionError(`the key "${name}" is not defined.${advice}`, offset);
}

/** A registered or built-in function, else one passed as data. An unknown one fails only if it is called. */
export function resolveFunction(environment: Environment, scope: Scope, name: string): Callable {
  const found = environment.findFunction(name);
  if (found) return found;
  const passed = lookUp(scope, name);
  if (typeof passed === 'function') return fromUser(passed as UserFunction);
  return () => {
    throw new ExpressionError(`there is no function or filter "${name}".`);
  };
}

/** Only a function is callable: a string from the data must not choose what runs. */
export function callable(value: unknown, offset: number, self?: unknown): Callable {
  if (typeof value === 'function') return fromUser(value as UserFunction, self);
  throw new ExpressionError(`${describeType(value)} cannot be called.`, offset);
}

/** `@a.name(…)` calls a function in the data. If `@a` is no array, Fat-Free reads it as `@a . name(…)`. */
export function method(
  environment: Environment,
  self: unknown,
  key: unknown,
  dotted: boolean,
  offset: number,
): Callable {
  const joined = dotted && !isArray(self) ? environment.findFunction(String(key)) : undefined;
  if (joined) return (...args) => concatenate(self, joined(...args));
  return callable(readMember(environment, self, key, offset), offset, self);
}

/** Once an array has been read out of a variable, later changes to the variable must copy it again. */
export function share(owned: Set<unknown>, value: unknown): unknown {
  if (owned.has(value)) owned.clear();
  return value;
}
