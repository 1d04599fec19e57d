import { codeOf, HzError, messageOf } from '../../core/errors.ts';

/** `value` is one that the column's type cannot hold; `check` includes what a trigger raises. */
export type ConstraintKind = 'unique' | 'exclusion' | 'foreign-key' | 'not-null' | 'check' | 'value';

/** The database refused a change. `cause` is the driver's error. */
export class ConstraintError extends HzError {
  override name = 'ConstraintError';
  readonly kind: ConstraintKind;
  /** As far as the database names them. */
  readonly columns: string[];

  constructor(kind: ConstraintKind, columns: string[], cause: unknown) {
    super('constraint_violated', messageOf(cause), { cause });
    this.kind = kind;
    this.columns = columns;
  }
}

/** The row that a record was loaded from has been deleted, or has another key now. */
export class RowGoneError extends HzError {
  override name = 'RowGoneError';

  constructor(table: string) {
    super('row_gone', `The row is no longer in ${table}, so nothing was changed.`);
  }
}

const KINDS: [code: RegExp, kind: ConstraintKind][] = [
  [/^(23505|SQLITE_CONSTRAINT_(UNIQUE|PRIMARYKEY|ROWID))$/, 'unique'],
  [/^23P01$/, 'exclusion'],
  [/^(23503|23001|SQLITE_CONSTRAINT_FOREIGNKEY)$/, 'foreign-key'],
  [/^(23502|SQLITE_CONSTRAINT_NOTNULL)$/, 'not-null'],
  [/^(22\w{3}|54000|SQLITE_(CONSTRAINT_DATATYPE|MISMATCH|TOOBIG))$/, 'value'],
  [/^(23\w{3}|P0001|SQLITE_CONSTRAINT\w*)$/, 'check'],
];

function columnsOf(error: Error & { column?: string; detail?: string }): string[] {
  if (error.column) return [error.column];
  const inPostgres = /\((.+?)\)=\(/.exec(error.detail ?? '')?.[1];
  if (inPostgres) return inPostgres.split(', ').map((name) => name.replace(/^"(.*)"$/, '$1'));
  const inSqlite = /^(?:UNIQUE|NOT NULL) constraint failed: (?!index ')(.+)/.exec(error.message)?.[1];
  return inSqlite?.split(', ').map((name) => name.slice(name.indexOf('.') + 1)) ?? [];
}

/** Throws `error`, as a `ConstraintError` if it is the database's refusal of a value. */
export function explain(error: unknown): never {
  const code = codeOf(error) ?? '';
  const kind = KINDS.find(([pattern]) => pattern.test(code))?.[1];
  if (!kind || !(error instanceof Error)) throw error;
  // SQLite reports ON DELETE RESTRICT as a trigger's doing.
  const isRestriction = code.startsWith('SQLITE') && error.message.startsWith('FOREIGN KEY');
  throw new ConstraintError(isRestriction ? 'foreign-key' : kind, columnsOf(error), error);
}
