import type * as v from 'valibot';
import { UsageError } from '../errors.ts';
import { validate } from '../validate.ts';

/** A wrapper may live as long as the process, so it forgets older errors. */
const MAX_KEPT_ERRORS = 100;

export function keepError(errors: unknown[], error: unknown): void {
  if (errors.push(error) > MAX_KEPT_ERRORS) errors.shift();
}

/** Checks what `wrapper` was given. */
export function readOptions<Schema extends v.GenericSchema>(
  wrapper: string,
  work: unknown,
  schema: Schema,
  options: unknown,
): v.InferOutput<Schema> {
  const fail = (problem: string) => new UsageError('bad_option', `${wrapper}: ${problem}`);
  if (typeof work !== 'function') throw fail('the first argument must be a function.');
  return validate(schema, options, ['options'], fail);
}
