import { Markup, SPECIAL } from './expression/markup.ts';

/** Makes text safe in an element or a quoted attribute, of HTML or XML. */
export function escapeHtml(text: string): string {
  // Most text has nothing to escape, and the pattern says so faster than the loop.
  if (!SPECIAL.test(text)) return text;
  let escaped = '';
  let from = 0;
  for (let index = 0; index < text.length; index++) {
    const entity = entityFor(text.charCodeAt(index));
    if (entity === undefined) continue;
    escaped += text.slice(from, index) + entity;
    from = index + 1;
  }
  return escaped + text.slice(from);
}

function entityFor(code: number): string | undefined {
  switch (code) {
    case 0x22:
      return '&quot;';
    case 0x26:
      return '&amp;';
    case 0x27:
      return '&#039;';
    case 0x3c:
      return '&lt;';
    case 0x3e:
      return '&gt;';
    default:
      return undefined;
  }
}

/** HTML that is printed without being escaped again. */
export type Html = Markup;

/** Vouches for `text` as HTML. Never pass it what a user typed. */
export function raw(text: string): Html {
  return new Markup(text, 'w'.repeat(text.length));
}

function escaped(value: unknown): string {
  if (Array.isArray(value)) return value.map(escaped).join('');
  if (value instanceof Markup) return value.text;
  return value === null || value === undefined || value === false ? '' : escapeHtml(String(value));
}

/** A tag for template literals that escapes each value once. Lists are joined; null and false print nothing. */
export function html(strings: TemplateStringsArray, ...values: unknown[]): Html {
  return raw(strings.reduce((text, next, index) => text + escaped(values[index - 1]) + next));
}
