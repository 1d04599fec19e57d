import { type DialectName, tokenize, unquote } from '../../../core/database/tokens.ts';
import type { ColumnKind, Limits } from './column-facts.ts';

const CAST = /:: (character varying|double precision|\w+)( \[ \])? ?/g;

/** A condition without casts and brackets, where `@` stands for the column and `$0`, `$1`… for its texts. */
function outline(check: string, column: string, dialect: DialectName): { shape: string; texts: string[] } {
  const texts: string[] = [];
  const words = [...tokenize(check, dialect)].flatMap((token) => {
    if (token.type === 'string') return `$${texts.push(unquote(token)) - 1}`;
    if (token.type === 'symbol') return '()'.includes(token.text) ? [] : token.text;
    const name = unquote(token);
    if (dialect === 'sqlite' ? name.toLowerCase() === column.toLowerCase() : name === column) return '@';
    return token.type === 'quoted' ? '?' : token.text.toLowerCase();
  });
  const shape = words
    .join(' ')
    .replace(CAST, '')
    .replace(/([<>]) =/g, '$1=')
    .replace(/(^|[<>=] |between |and )- /g, '$1-')
    .replace(/((?:\w*length )?@) between (\S+) and (\S+)/g, '$1 >= $2 and $1 <= $3');
  return { shape: shape.trim(), texts };
}

function limitsOfCondition(condition: string, texts: string[], kind: ColumnKind): Limits {
  const textAt = (mark: string) => texts[Number(mark.slice(1))] ?? '';
  const list = /^@ (?:in|= any array \[) (\$\d+(?: , \$\d+)*)(?: \])?$/.exec(condition)?.[1];
  if (list) return kind === 'text' ? { values: list.split(' , ').map(textAt) } : {};

  const [, length, operator, operand = ''] = /^((?:char_)?length )?@ ([<>]=?) (\S+)$/.exec(condition) ?? [];
  // PostgreSQL prints a negative number as a text with a cast.
  const bound = Number(operand.startsWith('$') ? textAt(operand) : operand);
  const fits = length ? kind === 'text' : ['integer', 'decimal', 'float'].includes(kind);
  if (!operator || !fits || !(Math.abs(bound) <= Number.MAX_SAFE_INTEGER)) return {};

  // Only whole numbers have a next one. For others the database still refuses the bound itself.
  const step = operator.length === 1 && (length || kind === 'integer') && Number.isInteger(bound) ? 1 : 0;
  if (operator.startsWith('>')) return length ? { minLength: bound + step } : { min: bound + step };
  return length ? { maxLength: bound - step } : { max: bound - step };
}

/** The lists, ranges and lengths that CHECK constraints give a column. Anything more involved is left to the database. */
export function limitsOfChecks(
  column: string,
  kind: ColumnKind,
  checks: string[],
  dialect: DialectName,
): Limits {
  const limits = checks.flatMap((check) => {
    const { shape, texts } = outline(check, column, dialect);
    if (/\b(or|not|case|between)\b/.test(shape)) return [];
    return shape.split(' and ').map((condition) => limitsOfCondition(condition.trim(), texts, kind));
  });
  return Object.assign({}, ...limits);
}
