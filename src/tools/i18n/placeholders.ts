export const PLACEHOLDER = /\{(\d{1,2})\}|:([A-Za-z_]\w*)/g;
/** Checks pass over a colon inside a word, as in `mailto:help`, and over vue-i18n's link `@:a.b`. */
export const CLEAR_PLACEHOLDER = /\{\d{1,2}\}|(?<![\w:]):(?!(?<=@:)\w+\.\w)[A-Za-z_]\w*/g;
/** Fat-Free's `{0,number}` and `{0,plural,one {…},other {…}}`. */
export const TYPED_PLACEHOLDER = /\{ *(\d{1,2}) *, *(?:number|date|time|plural)\b(?:[^{}]|\{[^{}]*\})*\}/g;

const untyped = (text: string) => text.replace(TYPED_PLACEHOLDER, '{$1}');

/** As they are written: `{0}`, `:name`. */
export function placeholdersIn(text: string): string[] {
  return [...new Set(untyped(text).match(CLEAR_PLACEHOLDER))];
}

/** Whether `fill` would put that placeholder's value into `text`. */
export function hasPlaceholder(text: string, placeholder: string): boolean {
  return untyped(text).match(PLACEHOLDER)?.includes(placeholder) ?? false;
}
