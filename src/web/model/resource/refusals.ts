import { HttpError } from '../../../core/http-error.ts';
import { ConstraintError, type ConstraintKind, RowGoneError } from '../errors.ts';

export const notFound = () => new HttpError(404, 'There is no such record.');

export function invalid(problems: [field: string, problem: string][]): HttpError {
  const message = problems.map(([field, problem]) => `${field} ${problem}`).join('; ');
  return new HttpError(422, `${message}.`, { details: Object.fromEntries(problems) });
}

/** The database's own messages name tables and quote other rows' values, so clients get these. */
const REFUSALS: Record<ConstraintKind, [status: number, message: string, problem: string]> = {
  unique: [409, 'Such a record already exists.', 'is already taken'],
  exclusion: [409, 'The record conflicts with another.', 'conflicts with another record'],
  'foreign-key': [422, 'The record refers to one that does not exist.', 'refers to nothing'],
  'not-null': [422, 'A required value is missing.', 'is required'],
  check: [422, 'The record breaks a rule of the database.', 'is not allowed'],
  value: [422, 'A value does not fit its column.', 'does not fit'],
};

/** What a client is told of a failed save. Only the columns in `visible` are named. */
export function refusalOfSave(error: unknown, visible: readonly string[]): unknown {
  if (error instanceof RowGoneError) return notFound();
  if (!(error instanceof ConstraintError)) return error;
  const [status, message, problem] = REFUSALS[error.kind];
  const problems = error.columns.filter((name) => visible.includes(name)).map((name) => [name, problem]);
  return new HttpError(status, message, { details: Object.fromEntries(problems), cause: error });
}

export function refusalOfDelete(error: unknown): unknown {
  if (error instanceof RowGoneError) return notFound();
  if (!(error instanceof ConstraintError)) return error;
  const message =
    error.kind === 'check' ? 'The record cannot be deleted.' : 'Other records refer to this one.';
  return new HttpError(409, message, { cause: error });
}
