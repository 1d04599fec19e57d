import type { DialectName } from '../../../core/database/tokens.ts';
import { isRecord } from '../../../core/values.ts';
import type { Script } from '../files/migration.ts';
import type { Session, Table } from '../model/dialect.ts';
import { joinLines, type Lines } from '../model/specs.ts';
import { splitStatements } from '../sql/split.ts';

const HARMLESS_SQL =
  /^(CREATE|COMMENT|GRANT|REVOKE|SET|INSERT|DROP\s+(INDEX|VIEW|TRIGGER|FUNCTION|PROCEDURE|POLICY)(?![\s\S]*\bCASCADE\b))\b/i;
/** These reach tables that they do not name. */
const FAR_REACHING_SQL = /\bCASCADE\b|^(DO|CALL|SELECT|DROP\s+(SCHEMA|OWNED)|ALTER\s+TYPE)\b/i;
const EVERYTHING = Symbol('everything');

/** The tables with rows that the scripts may take data from. It errs on the side of naming too many. */
export async function tablesAtStake(session: Session, scripts: readonly Script[]): Promise<string[]> {
  const risks = scripts.flatMap((script) => risksOf(script, session.dialect.name));
  if (risks.length === 0) return [];
  const text = risks
    .filter((risk) => risk !== EVERYTHING)
    .join('\n')
    .toLowerCase();
  const isNamed = ({ name }: Table) => text.includes(name.toLowerCase());
  const tables = await session.userTables();
  return tablesWithRows(session, risks.includes(EVERYTHING) ? tables : tables.filter(isNamed));
}

export async function tablesWithRows(session: Session, tables: readonly Table[]): Promise<string[]> {
  const filled: string[] = [];
  for (const table of tables) {
    const { rows } = await session.query(`SELECT 1 FROM ${table.sql} LIMIT 1`);
    if (rows.length > 0) filled.push(table.name);
  }
  return filled;
}

function risksOf(script: Script, dialect: DialectName): (string | typeof EVERYTHING)[] {
  const sqlRisks = (sql: string) =>
    splitStatements(sql, dialect)
      .filter((statement) => !HARMLESS_SQL.test(statement.sql))
      .map((statement) => (FAR_REACHING_SQL.test(statement.sql) ? EVERYTHING : statement.sql));

  if (script.form === 'code') return [EVERYTHING];
  if (script.form === 'sql') return sqlRisks(script.sql);
  return script.actions.filter(isRecord).flatMap(({ action, type, spec, sql }) => {
    if (action === 'sql' || sql) return sqlRisks(joinLines((sql ?? spec) as Lines));
    const dropsPart = action === 'alter' && isRecord(spec) && 'drop' in spec;
    if (type === 'composite') return dropsPart ? [EVERYTHING] : [];
    const isTable = type === 'table' || type === 'virtual_table';
    // After a rename, the table is dropped under a name that it does not have yet.
    return isTable && (dropsPart || action === 'drop' || action === 'rename') ? [JSON.stringify(spec)] : [];
  });
}
