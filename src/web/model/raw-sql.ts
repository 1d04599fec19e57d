import { isExpression, type RawBuilder, sql } from 'kysely';
import { type DialectName, tokenize } from '../../core/database/tokens.ts';
import { UsageError } from '../../core/errors.ts';
import { plural } from '../../core/words.ts';

/** SQL with a `?` for each value, or the strings of a tagged template. */
export type SqlText = string | TemplateStringsArray;

/** The text around each `?` that is in no string, name or comment. `??` stands for PostgreSQL's own `?`. */
function splitAtMarks(text: string, dialect: DialectName): string[] {
  const parts = [''];
  let from = 0;
  for (const token of tokenize(text, dialect)) {
    if (token.text !== '?' || token.start < from) continue;
    const isDoubled = text[token.end] === '?';
    parts[parts.length - 1] += text.slice(from, isDoubled ? token.end : token.start);
    if (!isDoubled) parts.push('');
    from = isDoubled ? token.end + 1 : token.end;
  }
  parts[parts.length - 1] += text.slice(from);
  return parts;
}

/** A piece of SQL whose values are sent apart from its text. */
export function rawSql<Row>(
  text: SqlText,
  values: readonly unknown[],
  dialect: DialectName,
): RawBuilder<Row> {
  const parts = typeof text === 'string' ? splitAtMarks(text, dialect) : text;
  if (parts.length !== values.length + 1) {
    const counts = `${plural(parts.length - 1, 'placeholder')} and ${plural(values.length, 'value')}`;
    throw new UsageError('bad_query', `The SQL has ${counts}: ${parts.join('?')}`);
  }
  const missing = values.indexOf(undefined);
  if (missing >= 0) {
    throw new UsageError('bad_query', `Value ${missing + 1} of the SQL is undefined. Pass null for NULL.`);
  }
  const bound = values.map((value) => (isExpression(value) ? value : sql.val(value)));
  return sql<Row>(Object.assign([...parts], { raw: parts }), ...bound);
}
