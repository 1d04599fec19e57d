import { formatIn } from '../../../core/expression/functions/format.ts';
import { toPlainText } from '../../../core/expression/values.ts';
import { isLanguage, localeOf } from '../languages.ts';
import { PLACEHOLDER, TYPED_PLACEHOLDER } from '../placeholders.ts';

const ANY_PLACEHOLDER = new RegExp(`${PLACEHOLDER.source}|${TYPED_PLACEHOLDER.source}`, 'g');

/** An object holds named values, unless it has a text of its own, as a Date or a URL does. */
function holdsNames(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false;
  return typeof value.toString !== 'function' || value.toString === Object.prototype.toString;
}

function formatted(placeholder: string, values: readonly unknown[], language: string): string {
  try {
    return toPlainText(formatIn(isLanguage(language) ? localeOf(language) : 'en')(placeholder, ...values));
  } catch {
    // A value of the wrong kind, such as no date for a date, counts as none.
    return placeholder;
  }
}

/** Fills `{0}` and `:name` in one pass, so that values are never scanned. One without a value stays as it is. */
export function fill(text: string, language: string, args: readonly unknown[], count?: number): string {
  if (args.length === 0 && count === undefined) return text;
  const named = args.filter(holdsNames);
  const listed = args.filter((value) => !holdsNames(value)).flat();
  return text.replace(ANY_PLACEHOLDER, (whole, position?: string, word?: string, typed?: string) => {
    if (typed !== undefined) return formatted(whole, listed, language);
    if (position !== undefined && Number(position) < listed.length)
      return String(listed[Number(position)] ?? '');
    const name = word ?? position ?? '';
    const holder = named.find((values) => Object.hasOwn(values, name));
    if (holder) return String(holder[name] ?? '');
    return name === 'count' && count !== undefined ? String(count) : whole;
  });
}
