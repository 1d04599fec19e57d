import type * as Pg from 'pg';
import { HzError, messageOf } from '../../../core/errors.ts';
import { type PlacedStatement, StatementError } from '../model/dialect.ts';
import { present } from '../sql/compose.ts';

const SEPARATOR = '\n;\n';
/** Class 08 is connection trouble, and 57P0x is a server that goes down or ends the session. */
const CONNECTION_LOST = /^(08|57P0)/;

/** Runs the statements in one round trip, and knows which of them failed. */
export async function runBatch(client: Pg.Client, statements: readonly PlacedStatement[]): Promise<void> {
  let completed = 0;
  const count = () => completed++;
  client.connection.on('commandComplete', count);
  try {
    await client.query(statements.map(({ sql }) => sql).join(SEPARATOR));
  } catch (error) {
    // The server parses the whole text before it runs any of it, so a syntax error is known only by its position.
    const { position } = error as Partial<Pg.DatabaseError>;
    const failed =
      (position ? statementAt(statements, Number(position)) : statements[completed]) ?? statements.at(-1);
    throw describeFailure(error, failed as PlacedStatement);
  } finally {
    client.connection.off('commandComplete', count);
  }
}

/** `position` counts characters from 1. */
function statementAt(statements: readonly PlacedStatement[], position: number): PlacedStatement | undefined {
  let end = 0;
  return statements.find(({ sql }) => {
    end += [...sql].length + SEPARATOR.length;
    return position <= end;
  });
}

function describeFailure(error: unknown, statement: PlacedStatement): Error {
  const { code, severity, detail, hint } = error as Partial<Pg.DatabaseError>;
  if (!severity || CONNECTION_LOST.test(code ?? '')) {
    return new HzError('connection_lost', `${statement.place}: lost the connection: ${messageOf(error)}`, {
      hint: 'The database and the ledger still agree. `hz status` shows what is applied, and a rerun does the rest.',
      cause: error,
    });
  }
  const reason = present(
    `${messageOf(error)} (SQLSTATE ${code})`,
    detail && `  ${detail}`,
    hint && `  ${hint}`,
  );
  return new StatementError(statement, reason.join('\n'), error);
}
