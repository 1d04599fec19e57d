export function quoteName(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

export function quoteNames(names: readonly string[]): string {
  return names.map(quoteName).join(', ');
}

/** A string literal by the standard, as SQLite reads it. */
export function quoteText(text: string): string {
  return `'${text.replaceAll("'", "''")}'`;
}

export type Optional = string | number | false | null | undefined;

/** Joins the parts of a statement, leaving out the absent ones. */
export function words(...parts: Optional[]): string {
  return parts.filter(Boolean).join(' ');
}

/** The present ones of several statements or clauses. */
export function present<T>(...parts: (T | '' | 0 | false | null | undefined)[]): T[] {
  return parts.filter(Boolean) as T[];
}

/** A parenthesis with one item a line. */
export function block(items: readonly string[]): string {
  return items.length === 0 ? '()' : `(\n  ${items.join(',\n  ')}\n)`;
}

/** Ends a statement for a script, also if its last line is a comment. */
export function terminated(sql: string): string {
  return sql.slice(sql.lastIndexOf('\n') + 1).includes('--') ? `${sql}\n;` : `${sql};`;
}
