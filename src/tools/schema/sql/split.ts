import {
  type DialectName,
  keywordOf,
  leadingKeywords,
  type Token,
  tokenize,
} from '../../../core/database/tokens.ts';

export interface SourceStatement {
  sql: string;
  /** Counted from 1. */
  line: number;
}

const HAS_BODY = {
  postgres: /^CREATE (OR REPLACE )?(FUNCTION|PROCEDURE)\b/,
  sqlite: /^CREATE (TEMP |TEMPORARY )?TRIGGER\b/,
};

/** Splits a script at the semicolons that end statements: not those in quotes, parentheses or bodies. */
export function splitStatements(script: string, dialect: DialectName): SourceStatement[] {
  const statements: SourceStatement[] = [];
  let first: Token | undefined;
  let last: Token | undefined;
  let head: string[] = [];
  let depth = 0;
  let inBody = false;
  let line = 1;
  let counted = 0;

  function finish(): void {
    if (first && last) {
      for (; counted < first.start; counted++) if (script[counted] === '\n') line++;
      statements.push({ sql: script.slice(first.start, last.end), line });
    }
    first = undefined;
    head = [];
    depth = 0;
  }

  for (const token of tokenize(script, dialect)) {
    const word = keywordOf(token);
    if (word === ';' && depth <= 0 && !inBody) {
      finish();
      continue;
    }
    first ??= token;
    if (head.length < 4) head.push(word);
    if (word === '(') depth++;
    if (word === ')') depth--;

    const previous = keywordOf(last);
    const opens = dialect === 'postgres' ? previous === 'BEGIN' && word === 'ATOMIC' : word === 'BEGIN';
    if (opens && depth === 0 && HAS_BODY[dialect].test(head.join(' '))) inBody = true;
    // The END of a CASE follows an expression; only the body's own follows a semicolon.
    if (word === 'END' && (previous === ';' || previous === 'ATOMIC')) inBody = false;
    last = token;
  }
  finish();
  return statements;
}

/** Whether a statement begins or ends a transaction. Savepoints do neither. */
export function transactionControl(
  sql: string,
  dialect: DialectName,
): 'begin' | 'commit' | 'abort' | undefined {
  const words = leadingKeywords(sql, dialect, 3);
  if (/^(BEGIN|START TRANSACTION)\b/.test(words)) return 'begin';
  if (/^(COMMIT|END)\b/.test(words)) return 'commit';
  if (/^(ROLLBACK|ABORT|PREPARE TRANSACTION)\b/.test(words) && !/ TO\b/.test(words)) return 'abort';
  return undefined;
}
