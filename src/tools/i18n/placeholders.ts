export const PLACEHOLDER = /\{(\d{1,2})\}|:([A-Za-z_]\w*)/g;
/** Checks pass over a colon inside a word, as in `mailto:help`. */
export const CLEAR_PLACEHOLDER = /\{\d{1,2}\}|(?<![\w:]):[A-Za-z_]\w*/g;

/** An object holds named values, unless it has a text of its own, as a Date or a URL does. */
function holdsNames(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false;
  return typeof value.toString !== 'function' || value.toString === Object.prototype.toString;
}

/** Fills `{0}` and `:name` in one pass, so that values are never scanned. One without a value stays as it is. */
export function fill(text: string, args: readonly unknown[], count?: number): string {
  if (args.length === 0 && count === undefined) return text;
  const named = args.filter(holdsNames);
  const listed = args.filter((value) => !holdsNames(value)).flat();
  return text.replace(PLACEHOLDER, (whole, position: string | undefined, word: string | undefined) => {
    if (position !== undefined && Number(position) < listed.length)
      return String(listed[Number(position)] ?? '');
    const name = word ?? position ?? '';
    const holder = named.find((values) => Object.hasOwn(values, name));
    if (holder) return String(holder[name] ?? '');
    return name === 'count' && count !== undefined ? String(count) : whole;
  });
}

/** As they are written: `{0}`, `:name`. */
export function placeholdersIn(text: string): string[] {
  return [...new Set(text.match(CLEAR_PLACEHOLDER))];
}

/** Whether `fill` would put that placeholder's value into `text`. */
export function hasPlaceholder(text: string, placeholder: string): boolean {
  return text.match(PLACEHOLDER)?.includes(placeholder) ?? false;
}
