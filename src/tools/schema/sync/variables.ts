import { type Token, tokenize } from '../../../core/database/tokens.ts';
import { suggest } from '../../../core/words.ts';
import type { Session } from '../model/dialect.ts';
import { DataError, isNumber, toText, type Value } from './values.ts';

/** A backslash in front keeps the braces as text. */
const PLACEHOLDER = /(\\?)(\{\{\s*(\w+)\s*\}\})/g;
const ONLY_PLACEHOLDER = /^\{\{\s*(\w+)\s*\}\}$/;

/** The `vars` of the stages so far. */
export class Variables {
  readonly #values = new Map<string, Value>();

  set(name: string, value: Value): void {
    if (!/^\w+$/.test(name))
      throw new DataError(`"${name}" cannot name a variable: use letters, digits and _.`);
    this.#values.set(name, value);
  }

  #get(name: string): Value {
    const value = this.#values.get(name);
    if (value !== undefined) return value;
    const advice = this.#values.size > 0 ? `${suggest(name, [...this.#values.keys()])} ` : '';
    throw new DataError(
      `there is no variable "${name}". ${advice}For the text itself, write \\\\{{${name}}} in JSON.`,
    );
  }

  /** A placeholder that stands alone keeps its value's type. */
  fill(text: string): Value {
    if (!text.includes('{{')) return text;
    const name = ONLY_PLACEHOLDER.exec(text)?.[1];
    return name === undefined ? this.fillText(text) : this.#get(name);
  }

  fillText(text: string, spell: (value: Value, offset: number) => string = toText): string {
    return text.replace(PLACEHOLDER, (_, backslash: string, whole: string, name: string, offset: number) =>
      backslash ? whole : spell(this.#get(name), offset),
    );
  }

  /** A value stays a value wherever its placeholder stands: bare, in a string, or in a quoted name. */
  fillSql(sql: string, session: Session): string {
    if (!sql.includes('{{')) return sql;
    return this.fillText(sql, (value, offset) => spellAt(sql, offset, value, session));
  }
}

function spellAt(sql: string, offset: number, value: Value, session: Session): string {
  let token: Token | undefined;
  for (token of tokenize(sql, session.dialect.name)) if (token.end > offset) break;
  // In a comment, a line break in the value would start SQL.
  if (!token || token.start > offset || token.end <= offset) return '';

  const text = toText(value);
  const [opening = ''] = token.text;
  if (token.type === 'symbol') {
    if (isNumber(value)) return text.startsWith('-') ? `(${text})` : text;
    return value === null || typeof value === 'boolean' ? text : session.quoteText(text);
  }
  if (opening === '$' || opening === '[') {
    // These quotes have no escapes, and a body in dollar quotes may be code in any language.
    if (/^[\p{L}\p{N}_ .@-]*$/u.test(text) && !text.includes('--')) return text;
    throw new DataError(
      `a variable inside ${opening} quotes may hold only letters, digits, spaces and _ . @ -.`,
    );
  }
  if (token.type === 'quoted') return text.replaceAll(opening, opening + opening);
  return (/^e/i.test(opening) ? text.replaceAll('\\', '\\\\') : text).replaceAll("'", "''");
}
