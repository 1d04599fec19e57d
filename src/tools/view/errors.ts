import { HzError, messageOf } from '../../core/errors.ts';
import { ExpressionError } from '../../core/expression/tree.ts';
import { positionAt } from '../../core/text.ts';

/** A template's text, and what messages call it. */
export interface Source {
  readonly name: string;
  readonly text: string;
}

/** A fault in a view, with its place. */
export class ViewError extends HzError {
  override name = 'ViewError';
  readonly file: string;
  readonly line: number;
  readonly column: number;
  /** The message without the place. */
  readonly problem: string;

  constructor(source: Source, offset: number, problem: string, cause?: unknown) {
    const { line, column } = positionAt(source.text, offset);
    const hint = cause instanceof HzError ? cause.hint : undefined;
    super('bad_view', `${source.name}:${line}:${column}: ${problem}`, { cause, hint });
    this.file = source.name;
    this.line = line;
    this.column = column;
    this.problem = problem;
  }
}

/** Gives an error the place in `source` that was running, unless it has one from an included view. */
export function located(error: unknown, source: Source, offset: number): ViewError {
  if (error instanceof ViewError) return error;
  const exact = error instanceof ExpressionError ? error.offset : undefined;
  return new ViewError(source, exact ?? offset, messageOf(error), error);
}
