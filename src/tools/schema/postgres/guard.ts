import { dollarQuoted, literal } from './names.ts';

/** Statements that stop the migration if a row meets `condition`. The lock keeps such rows from arriving later. */
export function refuseRows(table: string, condition: string, message: string): string[] {
  const hint = 'Fix those rows, or remove "refuse_if" from the migration to accept the loss.';
  const body = `
BEGIN
  IF EXISTS (SELECT FROM ${table} WHERE ${condition}) THEN
    RAISE USING MESSAGE = ${literal(message)},
      HINT = ${literal(hint)};
  END IF;
END`;
  return [`LOCK TABLE ${table}`, `DO ${dollarQuoted(body)}`];
}
