import * as v from 'valibot';
import { codeOf, messageOf } from '../errors.ts';
import { isThenable, toList } from '../values.ts';
import { keepError, readOptions } from './options.ts';

/** A class of errors, or an error's `code` such as `ENOENT`. */
type ErrorType = string | (abstract new (...args: never[]) => unknown);

export interface CaptureOptions<Fallback = false> {
  /** The errors to capture. Others are thrown on. Default: all. */
  types?: ErrorType | readonly ErrorType[] | undefined;
  /** Errors to throw on, even if `types` has them. */
  except?: ErrorType | readonly ErrorType[] | undefined;
  /** What a call gives in place of a captured error. Default: `false`. */
  fallback?: Fallback;
}

type OrElse<Result, Fallback> =
  Result extends PromiseLike<infer Value> ? Promise<Value | Fallback> : Result | Fallback;

export interface Capturing<Args extends unknown[], Result, Fallback = false, This = unknown> {
  (this: This, ...args: Args): [Result] extends [never] ? Fallback : OrElse<Result, Fallback>;
  /** Read at the start of each call. */
  options: CaptureOptions<Fallback>;
  /** What all calls so far have thrown, oldest first. A thrown value that is no `Error` is the `cause` of one. */
  readonly errors: readonly Error[];
  /** Forgets the errors. */
  clear(): void;
}

const errorType = v.union([v.string(), v.function()]);
const errorTypes = v.optional(v.union([errorType, v.array(errorType)]));
const captureSchema = v.strictObject({
  types: errorTypes,
  except: errorTypes,
  fallback: v.optional(v.unknown()),
});

function isAmong(error: unknown, types: CaptureOptions['types']): boolean {
  return toList(types).some((type) =>
    typeof type === 'string' ? codeOf(error) === type : error instanceof type,
  );
}

/** Wraps `work` so that what it throws is collected, and the call gives `false`. A synchronous function stays so. */
export function captureErrors<Args extends unknown[], Result, Fallback = false, This = unknown>(
  work: (this: This, ...args: Args) => Result,
  options: CaptureOptions<Fallback> = {},
): Capturing<Args, Result, Fallback, This> {
  readOptions('captureErrors', work, captureSchema, options);
  const errors: Error[] = [];

  function call(this: This, ...args: Args): unknown {
    readOptions('captureErrors', work, captureSchema, wrapper.options);
    const { types, except, fallback } = { fallback: false, ...wrapper.options };
    function capture(error: unknown): unknown {
      if ((types !== undefined && !isAmong(error, types)) || isAmong(error, except)) throw error;
      keepError(errors, error instanceof Error ? error : new Error(messageOf(error), { cause: error }));
      return fallback;
    }
    try {
      const result = work.apply(this, args);
      return isThenable(result) ? Promise.resolve(result).catch(capture) : result;
    } catch (error) {
      return capture(error);
    }
  }

  function clear(): void {
    errors.length = 0;
  }

  const wrapper = Object.assign(call, { options: { ...options }, errors, clear });
  return wrapper as Capturing<Args, Result, Fallback, This>;
}
