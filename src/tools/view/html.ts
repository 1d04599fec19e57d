import { escapeHtml, Markup } from '../../core/expression/markup.ts';
import { isNull } from '../../core/expression/values.ts';

/** HTML that is printed without being escaped again. */
export type Html = Markup;

/** Vouches for `text` as HTML. Never pass it what a user typed. */
export function raw(text: string): Html {
  return new Markup(text, 'w'.repeat(text.length));
}

function escaped(value: unknown): string {
  if (Array.isArray(value)) return value.map(escaped).join('');
  if (value instanceof Markup) return value.text;
  return isNull(value) || value === false ? '' : escapeHtml(String(value));
}

/** A tag for template literals that escapes each value once. Lists are joined; null and false print nothing. */
export function html(strings: TemplateStringsArray, ...values: unknown[]): Html {
  return raw(strings.reduce((text, next, index) => text + escaped(values[index - 1]) + next));
}
