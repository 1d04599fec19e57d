import type Sqlite from 'better-sqlite3';
import * as v from 'valibot';
import { messageOf } from '../../../core/errors.ts';
import { name } from '../model/specs.ts';
import { quoteName } from '../sql/compose.ts';
import { fold } from './kind.ts';

export const renameSchema = v.strictObject({ name, to: name, column: v.optional(name) });
type Rename = v.InferOutput<typeof renameSchema>;

interface Definition {
  type: string;
  name: string;
  table: string;
  sql: string;
}

const dropSql = ({ type, name }: Definition) => `DROP ${type.toUpperCase()} ${quoteName(name)}`;

/** SQLite renames nothing while any view or trigger names what does not exist, so those step out meanwhile. */
export function renameSql(spec: Rename, database: Sqlite.Database): string[] {
  const statements = plainRenameSql(spec);
  const stale = findStale(database, statements);
  return [...stale.map(dropSql), ...statements, ...stale.toReversed().map(({ sql }) => sql)];
}

function plainRenameSql({ name, column, to }: Rename): string[] {
  if (column)
    return [`ALTER TABLE ${quoteName(name)} RENAME COLUMN ${quoteName(column)} TO ${quoteName(to)}`];
  // To SQLite, a name in other letter case is taken.
  const statement = (from: string, to: string) => `ALTER TABLE ${quoteName(from)} RENAME TO ${quoteName(to)}`;
  return fold(name) === fold(to)
    ? [statement(name, '_hz_renamed'), statement('_hz_renamed', to)]
    : [statement(name, to)];
}

/** Tries the statements without keeping their effect, and gives what stood in their way, in the order of dropping. */
function findStale(database: Sqlite.Database, statements: string[]): Definition[] {
  const definitions = database
    .prepare<[], Definition>(
      `SELECT type, name, tbl_name AS "table", sql FROM sqlite_schema WHERE type IN ('view', 'trigger')`,
    )
    .all();
  const stale: Definition[] = [];
  while (stale.length < definitions.length) {
    const reason = failureOf(database, [...stale.map(dropSql), ...statements]);
    const culprit = definitions.find(({ type, name }) => reason.startsWith(`error in ${type} ${name}: `));
    if (!culprit) break;
    const goesWithIt = (other: Definition) =>
      other.type === 'trigger' && culprit.type === 'view' && fold(other.table) === fold(culprit.name);
    stale.push(...definitions.filter((other) => goesWithIt(other) && !stale.includes(other)), culprit);
  }
  return stale;
}

function failureOf(database: Sqlite.Database, statements: string[]): string {
  database.exec('SAVEPOINT hz_trial');
  try {
    database.exec(statements.join(';'));
    return '';
  } catch (error) {
    return messageOf(error);
  } finally {
    database.exec('ROLLBACK TO hz_trial; RELEASE hz_trial');
  }
}
