import { type DialectName, leadingKeywords, tokenize, unquote } from '../../../core/database/tokens.ts';
import type { PlacedStatement } from '../model/dialect.ts';
import type { TableState } from '../model/observation.ts';

// The shadow has no rows, so what a statement does to rows can only be read from its text.

export interface Seen extends PlacedStatement {
  start: string;
  /** Its names and keywords in lower case, with those in the body of a DO. */
  words: string[];
}

export const ownName = (table: TableState) => table.name.slice(table.name.indexOf('.') + 1).toLowerCase();

export function see(statement: PlacedStatement, dialect: DialectName): Seen {
  const start = leadingKeywords(statement.sql, dialect);
  const tag = /^DO\b/.test(start) && /\$\w*\$/.exec(statement.sql)?.[0];
  const sql = tag ? statement.sql.replaceAll(tag, ' ') : statement.sql;
  return {
    ...statement,
    start,
    words: Array.from(tokenize(sql, dialect), (token) => unquote(token).toLowerCase()),
  };
}

/** Whether the table is named right after these words, with or without ONLY and its schema. */
function namesAfter({ words }: Seen, table: TableState, ...keywords: string[]): boolean {
  return words.some((_, index) => {
    if (keywords.some((keyword, offset) => words[index + offset] !== keyword)) return false;
    let at = index + keywords.length;
    if (words[at] === 'only') at++;
    return words[words[at + 1] === '.' ? at + 2 : at] === ownName(table);
  });
}

export function deletesRows(seen: Seen, table: TableState): boolean {
  const { start, words } = seen;
  if (!/^(DELETE|WITH|DO|MERGE)\b/.test(start)) return false;
  const movesThem = start.startsWith('WITH') && words.includes('returning') && words.includes('insert');
  const merges = namesAfter(seen, table, 'merge', 'into') && words.includes('delete');
  return merges || (!movesThem && namesAfter(seen, table, 'delete', 'from'));
}
